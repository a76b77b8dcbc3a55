import math

import pytest
from support.days import CheckedDay, alone, loads
from support.sites import ONE_ROBOT, START, three_wards, with_attic

from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Priority
from amr_scheduler.protocol import TaskKind


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"destination": "ward1"}, "unknown destination 'ward1'; did you mean 'ward_1'?"),
        ({"destination": "pharmacy"}, "is the depot"),
        ({"destination": "archive"}, "no elevator leads from the depot to floor attic"),
        ({"destination": "x" * 10_000}, "at most 256 characters"),
        ({"origin": "ward_9"}, "unknown origin 'ward_9'"),
        ({"weight": -1.0}, "weight must be a number of kilograms, 0 or more, not -1"),
        ({"weight": math.nan}, "not nan"),
        ({"weight": 100.5}, "above the largest capacity, 100 kg"),
        ({"weight": math.inf}, "above the largest capacity"),
        ({"service": math.nan}, "service must be between"),
        ({"priority": 7}, "priority must be"),
        ({"earliest": START + 600, "latest": START + 300}, "the window ends"),
        ({"ready": START * 2}, "from another clock"),
        ({"latest": 900.0}, "latest is 1970-01-01 00:15, and it is now 2027-03-01 07:30"),
    ],
)
def test_bad_request_is_rejected_and_the_others_go_on(fields, reason):
    day = CheckedDay(three_wards(**with_attic()))
    day.order("before")
    day.order("bad", **fields)
    day.order("after")
    day.finish()
    assert [day.state(n) for n in ("before", "bad", "after")] == [
        State.DELIVERED,
        State.REJECTED,
        State.DELIVERED,
    ]
    assert reason in day.statuses["bad"].reason


def test_repeat_is_answered_and_delivered_once():
    day = CheckedDay()
    day.order("a")
    day.finish()
    told = len(day.told)
    assert day.order("a").is_recorded
    day.wait(3600)
    assert [status.state for status in day.told[told:]] == [State.DELIVERED]
    assert len(day.record.handled(TaskKind.DELIVER)) == 1


def test_repeat_of_a_nan_is_a_repeat():
    day = CheckedDay()
    day.order("a", weight=float("nan"))
    assert day.order("a", weight=float("nan")).is_recorded


@pytest.mark.parametrize("name", ["a", ""])
def test_request_without_an_id_of_its_own_leaves_the_other_alone(name):
    day = CheckedDay()
    day.order("a", "ward_1")
    receipt = day.order(name, "ward_2")
    assert (receipt.is_recorded, receipt.status.state) == (False, State.REJECTED)
    day.finish()
    assert list(day.statuses) == ["a"]
    assert (day.state("a"), day.statuses["a"].request.destination) == (State.DELIVERED, "ward_1")


def test_deadline_is_the_turnaround_after_the_item_is_ready():
    day = CheckedDay()
    day.order("a", priority=Priority.STAT, ready=START + 100)
    assert day.statuses["a"].deadline == START + 100 + 900


def test_item_is_neither_loaded_before_it_is_ready_nor_handed_over_early():
    day = CheckedDay()
    day.order("a", ready=START + 1000, earliest=START + 5000)
    day.finish()
    load, deliver = (outcome for _, outcome in day.record.outcomes.values() if outcome.requests)
    assert START + 4500 < load.started < START + 5000 <= deliver.started


def test_f6_no_time_is_in_the_past_and_a_closed_window_is_reported_late():
    day = CheckedDay(three_wards(robots=ONE_ROBOT))
    day.network.out_of_contact.add("amr1")
    day.order("open", "ward_2", earliest=START - 3600, latest=START + 3600)
    day.order("closed", "ward_1", earliest=START - 3600, latest=START - 60)
    day.network.out_of_contact.clear()
    day.wait_until(lambda: day.state("closed") == State.PLANNED)
    tasks = day.sequences["amr1"].tasks
    assert all(task.eta >= day.now and task.not_before is None for task in tasks)
    assert (day.statuses["closed"].on_time, day.statuses["closed"].reason) == (
        0,
        "likely to be late",
    )
    day.finish()
    assert day.statuses["closed"].eta < day.statuses["open"].eta
    assert day.statuses["closed"].reason.endswith("s late")


def test_f7_request_waits_with_a_reason_until_a_robot_reports():
    day = CheckedDay()
    day.network.out_of_contact |= {"amr1", "amr2"}
    day.order("a")
    day.wait(1000)
    assert (day.state("a"), day.statuses["a"].reason) == (State.QUEUED, "no robot is available")
    assert not day.sequences
    day.network.out_of_contact.remove("amr2")
    day.finish()
    assert day.record.handled(TaskKind.DELIVER) == [("amr2", "a")]


def test_f7_idle_fleet_has_empty_sequences_at_a_steady_revision():
    day = CheckedDay()
    day.wait(3600)
    assert [(s.revision, s.trips) for s in day.sequences.values()] == [(1, ())] * 2


def test_heavy_request_waits_for_the_robot_that_can_carry_it():
    day = CheckedDay(three_wards(robots={"small": {"capacity": 5}, "big": {"capacity": 50}}))
    day.network.out_of_contact.add("big")
    day.order("heavy", weight=20.0)
    assert day.statuses["heavy"].reason == "no available robot can carry its weight"
    day.network.out_of_contact.clear()
    day.finish()
    assert day.record.handled(TaskKind.DELIVER) == [("big", "heavy")]


@pytest.mark.parametrize(("weight", "tops_up"), [(20.0, True), (20.5, False)])
def test_f9_items_on_board_stay_and_count_against_the_capacity(weight, tops_up):
    day = CheckedDay(three_wards(robots=ONE_ROBOT))
    for name in "ab":
        day.order(name, "ward_2", 40.0, ready=START + 10)
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.NAVIGATE))
    day.order("stat", "emergency", weight, priority=Priority.STAT)
    sequence = day.sequences["amr1"]
    assert loads(sequence) == [{"stat"}]
    first = next(task for task in sequence.tasks if task.requests)
    assert (first.kind == TaskKind.LOAD) == tops_up
    assert max(trip.weight for trip in sequence.trips) == (100 if tops_up else 80)
    day.finish()
    assert sorted(day.record.handled(TaskKind.LOAD)) == [
        ("amr1", "a"),
        ("amr1", "b"),
        ("amr1", "stat"),
    ]


def test_stat_request_goes_to_an_idle_robot_at_once():
    day = CheckedDay()
    day.order("routine", "ward_2")
    day.wait(100)
    day.order("stat", "ward_2", priority=Priority.STAT)
    assert day.statuses["stat"].robot != day.statuses["routine"].robot
    assert day.is_doing(day.statuses["stat"].robot, TaskKind.LOAD)


@pytest.mark.parametrize(
    ("ending", "is_accepted"), [("FAILED", False), ("CANCELLED", False), ("DELIVERED", True)]
)
def test_request_that_has_ended_is_answered_with_its_ending(ending, is_accepted):
    day = alone(settings={"confirm_at_ward": ending == "FAILED"})
    assert day.order("a").reason == ""
    if ending == "CANCELLED":
        day.fleet.cancel("a", day.now)
    day.finish()
    receipt = day.order("a")
    assert receipt.is_accepted == is_accepted
    assert receipt.reason.startswith(f"it has ended as {ending}")
    assert receipt.reason.endswith("give it a new id")


@pytest.mark.parametrize(("metres", "minutes"), [(250, 4), (400, 3), (150, 5)])
def test_stream_of_stat_orders_does_not_starve_a_routine_item(metres, minutes):
    places = {
        name: {"floor": "G", "x": x, "y": 0}
        for name, x in (("pharmacy", 0), ("emergency", 60), ("far", -metres))
    }
    day = alone(floors=["G"], places=places, elevators=None, travel=None)
    stat = (
        Request(f"{n}", "emergency", ready=START + n * 60 * minutes, priority=2) for n in range(50)
    )
    day.expect([*stat, Request("routine", "far", ready=START + 300)])
    day.wait_until(lambda: "routine" in day.statuses and day.state("routine") == State.DELIVERED)
    assert day.statuses["routine"].eta <= day.statuses["routine"].deadline + 1800


def test_estimate_that_keeps_slipping_is_an_alert():
    day = alone(settings={"confirm_at_depot": True, "confirm_timeout": 1e4})
    day.order("a", latest=START + 1500)
    day.wait(600)
    assert "estimates that keep slipping" not in day.alerts()
    day.wait(900)
    assert day.alerts()["estimates that keep slipping"] == "a"
