"""The fleet and its executors against a Nav2 that misbehaves as the real one can."""

import pytest
from support.days import alone, carrying, failures, goals_of
from support.sites import START

from amr_scheduler.execution.ports import Reply
from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.protocol import ElevatorPhase, RobotState, TaskKind
from amr_scheduler.simulation.day_faults import cause


def test_n1_nav2_restarts_at_any_moment_of_a_trip_and_the_robot_goes_on_unaided():
    day = alone()
    for offset in range(3, 330, 6):
        day.order(f"{offset}")
        day.wait(offset)
        # It comes back with the ground floor's map, and believes that it is at the depot.
        cause(day, "restart", "amr1", 20)
        day.finish()
    assert {status.state for status in day.statuses.values()} == {State.DELIVERED}
    assert len(day.record.handled(TaskKind.DELIVER)) == len(day.statuses)


def test_n1_wait_for_a_result_that_never_comes_times_out():
    day = alone()
    robot, lost = day.world.robots["amr1"], [Reply()]
    go_to = robot.go_to
    robot.go_to = lambda *goal: lost.pop() if lost else go_to(*goal)
    day.order("a", "emergency")
    day.wait_until(lambda: day.state("a") == State.DELIVERED, limit=700)
    assert not lost
    assert not failures(day)


def test_robot_that_is_switched_off_and_on_upstairs_gets_its_map_and_pose_back():
    day = alone()
    carrying(day)
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.DELIVER))
    day.world.robots["amr1"].kill()
    day.world.robots["amr1"].launch()
    day.restart_executor("amr1")
    day.finish()
    assert (day.state("a"), failures(day)) == (State.DELIVERED, [])


def test_n2_result_of_a_slowly_cancelled_goal_is_not_credited_to_the_next(rig):
    rig.robot.quirks.cancel_seconds = 3.0
    away, home = rig.tasks[1], rig.tasks[-1]
    rig.send([away])
    # The old goal is so nearly reached that it succeeds while it is being cancelled.
    rig.run(rig.world.due - rig.world.now - 1)
    rig.send([home], status_stamp=rig.status.stamp)
    rig.run(5)
    assert (rig.status.task, rig.status.outcomes) == (home.id, ())
    rig.run_until(lambda: rig.status.outcomes)
    assert (rig.succeeded, rig.robot.true_pose) == ([home.id], home.pose)


def test_n2_next_goal_waits_for_the_cancelled_one_to_end(rig):
    rig.robot.quirks.cancel_seconds = 3.0
    rig.send(rig.tasks[1:2])
    rig.run(10)
    replies, go_to = [], rig.robot.go_to
    rig.robot.go_to = lambda *goal: replies.append(go_to(*goal)) or replies[-1]
    rig.send(rig.tasks[-1:], status_stamp=rig.status.stamp)
    rig.run(2.9)
    assert not replies
    rig.run(100)
    assert [reply.success for reply in replies] == [True]


def test_n3_item_for_a_ward_that_cannot_be_reached_goes_back_and_the_others_are_served():
    day = alone()
    cause(day, "unreachable", "ward_1", 3000)
    for name, destination in (("a", "ward_1"), ("b", "ward_2")):
        day.order(name, destination, ready=START + 10)
    day.finish()
    assert (day.state("a"), day.state("b")) == (State.FAILED, State.DELIVERED)
    assert day.statuses["a"].reason == "amr1 could not reach ward_1: no valid path"
    assert day.record.handled(TaskKind.UNLOAD) == [("amr1", "a")]
    assert failures(day) == ["no valid path"] * 3


def test_n4_late_nav2_that_rejects_its_first_goals_only_delays_the_work():
    day = alone()
    cause(day, "deactivated", "amr1", 60)
    cause(day, "rejecting", "amr1", 200)
    goals = goals_of(day)
    day.order("a")
    day.wait(50)
    assert (day.reports["amr1"].state, day.state("a")) == (RobotState.NOT_READY, State.QUEUED)
    day.wait(140)
    assert day.reports["amr1"].state == RobotState.NOT_READY
    assert len(goals) > 3
    assert all(reply.rejected for _, _, reply in goals)
    day.finish()
    assert (day.state("a"), failures(day)) == (State.DELIVERED, [])


def test_n5_no_goal_is_sent_until_a_slow_map_and_the_pose_are_set():
    day = alone()
    cause(day, "slow_map", "amr1", 1000)
    goals = goals_of(day)
    carrying(day)
    day.wait_until(lambda: day.reports["amr1"].floor == "1")
    arrived = day.now
    day.finish()
    assert not [moment for moment, _, _ in goals if arrived <= moment < arrived + 21]
    assert all(reply.success for _, _, reply in goals)


def test_n5_map_that_fails_raises_an_alert_and_keeps_the_elevator():
    day = alone()
    cause(day, "broken_map", "amr1", 1500)
    goals = goals_of(day)
    carrying(day)
    day.wait_until(lambda: day.reports["amr1"].floor == "1")
    count = len(goals)
    day.wait(1000)
    assert day.alerts()["robot amr1"] == (
        "has a fault: loading the map of floor 1 failed: it is missing or damaged"
    )
    assert (len(goals), day.world.state("east").session) == (count, "amr1")
    assert day.phase() == ElevatorPhase.INSIDE
    day.finish()
    assert day.state("a") == State.DELIVERED


@pytest.mark.parametrize(("metres", "arrives"), [(1.2, True), (2.0, False)])
def test_goal_that_fails_near_its_pose_counts_as_reached(rig, metres, arrives):
    drive = rig.tasks[1]
    rig.send([drive])
    rig.run_until(lambda: rig.robot.pose.distance_to(drive.pose) < 3)
    while rig.robot.pose.distance_to(drive.pose) > metres:
        rig.run(0.05)
    rig.robot.quirks.is_blocked = True
    rig.robot.cancel()
    rig.run(150)
    assert [outcome.success for outcome in rig.status.outcomes] == [arrives]
