"""Robots that cannot go on, and the fleet that must."""

import math

import pytest
from support.days import CheckedDay, alone, carrying, failures
from support.sites import three_wards

from amr_scheduler.fleet.deliveries.cancel_and_settle import Settlement
from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.hospital.site import Priority
from amr_scheduler.protocol import ElevatorPhase, TaskKind
from amr_scheduler.simulation.day_faults import cause, partition

FLOORS = ["G", "1", "2"]
TWO_ELEVATORS = {
    "east": {"x": 30, "y": 0, "floors": FLOORS},
    "west": {"x": -60, "y": 0, "floors": FLOORS},
}


def other_than(day, robot):
    return next(name for name in day.site.robots if name != robot)


@pytest.mark.parametrize("fault", ["broken_map", "halted", "wedged", "deactivated", "dead"])
def test_robot_that_is_stuck_in_a_cabin_closes_that_elevator_and_the_others_go_round(fault):
    day = CheckedDay(three_wards(elevators=TWO_ELEVATORS))
    robot = carrying(day)
    day.wait_until(lambda: day.is_inside(robot) and day.world.state("east").moving)
    cause(day, "deactivated" if fault == "dead" else fault, robot, math.inf)
    if fault == "dead":
        partition(day, robot, math.inf)
    day.wait(600)
    assert f"is blocked by {robot}" in day.alerts()["elevator east"]
    day.order("b", "ward_2", priority=Priority.STAT)
    day.wait_until(lambda: day.state("b") == State.DELIVERED, limit=500)
    assert day.statuses["a"].eta is None


def test_robot_that_queues_behind_a_stuck_one_leaves_for_another_elevator():
    day = CheckedDay(three_wards(elevators=TWO_ELEVATORS), status_period=5.0)
    robot = carrying(day, weight=90.0, latest=day.now + 200)
    cause(day, "broken_map", robot, 2000)
    day.order("b", "ward_2", 90.0, priority=Priority.STAT)
    day.wait_until(lambda: day.state("b") == State.DELIVERED, limit=600)
    day.finish()
    assert (day.state("a"), day.alerts()) == (State.DELIVERED, {})


@pytest.mark.parametrize("fault", ["blocked", "wedged"])
def test_robot_that_cannot_leave_the_depot_hands_its_item_back_and_gets_no_more(fault):
    day = CheckedDay()
    robot = carrying(day, "first", priority=Priority.STAT)
    cause(day, "halted" if fault == "blocked" else fault, robot, 6000)
    day.world.robots[robot].halt()
    day.wait(1200)
    for number in range(8):
        day.order(f"{number}", priority=Priority.STAT)
        day.wait(500)
        assert "does not move" in day.alerts()[f"robot {robot}"]
    assert {(s.state, s.robot) for s in day.statuses.values()} == {
        (State.DELIVERED, other_than(day, robot))
    }
    assert all(day.statuses[f"{number}"].on_time for number in range(8))
    day.wait(1500)
    day.finish()
    assert f"robot {robot}" not in day.alerts()


def halted_in_the_corridor(seconds=math.inf):
    day = CheckedDay(status_period=5.0)
    robot = carrying(day)
    day.wait(10)
    cause(day, "halted", robot, seconds)
    day.wait(60)
    return day, robot


def test_item_on_a_robot_that_stands_in_a_corridor_has_no_estimate_and_can_be_settled():
    day, robot = halted_in_the_corridor()
    status = day.statuses["a"]
    assert (status.eta, status.on_time) == (None, 0)
    assert status.reason.startswith(f"{robot} does not move")
    day.resent["a"] += 1
    assert day.fleet.settle("a", Settlement.RESEND, "", day.now) is None
    day.wait_until(lambda: day.state("a") == State.DELIVERED, limit=500)
    assert day.statuses["a"].robot == other_than(day, robot)


def test_cancellation_that_a_stuck_robot_holds_up_says_so():
    day, robot = halted_in_the_corridor()
    day.fleet.cancel("a", day.now)
    day.wait(10)
    assert day.statuses["a"].reason.startswith(f"{robot} does not move")
    assert day.alerts()["items that do not come back"] == "a"


def test_robot_that_is_freed_after_an_hour_still_delivers():
    day, _ = halted_in_the_corridor(3600)
    day.finish()
    assert (day.state("a"), day.alerts()) == (State.DELIVERED, {})


@pytest.mark.parametrize("seconds", [200, 600, 700, 820])
def test_robot_that_is_freed_in_front_of_an_elevator_gets_its_turn(seconds):
    day = alone(elevators=TWO_ELEVATORS)
    carrying(day)
    day.wait_until(lambda: day.phase() == ElevatorPhase.CALLING)
    cause(day, "halted", "amr1", seconds)
    day.wait_until(lambda: day.state("a") == State.DELIVERED, limit=seconds + 600)


def test_robot_that_never_gets_into_the_only_elevator_does_not_close_it_for_the_others():
    day = CheckedDay()
    robot = carrying(day, weight=90.0)
    cause(day, "stops_short", robot, math.inf)
    day.wait(3000)
    for name in "bcd":
        day.order(name, "ward_2", 90.0)
        day.wait_until(lambda name=name: day.state(name) == State.DELIVERED, limit=900)


def test_executor_that_cannot_write_its_journal_still_releases_the_elevator():
    day = alone()
    carrying(day)
    day.wait_until(lambda: day.reports["amr1"].floor == "1")
    day.executor_journal("amr1")._database.connection.execute("PRAGMA query_only = ON")
    day.wait(120)
    assert "cannot be written" in day.alerts()["robot amr1"]
    assert (day.is_inside("amr1"), day.world.state("east").session) == (False, "")


def test_executor_that_forgets_its_floor_is_not_believed():
    day = CheckedDay()
    robot = carrying(day)
    day.wait_until(lambda: day.state("a") == State.DELIVERED)
    day.lose_journal(robot)
    day.order("b", "emergency")
    day.wait(1500)
    assert "but was on 1 and took no elevator" in day.alerts()[f"robot {robot}"]
    assert day.record.handled(TaskKind.DELIVER)[-1] == (other_than(day, robot), "b")


def test_robot_works_out_its_floor_again_when_a_recall_takes_the_cabin_from_a_blocked_exit():
    day = alone()
    carrying(day, destination="ward_2")
    day.wait_until(lambda: day.reports["amr1"].floor == "2")
    cause(day, "blocked", "amr1", 10)
    day.wait(3)
    cause(day, "fire", "east", 600)
    day.wait_until(lambda: day.phase() == ElevatorPhase.NONE)
    assert (day.reports["amr1"].floor, day.world.robots["amr1"].floor) == ("G", "G")
    day.finish()
    assert day.state("a") == State.DELIVERED


def test_elevator_that_says_it_lacks_a_floor_is_not_called_for_it():
    day = alone(elevators=TWO_ELEVATORS)
    cause(day, "floor_missing", "east", math.inf)
    day.order("a", "ward_2")
    day.finish()
    assert (day.state("a"), failures(day)) == (State.DELIVERED, [])
    assert day.alerts()["elevator east"].startswith("serves G, 1, not 2")


@pytest.mark.parametrize("fault", ["floor_missing", "floor_ignored"])
def test_robot_does_not_hold_a_cabin_that_will_not_take_it(fault):
    day = alone(elevators=TWO_ELEVATORS)
    carrying(day, destination="ward_2")
    day.wait_until(lambda: day.phase() == ElevatorPhase.CALLING)
    cause(day, fault, "east", math.inf)
    day.wait_until(lambda: day.state("a") == State.DELIVERED, limit=700)
    assert failures(day) == ["elevator east does not leave for floor 2"]
    assert not day.world.state("east").session


def test_elevator_that_falls_silent_is_planned_around():
    day = alone(elevators=TWO_ELEVATORS)
    day.wait(10)
    cause(day, "frozen", "east", math.inf)
    day.wait(600)
    assert day.alerts()["elevator east"].startswith("sends no fresh state")
    day.order("a")
    day.finish()
    assert (day.state("a"), failures(day)) == (State.DELIVERED, [])
