from dataclasses import replace

import pytest
from support.days import CheckedDay, alone, carrying, loads, quick_plan
from support.sites import START, three_wards

from amr_scheduler.fleet.deliveries.cancel_and_settle import Settlement
from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Priority
from amr_scheduler.protocol import ElevatorPhase, RobotState, TaskKind
from amr_scheduler.simulation import day_faults

FLOORS = ["G", "1", "2"]
TWO_ELEVATORS = {
    "east": {"x": 30, "y": 0, "floors": FLOORS},
    "west": {"x": -60, "y": 0, "floors": FLOORS},
}


def test_f3_silent_robot_strands_what_it_carries_and_loses_its_later_trip():
    day = CheckedDay()
    day.fleet.set_in_service("amr2", False, day.now)
    for name in "ab":
        day.order(name, "ward_2", 45.0, ready=START + 10)
    for name in "cde":
        day.order(name, "ward_1", 30.0, ready=START + 1500)
    day.wait_until(lambda: day.state("a") == day.state("b") == State.ON_BOARD)
    assert loads(day.sequences["amr1"]) == [set("cde")]
    day_faults.partition(day, "amr1", 3000)
    day.fleet.set_in_service("amr2", True, day.now)

    day.wait(2900)
    assert [day.state(name) for name in "abcde"] == [State.STRANDED] * 2 + [State.DELIVERED] * 3
    assert day.alerts() == {"robot amr1": "is lost", "stranded items": "a, b"}
    day.finish()
    expected = [("amr1", "a"), ("amr1", "b"), ("amr2", "c"), ("amr2", "d"), ("amr2", "e")]
    assert sorted(day.record.handled(TaskKind.DELIVER)) == expected
    # The true time, not that of the robot's return.
    assert day.statuses["a"].eta < START + 600
    assert day.alerts() == {}


def test_f4_requests_during_a_solve_are_acknowledged_and_hold_up_no_robot():
    day = CheckedDay(
        policy=lambda snapshot: (
            replace(quick_plan(snapshot), assignment={}) if solving else quick_plan(snapshot)
        )
    )
    solving = False
    carrying(day)
    solving, snapshot = True, day.fleet.snapshot(day.now)
    for n in range(200):
        day.submit(Request(str(n), "ward_2" if n % 10 else "nowhere", 5.0))
    day.wait(0)
    assert {day.state(str(n)) for n in range(200)} == {State.QUEUED, State.REJECTED}
    day.wait_until(lambda: day.state("a") == State.DELIVERED, limit=400)
    solving = False
    day.fleet.adopt(quick_plan(snapshot))
    day.wait(60)
    assert not any(status.state == State.QUEUED for status in day.statuses.values())


@pytest.mark.parametrize("charger", ["pharmacy", "emergency"])
def test_f5_battery_that_drains_twice_as_fast_is_charged_between_trips(charger):
    def site(hours):
        battery = {"hours": hours, "charge_hours": 0.5}
        return three_wards(
            robots={
                "amr1": {"capacity": 10, "battery": battery, "charger": charger},
                "amr2": {"capacity": 10},
            }
        )

    day = CheckedDay(site(2), truth=site(1))
    for n in range(40):
        day.order(str(n), "ward_2", 10.0)
    lowest = 1.0

    def is_charging():
        nonlocal lowest
        if day.is_doing("amr1", TaskKind.LOAD):
            lowest = min(lowest, day.reports["amr1"].battery)
        return day.reports["amr1"].state == RobotState.CHARGING

    day.wait_until(is_charging)
    assert (day.task_of("amr1").place, day.reports["amr1"].on_board) == (charger, ())
    assert {s.robot for s in day.statuses.values() if not s.state.is_final} == {"amr2"}
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.LOAD))
    assert day.reports["amr1"].battery > 0.75
    day.wait_until(lambda: is_charging() is not None and day.is_over)
    assert lowest >= 0.2
    assert {status.state for status in day.statuses.values()} == {State.DELIVERED}


def test_cancelled_request_is_not_loaded():
    day = alone()
    day.order("a", ready=START + 600)
    assert day.fleet.cancel("a", day.now) is None
    day.finish()
    assert [s.state for s in day.told[-2:]] == [State.CANCELLING, State.CANCELLED]
    assert day.record.handled(TaskKind.LOAD) == []


@pytest.mark.parametrize("phase", [ElevatorPhase.NONE, ElevatorPhase.CALLING, ElevatorPhase.INSIDE])
def test_cancelled_item_on_board_goes_back_to_the_depot(phase):
    day = alone()
    carrying(day)
    day.wait_until(lambda: day.reports["amr1"].elevator_phase == phase)
    day.fleet.cancel("a", day.now)
    day.wait(0)
    assert day.state("a") == State.CANCELLING
    day.finish()
    assert (day.state("a"), day.record.handled(TaskKind.UNLOAD)) == (
        State.CANCELLED,
        [("amr1", "a")],
    )


def test_cancellation_during_the_hand_over_comes_too_late():
    day = alone()
    day.order("a")
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.DELIVER))
    day.fleet.cancel("a", day.now)
    day.finish()
    assert (day.state("a"), day.statuses["a"].reason) == (
        State.DELIVERED,
        "the cancellation came too late",
    )
    assert day.fleet.cancel("a", day.now) == "it is DELIVERED already"


def test_request_is_called_likely_late_before_it_is():
    day = alone()
    carrying(day, "long", service=1200.0, priority=Priority.STAT)
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.DELIVER))
    day.order("a", latest=day.now + 900)
    assert day.statuses["a"].reason == "likely to be late"
    assert day.alerts() == {"requests likely to be late": "a"}


def test_plan_does_not_dither():
    day = CheckedDay()
    for n in range(8):
        day.order(str(n), f"ward_{1 + n % 2}", 30.0, ready=START + 1500)
    day.wait(300)
    before = {robot: loads(sequence) for robot, sequence in day.sequences.items()}
    revisions = [sequence.revision for sequence in day.sequences.values()]
    day.wait(1100)
    assert {robot: loads(sequence) for robot, sequence in day.sequences.items()} == before
    assert [sequence.revision for sequence in day.sequences.values()] == revisions


def test_robot_out_of_service_delivers_what_it_carries_and_takes_no_more():
    day = CheckedDay()
    robot = carrying(day)
    assert day.fleet.set_in_service(robot, False, day.now) is None
    day.wait(0)
    day.restart_scheduler()
    for name in "bcd":
        day.order(name, weight=90.0)
    day.finish()
    assert [name for by, name in day.record.handled(TaskKind.DELIVER) if by == robot] == ["a"]
    assert "did you mean 'amr" in day.fleet.set_in_service("amr", True, day.now)


@pytest.mark.parametrize(
    ("settlement", "state", "deliveries"),
    [
        (Settlement.DELIVERED, State.DELIVERED, 0),
        (Settlement.FAILED, State.FAILED, 0),
        (Settlement.RESEND, State.DELIVERED, 1),
    ],
)
def test_operator_settles_a_stranded_item_and_its_robot_returns_without_it(
    settlement, state, deliveries
):
    day = CheckedDay()
    robot = carrying(day)
    assert "cancel it instead" in day.fleet.settle("a", settlement, "", day.now)
    day_faults.partition(day, robot, 2000)
    day_faults.cause(day, "deactivated", robot, 2100)
    day.wait_until(lambda: day.state("a") == State.STRANDED)
    day.resent["a"] += 1
    assert day.fleet.settle("a", settlement, "found in the corridor", day.now) is None
    day.finish()
    assert (day.state("a"), len(day.record.handled(TaskKind.DELIVER))) == (state, deliveries)
    assert "settled by an operator: found in the corridor" in [
        e.reason for e in day.journal.events()
    ]
    assert day.alerts() == {}


def test_item_on_a_stuck_robot_has_no_promise_and_says_why():
    day = alone()
    carrying(day)
    day_faults.cause(day, "deactivated", "amr1", 300)
    day.wait(1)
    status = day.statuses["a"]
    assert (status.state, status.eta, status.reason) == (
        State.ON_BOARD,
        None,
        "amr1 is not ready: Nav2 is not active",
    )
    day.finish()
    assert day.state("a") == State.DELIVERED


@pytest.mark.parametrize("mode", ["fire", "offline"])
def test_elevator_that_closes_while_a_robot_calls_it_is_planned_around(mode):
    day = alone(elevators=TWO_ELEVATORS)
    carrying(day)
    day.wait_until(lambda: day.reports["amr1"].elevator_phase == ElevatorPhase.CALLING)
    day_faults.cause(day, mode, "east", 5000)
    day.wait_until(lambda: day.state("a") == State.DELIVERED, limit=600)
    assert mode in day.alerts()["elevator east"]
    day.finish()


def test_requests_for_a_cut_off_floor_wait_with_the_reason_and_others_go_on():
    day = alone()
    carrying(day, weight=60.0)
    day_faults.cause(day, "offline", "east", 2000)
    day.order("upstairs", "ward_2")
    day.order("light", "emergency", 40.0)
    day.order("heavy", "emergency", 41.0)
    day.wait(1900)
    assert {name: (s.state, s.reason) for name, s in day.statuses.items()} == {
        "a": (State.ON_BOARD, "floor 1 is cut off: elevator east is offline"),
        "upstairs": (State.QUEUED, "floor 2 is cut off: elevator east is offline"),
        "light": (State.DELIVERED, ""),
        "heavy": (State.QUEUED, "no available robot can carry its weight"),
    }
    day.finish()
    assert {status.state for status in day.statuses.values()} == {State.DELIVERED}


def test_robot_on_a_cut_off_floor_delivers_there_and_comes_home_later():
    day = alone()
    carrying(day)
    day.wait_until(
        lambda: day.reports["amr1"].floor == "1" and day.is_doing("amr1", TaskKind.NAVIGATE)
    )
    day_faults.cause(day, "offline", "east", 2000)
    day.wait(1900)
    assert day.state("a") == State.DELIVERED
    assert day.alerts()["robot amr1"].startswith("cannot come home: floor 1 is cut off")
    day.finish()


@pytest.mark.parametrize("victim", ["scheduler", "executor"])
def test_restart_at_every_moment_of_a_trip_loses_and_repeats_nothing(victim):
    day = alone()
    day.order("a")

    def restart():
        day.restart_scheduler() if victim == "scheduler" else day.restart_executor("amr1")

    for offset in range(0, 70, 2):
        day.order(f"{offset}")
        day.wait(offset)
        for _ in range(7):
            restart()
            day.wait(71)
        day.finish()
    assert len(day.record.handled(TaskKind.DELIVER)) == len(day.statuses)
    assert {status.state for status in day.statuses.values()} == {State.DELIVERED}


def test_robot_whose_nav2_fails_at_the_elevator_does_not_keep_it():
    day = CheckedDay()
    robot = carrying(day)
    day.wait_until(lambda: day.reports[robot].elevator_phase == ElevatorPhase.CALLING)
    day_faults.cause(day, "deactivated", robot, 3000)
    day.order("b")
    day.wait_until(lambda: day.state("b") == State.DELIVERED, limit=600)
    day.finish()
