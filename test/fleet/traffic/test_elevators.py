"""The fleet and its executors against elevators that behave, and misbehave, as Open-RMF's do."""

import pytest
from support.days import CheckedDay, alone, carrying
from support.sites import START, three_wards

from amr_scheduler.execution.ports import ElevatorRequest
from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.hospital.site import Priority
from amr_scheduler.protocol import ElevatorPhase as Phase
from amr_scheduler.protocol import RobotState, TaskKind
from amr_scheduler.simulation.day_faults import cause

FLOORS = ["G", "1", "2"]
NORTH = 1.5708
NEAR_AND_FAR = {
    "east": {"x": 30, "y": 0, "floors": FLOORS},
    "west": {"x": -60, "y": 0, "floors": FLOORS},
}
BANK = {
    "left": {"x": 30, "y": -5, "yaw": NORTH, "floors": FLOORS},
    "right": {"x": 33, "y": -5, "yaw": NORTH, "floors": FLOORS},
}

with_and_without_supervisor = pytest.mark.parametrize(
    "supervised", [False, True], ids=["direct", "supervised"]
)


def requests_of(day):
    """Return the list to which every elevator request is added."""
    sent, send = [], day.world.send
    day.world.send = lambda request: sent.append(request) or send(request)
    return sent


def rides(day, robot):
    return [
        day.record.tasks[name]
        for name, (by, outcome) in day.record.outcomes.items()
        if by == robot and outcome.success and day.record.tasks[name].kind == TaskKind.ELEVATOR
    ]


def send_both_up(day, suffix=""):
    for name in "ab":
        day.order(name + suffix, "ward_1", 60.0, latest=day.now + 300)


@with_and_without_supervisor
@pytest.mark.parametrize("phase", [Phase.CALLING, Phase.INSIDE], ids=["waiting", "inside"])
def test_e1_cancelled_at_the_elevator_it_boards_only_its_own_open_cabin(phase, supervised):
    day = alone(supervised)
    robot, elevator = day.world.robots["amr1"], day.world.elevators["east"]
    boardings, go_to = [], robot.go_to

    def watched(goal, lane):
        if elevator.holds(robot.floor, goal):
            boardings.append((elevator.state.session, elevator.state.open_floor == robot.floor))
        return go_to(goal, lane)

    robot.go_to = watched
    carrying(day)
    day.wait_until(
        lambda: day.phase() == phase and day.is_inside("amr1") == (phase == Phase.INSIDE)
    )
    day.fleet.cancel("a", day.now)
    # The day checks all along that no cabin is released with the robot inside.
    day.finish()
    assert day.state("a") == State.CANCELLED
    assert set(boardings) == {("amr1", True)}
    assert day.record.handled(TaskKind.UNLOAD) == [("amr1", "a")]


@with_and_without_supervisor
def test_e2_urgent_request_does_not_turn_a_ride_round(supervised):
    day = alone(supervised)
    carrying(day, "a", "ward_2")
    day.wait_until(lambda: day.is_inside("amr1") and day.world.state("east").moving)
    ride = day.task_of("amr1")
    day.order("stat", "emergency", priority=Priority.STAT)
    first, second, *_ = day.sequences["amr1"].tasks
    assert (first.id, first.floor, second.floor) == (ride.id, "2", "2")
    day.wait_until(lambda: ride.id in day.record.outcomes)
    assert day.record.outcomes[ride.id][1].success
    assert day.world.robots["amr1"].floor == "2"
    day.finish()
    assert (day.state("a"), day.state("stat")) == (State.DELIVERED, State.DELIVERED)


@with_and_without_supervisor
def test_e3_holder_keeps_its_session_through_replans_and_the_other_waits_clear(supervised):
    slow = {"east": {"x": 30, "y": 0, "floors": FLOORS, "wait": {"mean": 120}}}
    day = CheckedDay(three_wards(elevators=slow), supervised=supervised)
    sent = requests_of(day)
    send_both_up(day)
    day.wait_until(lambda: {day.phase(r) for r in day.reports} == {Phase.CALLING, Phase.QUEUING})
    holder, other = sorted(day.reports, key=day.phase, reverse=True)
    for number in range(5):
        day.order(f"replan {number}", "emergency", priority=Priority(number % 3))
        day.wait(10)
        assert (day.world.state("east").session, day.phase(other)) == (holder, Phase.QUEUING)
    assert {(request.session, request.ends_session) for request in sent} == {(holder, False)}
    poses = [day.world.robots[name].true_pose for name in (holder, other)]
    assert poses[0].distance_to(poses[1]) > 1
    # The cabin is 2 m wide, and its door faces the depot, along the x axis.
    assert all(abs(pose.y) >= 1.5 for pose in poses)
    day.finish()
    assert {status.state for status in day.statuses.values()} == {State.DELIVERED}


@with_and_without_supervisor
def test_e4_elevator_that_idles_with_open_doors_is_boarded_with_a_session_only(supervised):
    day = alone(supervised)
    day.world.elevators["east"].arrive()
    assert (day.world.state("east").open_floor, day.world.state("east").session) == ("G", "")
    carrying(day)
    day.wait_until(lambda: day.phase() == Phase.INSIDE)
    assert day.world.state("east").session == "amr1"
    day.wait_until(lambda: day.state("a") == State.DELIVERED)
    assert day.world.state("east").session == ""


@with_and_without_supervisor
@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("deaf", "did not come"),
        ("silent", "sends no state"),
        ("taken", "is held by session another_fleet/robot"),
    ],
)
def test_e4_elevator_that_never_answers_is_withdrawn_from_and_planned_around(
    fault, reason, supervised
):
    day = alone(supervised, elevators=NEAR_AND_FAR)
    cause(day, fault, "east", 5000)
    sent = requests_of(day)
    day.order("a")
    day.wait_until(day.alerts, limit=500)
    assert day.alerts() == {"elevator east": f"has failed a robot (elevator east {reason})"}
    sent.clear()
    day.wait_until(lambda: day.state("a") == State.DELIVERED, limit=400)
    assert [ride.elevator for ride in rides(day, "amr1")] == ["west"]
    assert not [r for r in sent if r.elevator == "east" and not r.ends_session]
    if supervised and fault != "taken":
        assert day.world.supervisors["east"].holder is None


def seconds_avoided(day):
    def is_avoided():
        return day.alerts().get("elevator east", "").endswith("did not come)")

    day.wait_until(is_avoided, limit=800)
    since = day.now
    day.wait_until(lambda: not is_avoided(), limit=800)
    return day.now - since


def test_only_elevator_is_tried_again_soon_and_then_less_and_less_often():
    day = alone()
    cause(day, "deaf", "east", 4000)
    day.order("a")
    # The scheduler looks once a minute.
    for seconds in (60, 120, 240, 480, 600, 600):
        assert seconds <= seconds_avoided(day) <= seconds + 60
    day.finish()
    assert day.state("a") == State.DELIVERED

    cause(day, "deaf", "east", 500)
    day.order("b")
    assert seconds_avoided(day) <= 120
    assert day.alerts()["elevator east"].endswith("is being tried again")
    day.wait_until(lambda: day.state("b") == State.DELIVERED, limit=400)
    assert not day.alerts()


def test_elevator_with_a_way_round_is_avoided_for_ten_minutes():
    day = alone(elevators=NEAR_AND_FAR)
    cause(day, "deaf", "east", 500)
    day.order("a")
    assert 600 <= seconds_avoided(day) <= 660


def test_avoided_elevator_is_tried_again_when_the_way_round_closes():
    day = alone(elevators=NEAR_AND_FAR)
    cause(day, "deaf", "east", 500)
    day.order("a")
    day.wait_until(day.alerts, limit=500)
    cause(day, "offline", "west", 5000)
    day.wait_until(lambda: day.state("a") == State.DELIVERED, limit=400)
    assert [ride.elevator for ride in rides(day, "amr1")] == ["east"]


def test_e5_equal_elevators_are_shared_out_and_then_the_queue_is_in_the_estimates():
    day = CheckedDay(three_wards(elevators=BANK))
    send_both_up(day)
    together = sorted(day.statuses[name].eta - day.now for name in "ab")
    assert together[1] - together[0] < 5
    day.finish()
    assert {rides(day, robot)[0].elevator for robot in day.reports} == {"left", "right"}

    cause(day, "offline", "left", 3000)
    day.record.outcomes.clear()
    send_both_up(day, "2")
    first, second = sorted((day.statuses[name] for name in ("a2", "b2")), key=lambda s: s.eta)
    # The second waits for a whole ride: the elevator's wait of 20 s, and one level.
    assert second.eta - first.eta == pytest.approx(23, abs=4)
    assert second.on_time < first.on_time
    day.finish()
    assert {ride.elevator for robot in day.reports for ride in rides(day, robot)} == {"right"}


def test_estimates_in_a_queue_do_not_creep():
    day = CheckedDay(three_wards(robots={f"r{n}": {"capacity": 100} for n in range(4)}))
    for name in "abcd":
        day.order(name, "ward_1", 60.0, latest=START + 300)
    promised = sorted(status.eta for status in day.statuses.values())
    for _ in range(10):
        day.restart_scheduler()
        day.wait(1)
    day.wait(55)
    assert sorted(s.eta for s in day.statuses.values()) == pytest.approx(promised, abs=30)
    assert promised[-1] - promised[0] == pytest.approx(3 * 23, abs=12)


@with_and_without_supervisor
@pytest.mark.parametrize("mode", ["fire", "offline", "emergency"])
def test_robot_that_is_about_to_board_stays_out_of_an_elevator_out_of_use(mode, supervised):
    day = alone(supervised)
    carrying(day)
    day.wait_until(lambda: day.phase() == Phase.INSIDE)
    day.wait(0.5)
    cause(day, mode, "east", 1000)
    day.run(day.now + 990, lambda: day.is_inside("amr1"))
    assert (day.is_inside("amr1"), day.phase()) == (False, Phase.NONE)
    day.finish()
    assert day.state("a") == State.DELIVERED


def test_doors_that_close_before_a_boarding_robot_are_waited_for():
    day = alone(settings={"status_period": 1.0, "reply_timeout": 60.0})
    carrying(day)
    day.wait_until(lambda: day.phase() == Phase.INSIDE)
    day.wait(0.5)
    # Without a supervisor, the last robot's end request ends whichever session it meets.
    day.world.send(ElevatorRequest("east", "late", "G", ends_session=True))
    day.finish()
    assert all(outcome.success for _, outcome in day.record.outcomes.values())
    assert day.state("a") == State.DELIVERED


def test_robot_whose_nav2_fails_before_it_is_in_leaves_the_elevator_to_the_others():
    day = CheckedDay()
    robot = carrying(day)
    day.wait_until(lambda: day.phase(robot) == Phase.INSIDE)
    cause(day, "deactivated", robot, 3000)
    day.order("b")
    day.wait_until(lambda: day.state("b") == State.DELIVERED, limit=400)
    assert "elevator east" not in day.alerts()
    day.finish()


def test_robot_gets_out_on_the_floor_where_a_fire_recall_takes_it():
    day = alone()
    day.order("a", "ward_1", ready=START + 5)
    day.order("b", "ward_2", ready=START + 5)
    day.wait_until(
        lambda: (
            day.is_inside("amr1")
            and day.world.state("east").moving
            and "G" not in (day.task_of("amr1").floor, day.task_of("amr1").from_floor)
        )
    )
    cause(day, "fire", "east", 1000)
    day.wait(200)
    assert (day.is_inside("amr1"), day.reports["amr1"].floor) == (False, "G")
    assert day.world.robots["amr1"].floor == "G"
    day.finish()
    assert (day.state("a"), day.state("b")) == (State.DELIVERED, State.DELIVERED)


def test_elevator_does_not_move_with_a_robot_that_stopped_short_of_the_middle():
    day = alone()
    carrying(day)
    day.wait_until(lambda: day.phase() == Phase.CALLING)
    cause(day, "stops_short", "amr1", 500)
    sent = requests_of(day)
    day.wait(490)
    assert {request.floor for request in sent} == {"G"}
    assert "could not board elevator east: Nav2 stopped short" in day.alerts()["elevator east"]
    day.finish()
    assert day.state("a") == State.DELIVERED


@with_and_without_supervisor
def test_session_from_before_a_crash_without_a_journal_is_released(supervised):
    day = alone(supervised)
    day.world.send(ElevatorRequest("east", "amr1", "2"))
    day.wait(200)
    assert day.world.state("east").session == ""


def test_session_from_before_a_crash_is_kept_while_the_robot_stands_in_the_cabin():
    day = alone()
    carrying(day)
    day.wait_until(lambda: day.is_inside("amr1") and day.world.state("east").moving)
    day.lose_journal("amr1")
    day.wait(600)
    assert (day.reports["amr1"].state, day.world.state("east").session) == (
        RobotState.FAULT,
        "amr1",
    )
    assert "stands in elevator east" in day.alerts()["robot amr1"]


def test_robot_that_cannot_get_to_an_elevator_tries_other_spots_and_then_another_elevator():
    day = alone(elevators=NEAR_AND_FAR)
    robot, goals = day.world.robots["amr1"], []
    go_to = robot.go_to

    def barred(goal, lane):
        robot.quirks.is_blocked = robot.floor == "G" and goal.x > 20
        goals.extend([goal] * robot.quirks.is_blocked)
        return go_to(goal, lane)

    robot.go_to = barred
    day.order("a")
    day.wait_until(lambda: "has failed" in day.alerts().get("robot amr1", ""))
    assert day.alerts()["robot amr1"].endswith("the last for east: no valid path")
    assert len(set(goals)) == 2
    day.wait_until(lambda: day.state("a") == State.DELIVERED, limit=400)


def test_robots_load_and_wait_at_their_own_bays():
    bays = {"amr1": {"x": -2, "y": 3}, "amr2": {"x": -2, "y": -3}}
    day = CheckedDay(three_wards(robots={r: {"capacity": 100, "bay": bays[r]} for r in bays}))
    day.wait(100)
    assert not day.record.tasks
    send_both_up(day)
    day.finish()
    for name, robot in day.world.robots.items():
        assert {"x": robot.true_pose.x, "y": robot.true_pose.y} == bays[name]
    assert {status.state for status in day.statuses.values()} == {State.DELIVERED}


@pytest.mark.parametrize("seconds", [4, 40, 400])
def test_cabin_is_recalled_just_as_the_robot_is_about_to_leave_it(seconds):
    day = alone()
    carrying(day)
    day.wait_until(lambda: day.reports["amr1"].floor == "1")
    cause(day, "fire", "east", seconds)
    day.finish()
    assert day.state("a") == State.DELIVERED
