"""What real Nav2 has been seen to do to a fleet, and the right outcome of each."""

import math
from itertools import pairwise

import pytest
from support.days import CheckedDay, alone, carrying, failures, goals_of
from support.sites import ONE_ROBOT, ROOT, three_wards, three_wards_document

from amr_scheduler.execution.ports import Reply
from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Priority
from amr_scheduler.protocol import ElevatorPhase, RobotState, TaskKind
from amr_scheduler.simulation.day_faults import cause

REAL_TIME = {"status_period": 1.0}
WARDS = three_wards_document()["places"]
CORNER = {
    "junctions": {"corner": {"floor": "G", "x": 0, "y": 20}},
    "places": WARDS | {"emergency": {"floor": "G", "x": 20, "y": 20}},
    "corridors": [["east", "pharmacy", "corner", "emergency"]],
    "travel": {"pace": {"mean": 1}},
    "handling": {"load": {"mean": 10}, "service": {"mean": 10}},
}
BAYS = {
    "amr1": {"capacity": 100, "bay": {"x": -2, "y": 0}},
    "amr2": {"capacity": 100, "bay": {"x": 0, "y": -2}},
}


def watch(day, seconds, look):
    seen = []
    for _ in range(round(seconds / 0.2)):
        day.wait(0.2)
        seen.append(look())
    return seen


def gap(day):
    one, other = day.world.robots.values()
    return one.true_pose.distance_to(other.true_pose)


def meet(delay, **changes):
    """Send one robot out so many seconds before the other has delivered and turns back."""
    day = CheckedDay(three_wards(**CORNER, robots=BAYS, **changes))
    day.order("a", "emergency", 100, priority=Priority.STAT)
    day.wait(delay)
    day.order("b", "emergency", 100, priority=Priority.STAT)
    return day


@pytest.mark.parametrize("side", ["right", "left"])
@pytest.mark.parametrize("delay", [35, 45, 50, 55, 65])
def test_robots_pass_each_other_in_corridors_and_at_corners(side, delay):
    day = meet(delay, keep_to=side)
    assert 0.9 < min(watch(day, 45, lambda: gap(day))) < 2


def test_robots_that_keep_to_the_middle_would_collide():
    day = meet(65, keep_to="middle")
    assert min(watch(day, 45, lambda: gap(day))) < 0.6


@pytest.mark.parametrize(("side", "x"), [("right", 0.65), ("left", -0.65)])
def test_robot_keeps_to_the_sites_side_with_one_goal_for_the_whole_way(side, x):
    day = alone(**CORNER, keep_to=side)
    goals = goals_of(day)
    carrying(day, destination="emergency")
    day.wait(10)
    assert day.world.robots["amr1"].true_pose.x == pytest.approx(x)
    day.wait_until(lambda: day.state("a") == State.DELIVERED)
    assert [goal for _, goal, _ in goals].count(day.site.places["emergency"].pose) == 1


def test_wedged_robot_says_so_and_goes_on_once_it_is_free():
    day = alone(settings=REAL_TIME)
    cause(day, "wedged", "amr1", 100)
    carrying(day, destination="emergency")
    day.wait(30)
    assert "held up on its way to emergency" in day.alerts()["robot amr1"]
    assert "wedged" in day.reports["amr1"].detail
    day.finish()
    assert (day.state("a"), failures(day), day.alerts()) == (State.DELIVERED, [], {})


def test_loaded_robot_keeps_its_estimate_rather_than_turn_back_to_save_some_driving():
    day = CheckedDay(three_wards(handling={"load": {"mean": 15}, "service": {"mean": 20}}))
    carrying(day, priority=Priority.URGENT)
    estimate = day.statuses["a"].eta
    day.wait(20)
    day.order("b")
    assert day.statuses["a"].eta == pytest.approx(estimate, abs=5)
    day.finish()
    assert sorted(robot for robot, _ in day.record.handled(TaskKind.LOAD)) == ["amr1", "amr2"]


def test_pose_for_the_next_floor_is_taken_at_rest():
    day = alone()
    robot, errors = day.world.robots["amr1"], []
    set_pose = robot.set_pose

    def watched(pose):
        errors.append(abs(math.remainder(pose.yaw - robot.true_pose.yaw, math.tau)))
        set_pose(pose)

    robot.set_pose = watched
    cause(day, "lagging_pose", "amr1", 1000)
    day.order("a")
    day.finish()
    assert errors == pytest.approx([0, 0], abs=0.01)


@pytest.mark.parametrize(
    ("size", "short", "rides"),
    [
        ({"radius": 0.26}, 0.48, False),
        ({"radius": 0.26}, 0.2, True),
        ({"length": 1.0, "width": 0.5}, 0.2, False),
    ],
)
def test_robot_rides_only_with_all_of_its_body_inside(size, short, rides):
    east = {"x": 30, "y": 0, "floors": ["G", "1", "2"], "width": 1.1, "depth": 1.4}
    # In line with the door, so that it is the robot's length that sticks out.
    east["landings"] = {"G": {"spots": [{"x": 27, "y": 0}]}}
    day = alone(robots={"amr1": {"capacity": 9, "size": size}}, elevators={"east": east})
    carrying(day)
    day.wait_until(lambda: day.phase() == ElevatorPhase.CALLING)
    cause(day, "stops_short", "amr1", 300)
    day.world.robots["amr1"].quirks.short_metres = short
    day.wait_until(lambda: day.phase() == ElevatorPhase.NONE)
    assert day.reports["amr1"].floor == ("1" if rides else "G")
    assert not day.is_inside("amr1")


def test_long_robot_keeps_the_elevator_until_its_tail_is_out():
    day = alone(robots={"amr1": {"capacity": 9, "size": {"length": 1.4, "width": 0.6}}})
    carrying(day)
    day.wait_until(lambda: day.reports["amr1"].floor == "1")
    # Its centre gets 0.6 m past the door, which would do for a robot of the usual size.
    cause(day, "stops_short", "amr1", 600)
    robot, cabin = day.world.robots["amr1"], day.site.elevators["east"].landings["1"].cabin
    day.wait_until(lambda: not day.world.state("east").session)
    assert robot.true_pose.moved(cabin, Pose()).x > 1 + 0.7


def test_marks_that_a_closed_door_leaves_are_cleared():
    day = alone()
    cause(day, "door_marks", "amr1", 1000)
    goals = goals_of(day)
    day.order("a")
    day.finish()
    assert day.state("a") == State.DELIVERED
    assert all(reply.success for _, _, reply in goals)


def test_robot_hands_over_beside_an_occupied_goal_instead_of_circling_it():
    day = alone(settings=REAL_TIME)
    cause(day, "occupied", "emergency", 1000)
    carrying(day, destination="emergency")
    robot, ward = day.world.robots["amr1"], day.site.places["emergency"].pose
    day.wait_until(lambda: robot.true_pose.distance_to(ward) < 1.01)
    day.wait(3)
    assert day.is_doing("amr1", TaskKind.DELIVER)
    assert len(set(watch(day, 20, lambda: robot.true_pose))) == 1


def test_robot_that_must_be_on_its_goal_waits_for_it_mostly_standing():
    day = alone(settings=REAL_TIME | {"near_enough": 0.0})
    cause(day, "occupied", "emergency", 180)
    carrying(day, destination="emergency")
    day.wait(55)
    poses = watch(day, 50, lambda: day.world.robots["amr1"].true_pose)
    assert sum(a == b for a, b in pairwise(poses)) > 0.8 * len(poses)
    assert day.alerts()["robot amr1"].endswith("something stands at the goal")
    day.finish()
    assert (day.state("a"), failures(day)) == (State.DELIVERED, [])


@pytest.mark.parametrize("destination", ["emergency", "ward_1"])
def test_robot_turns_round_for_a_cancellation(destination):
    day = alone()
    carrying(day, destination=destination)
    day.wait(8)
    day.fleet.cancel("a", day.now)
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.UNLOAD), limit=12)
    day.finish()
    assert (day.state("a"), failures(day)) == (State.CANCELLED, [])


def test_robot_turns_round_for_a_stat_order():
    day = alone()
    carrying(day)
    day.wait(5)
    day.order("b", "emergency", priority=Priority.STAT)
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.LOAD), limit=8)
    day.finish()
    assert {status.state for status in day.statuses.values()} == {State.DELIVERED}


def test_robot_that_is_nearly_there_drives_on():
    day = alone(**CORNER)
    carrying(day, destination="emergency")
    drive = day.task_of("amr1").id
    day.wait(37)
    day.fleet.cancel("a", day.now)
    day.finish()
    assert drive in day.record.outcomes


def test_corridor_that_is_blocked_for_a_while_only_delays_the_item():
    day = alone(settings=REAL_TIME)
    carrying(day, destination="emergency")
    day.wait(10)
    cause(day, "blocked", "amr1", 100)
    day.world.robots["amr1"].cancel()
    day.finish()
    assert (day.state("a"), failures(day)) == (State.DELIVERED, [])


def test_robot_goes_round_a_bed_that_stands_in_its_lane():
    day = alone(**CORNER)
    robot = day.world.robots["amr1"]
    go_to = robot.go_to

    def past_a_bed(goal, lane=None):
        is_in_lane = lane and any(4 < via.pose.y < 6 and via.pose.x > 0 for via in lane.vias())
        return Reply(False, "no valid path") if is_in_lane else go_to(goal, lane)

    robot.go_to = past_a_bed
    carrying(day, destination="emergency")
    day.wait_until(lambda: day.state("a") == State.DELIVERED, limit=70)


def test_robot_serves_the_others_and_comes_back_to_a_ward_that_it_could_not_reach():
    day = alone()
    cause(day, "unreachable", "emergency", 400)
    day.order("a", "emergency", ready=day.now + 5, priority=Priority.URGENT)
    day.order("b", "ward_1", ready=day.now + 5)
    day.finish()
    assert failures(day) == ["no valid path"]
    assert [name for _, name in day.record.handled(TaskKind.DELIVER)] == ["b", "a"]


@pytest.mark.parametrize("seed", range(5))
def test_goals_that_a_loaded_computer_aborts_fail_nothing(seed):
    day = CheckedDay(three_wards(robots=ONE_ROBOT), seed, **REAL_TIME)
    cause(day, "overloaded", "amr1", 500)
    goals = goals_of(day)
    day.order("a")
    day.wait_until(lambda: day.state("a") == State.DELIVERED, limit=400)
    assert sum(reply.success is False for _, _, reply in goals) > 10
    assert not failures(day)


def test_calls_that_go_to_nav2s_last_run_are_repeated_and_no_fault_is_shown():
    day = alone(settings=REAL_TIME)
    carrying(day)
    day.wait_until(lambda: day.reports["amr1"].floor == "1")
    cause(day, "restart", "amr1", 5)
    states = watch(day, 20, lambda: day.reports["amr1"].state)
    assert RobotState.FAULT not in states
    assert not day.world.state("east").session


def test_robots_leave_neighbouring_bays_one_after_another():
    day = CheckedDay(three_wards(**CORNER, robots=BAYS))
    for name in "ab":
        day.order(name, "emergency", 100, priority=Priority.STAT, ready=day.now + 5)
    assert min(watch(day, 45, lambda: gap(day))) > 2
    assert {status.state for status in day.statuses.values()} == {State.ON_BOARD}


def test_manoeuvres_are_in_the_estimate_and_in_the_simulated_drive():
    def seconds(**travel):
        east = {"x": 30, "y": 0, "floors": ["G", "1", "2"], "wait": {"mean": 20}}
        day = alone(
            travel={"pace": {"mean": 1}, "ride": {"mean": 3}} | travel, elevators={"east": east}
        )
        carrying(day)
        loaded, estimate = day.now, day.statuses["a"].eta
        day.finish()
        return estimate - loaded, day.statuses["a"].eta - loaded

    # To the elevator, and from it.
    assert seconds(manoeuvre={"mean": 7}) == pytest.approx([s + 14 for s in seconds()])


@pytest.mark.parametrize("seed", range(3))
def test_clinics_shipped_requests_make_its_robots_meet_head_on(seed):
    site = load_site(ROOT / "config" / "clinic.yaml")
    file = load_requests(ROOT / "config" / "clinic_requests.csv", site, "2027-03-01")
    day = CheckedDay(site, seed, start=file.start)
    day.expect(file.requests)
    one, other = day.world.robots.values()

    def are_passing():
        are_driving = all(day.is_doing(robot, TaskKind.NAVIGATE) for robot in site.robots)
        are_opposed = math.cos(one.true_pose.yaw - other.true_pose.yaw) < -0.5
        return are_driving and are_opposed and one.floor == other.floor and gap(day) < 2

    assert any(watch(day, 180, are_passing))
