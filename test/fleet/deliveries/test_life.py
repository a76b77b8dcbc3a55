import pytest

from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.deliveries.life import TRANSITIONS, Event, Stage, TransitionError
from amr_scheduler.fleet.deliveries.status import DeliveryState, Ending
from amr_scheduler.fleet.journal.records import DeliveryRecord
from amr_scheduler.hospital.request import Request


def delivery_at(stage):
    ending = Ending(DeliveryState.CANCELLED, "cancelled")
    is_recalled = "WITHDRAWN" in stage.name or "RETURNING" in stage.name
    return Delivery(
        Request("rx-1", "ward_1"),
        0,
        900,
        stage,
        robot="" if stage == Stage.QUEUED else "amr1",
        recall=ending if is_recalled else None,
        ending=ending if stage == Stage.ENDED else None,
    )


def reachable(stage):
    seen, new = set(), {stage}
    while new:
        seen |= new
        new = {after for before in new for after in TRANSITIONS[before].values()} - seen
    return seen


def test_every_stage_can_be_reached_and_leads_to_the_end_which_nothing_follows():
    assert reachable(Stage.QUEUED) == set(Stage)
    assert all(Stage.ENDED in reachable(stage) for stage in Stage)
    assert not TRANSITIONS[Stage.ENDED]


@pytest.mark.parametrize("stage", [stage for stage in Stage if delivery_at(stage).is_loaded])
def test_item_on_board_stays_there_until_it_ends_or_is_accounted_for(stage):
    for event, after in TRANSITIONS[stage].items():
        assert event not in (Event.ASSIGN, Event.UNASSIGN, Event.LOAD)
        assert (
            delivery_at(after).is_loaded
            or after == Stage.ENDED
            or event in (Event.RESEND, Event.RETURN, Event.HOLD)
        )


def test_refused_transition_names_the_delivery_its_stage_and_the_event():
    delivery = delivery_at(Stage.ON_BOARD)
    with pytest.raises(TransitionError, match="'rx-1' is ON_BOARD, so it cannot LOAD"):
        delivery.undergo(Event.LOAD)
    assert delivery.stage == Stage.ON_BOARD


@pytest.mark.parametrize("stage", Stage)
def test_journal_keeps_every_stage(stage):
    assert DeliveryRecord.of(delivery_at(stage)).delivery() == delivery_at(stage)
