"""Journals that are older than the fleet's work, or than the site file."""

import pytest
from support.days import CheckedDay, alone, carrying, failures
from support.sites import ONE_ROBOT, START, three_wards, three_wards_document

from amr_scheduler.errors import InputError
from amr_scheduler.fleet.deliveries.cancel_and_settle import Settlement
from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.fleet.journal.journal import Journal
from amr_scheduler.hospital.request import Request
from amr_scheduler.protocol import ElevatorPhase, TaskKind
from amr_scheduler.simulation.day_faults import partition


def backup_of(day):
    copy = Journal()
    day.journal.database.connection.backup(copy.database.connection)
    return copy


def restore(day, backup):
    day.journal = backup
    day.statuses.clear()
    day.restart_scheduler()


@pytest.mark.parametrize("moment", ["queued", "planned", "on board"])
@pytest.mark.parametrize("late_robot", [None, "amr1", "amr2"])
def test_dose_that_went_out_after_the_backup_is_held_for_an_operator(moment, late_robot):
    day = CheckedDay()
    day.wait(1)
    day.submit(Request("a", "ward_1", ready=START + 100))
    if moment != "queued":
        day.wait_until(
            lambda: "a" in day.statuses and day.state("a").name == moment.upper().replace(" ", "_")
        )
    backup = backup_of(day)
    day.finish()
    if late_robot:
        partition(day, late_robot, 200)
    restore(day, backup)
    day.wait(3000)
    assert len(day.record.handled(TaskKind.LOAD)) == 1
    assert day.state("a") == State.STRANDED
    assert (day.alerts()["stranded items"], "backup" in day.alerts()["journal"]) == ("a", True)
    assert "settle it instead" in day.fleet.cancel("a", day.now)
    day.restart_scheduler()
    day.wait(100)
    assert day.fleet.settle("a", Settlement.DELIVERED, "the ward has it", day.now) is None
    day.order("b")
    day.finish()
    assert (day.state("a"), day.state("b")) == (State.DELIVERED, State.DELIVERED)


def test_item_that_is_still_on_its_robot_is_delivered_and_one_that_never_left_can_be_resent():
    day = alone()
    day.order("a", ready=START + 100)
    day.order("later", ready=START + 9000)
    backup = backup_of(day)
    day.wait_until(lambda: day.reports["amr1"].floor == "1")
    restore(day, backup)
    day.wait(1000)
    assert (day.state("a"), day.state("later")) == (State.DELIVERED, State.STRANDED)
    assert day.fleet.settle("later", Settlement.RESEND, "", day.now) is None
    day.finish()
    assert [name for _, name in day.record.handled(TaskKind.DELIVER)] == ["a", "later"]


def edited(day, old, new):
    """Restart both nodes on a site file in which one name is spelled otherwise."""

    def change(value):
        if isinstance(value, dict):
            return {change(key): change(item) for key, item in value.items()}
        return (
            list(map(change, value)) if isinstance(value, list) else new if value == old else value
        )

    day.site = three_wards(**change(three_wards_document()) | {"robots": ONE_ROBOT})
    day.restart_scheduler()
    day.restart_executor("amr1")


@pytest.mark.parametrize("seconds", [0, 70, 150, 220])
def test_requests_and_items_on_board_follow_a_ward_that_is_respelled(seconds):
    day = alone()
    day.order("a")
    day.order("later", ready=START + 2000)
    day.wait(seconds)
    edited(day, "ward_1", "Ward 1")
    assert day.order("a").is_accepted
    day.finish()
    ended = {(s.state, s.request.destination) for s in day.statuses.values()}
    assert (ended, failures(day)) == ({(State.DELIVERED, "Ward 1")}, [])


@pytest.mark.parametrize(("old", "lacks"), [("1", "on floor '1'"), ("east", "in elevator 'east'")])
def test_executor_names_what_its_journal_remembers_and_the_site_lacks(old, lacks):
    day = alone()
    carrying(day)
    day.wait_until(lambda: (day.reports["amr1"].floor, day.phase()) == ("1", ElevatorPhase.INSIDE))
    with pytest.raises(InputError, match=f"has the robot {lacks}, which the site lacks"):
        edited(day, old, "other")
