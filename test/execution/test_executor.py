"""One executor on a simulated robot, given sequences by hand."""

from dataclasses import replace

import pytest
from support.rig import Rig

from amr_scheduler.execution.ports import ElevatorRequest
from amr_scheduler.protocol import ElevatorPhase, RobotState, TaskKind


def test_whole_trip_is_carried_out_once_and_the_elevator_released(rig):
    rig.send(rig.tasks)
    rig.run(1000)
    assert rig.succeeded == [task.id for task in rig.tasks]
    assert (rig.robot.floor, rig.elevator.state.session, rig.status.on_board) == ("G", "", ())
    outcomes = rig.status.outcomes
    rig.send(rig.tasks)
    rig.run(1000)
    assert rig.status.outcomes == outcomes
    rig.send([])
    assert (rig.status.outcomes, rig.status.state) == ((), RobotState.IDLE)


def test_pose_is_carried_over_to_a_map_with_another_origin():
    cabin = {"x": -12, "y": 7, "yaw": 1.0}
    east = {"x": 30, "y": 0, "floors": ["G", "1", "2"], "landings": {"1": {"cabin": cabin}}}
    rig = Rig(elevators={"east": east})
    rig.send(rig.tasks)
    rig.run(1000)
    assert len(rig.succeeded) == len(rig.tasks)


def test_load_waits_for_a_lease(rig):
    rig.send(rig.tasks, lease=-1)
    rig.run(100)
    assert (rig.status.task, rig.status.outcomes) == ("", ())
    rig.send(rig.tasks)
    assert rig.status.task == rig.tasks[0].id


def test_robot_out_of_contact_delivers_what_it_carries_and_comes_home(rig):
    load, *rest = rig.tasks
    top_up = replace(load, id="top-up", requests=("b",))
    rig.send([load, top_up, *rest, replace(top_up, id="next", requests=("c",))], lease=20, grant="")
    rig.run(2000)
    assert rig.succeeded == [task.id for task in rig.tasks]
    assert rig.robot.pose.distance_to(load.pose) == 0


def test_elevator_is_called_only_with_the_grant(rig):
    rig.send(rig.tasks, grant="")
    rig.run(500)
    assert (rig.status.elevator_phase, rig.elevator.state.session) == (ElevatorPhase.QUEUING, "")


def test_another_session_is_left_alone_and_waited_for_only_so_long(rig):
    rig.world.send(ElevatorRequest("east", "porter", "G"))
    rig.send(rig.tasks)
    rig.run(300)
    assert rig.status.elevator_phase == ElevatorPhase.QUEUING
    rig.run(200)
    assert rig.status.outcomes[2].reason == "elevator east is held by session porter"
    assert rig.elevator.state.session == "porter"


@pytest.mark.parametrize("index", [0, 2], ids=["load", "ride"])
def test_load_and_ride_are_not_interrupted(rig, index):
    task = rig.tasks[index]
    rig.send(rig.tasks)
    rig.run_until(
        lambda: (
            rig.status.task == task.id
            and (task.kind == TaskKind.LOAD or rig.status.elevator_phase == ElevatorPhase.INSIDE)
        )
    )
    rig.send([])
    assert (rig.status.task, rig.status.revision) == (task.id, 1)
    rig.run(500)
    assert (rig.status.on_board, rig.robot.floor, rig.status.revision) == (("a",), task.floor, 2)
    assert rig.elevator.state.session == ""


def test_drive_that_the_scheduler_drops_is_cancelled(rig):
    rig.send(rig.tasks)
    rig.run(70)
    rig.send([], status_stamp=rig.status.stamp)
    stopped = rig.robot.pose
    rig.run(100)
    assert rig.robot.pose == stopped
    assert 0 < stopped.x < 25


def test_sequence_that_crossed_a_status_is_not_followed(rig):
    before_loading = rig.status.stamp
    rig.send(rig.tasks)
    rig.run(70)
    rig.send([], status_stamp=before_loading)
    assert (rig.status.revision, rig.status.task) == (1, rig.tasks[1].id)
    assert rig.succeeded == [rig.tasks[0].id]


def test_older_revision_is_ignored(rig):
    rig.send([], revision=7)
    rig.send(rig.tasks, revision=6)
    assert (rig.status.revision, rig.status.task) == (7, "")


def test_item_is_not_handed_over_at_the_wrong_place(rig):
    rig.send([rig.tasks[0], rig.tasks[4]])
    rig.run(500)
    assert rig.status.on_board == ("a",)
    assert rig.status.outcomes[1].reason == "the robot is on floor G, not 1"


def test_attempts_at_a_goal_are_bounded(rig):
    rig.robot.quirks.is_blocked = True
    rig.send(rig.tasks[1:2])
    rig.run(1000)
    (outcome,) = rig.status.outcomes
    assert (outcome.finished - outcome.started, outcome.reason) == (120, "no valid path")


def test_sequence_that_puts_another_load_before_one_that_is_done_is_not_followed(rig):
    before_loading, load = rig.status.stamp, rig.tasks[0]
    rig.send([load])
    rig.run(70)
    rig.send([replace(load, id="other", requests=("b",)), load], status_stamp=before_loading)
    rig.run(70)
    assert (rig.status.revision, rig.status.on_board) == (1, ("a",))
