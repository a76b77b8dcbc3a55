"""Gives each robot a pose of its own where several stand at once: at the depot and at elevators."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from amr_scheduler.fleet.robot_record import RobotRecord
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.protocol import Task, TaskKind


def placed(state: FleetState, robot: RobotRecord, tasks: Sequence[Task]) -> list[Task]:
    """Return the tasks that follow the one under way, with the robot's bay and its spots."""
    site = state.site
    _claim_spot(state, robot, tasks)
    number = list(state.robots).index(robot.name)

    def pose_of(task: Task) -> Pose:
        at = Waypoint(task.place, task.floor)
        if not _is_approach(state, task):
            return site.goal(at, robot.name)
        if robot.spot and robot.spot[0] == at:
            return robot.spot[1]
        # Used only by a robot that gets there out of contact.
        spots = _spots(state, at)
        return spots[number % len(spots)]

    return [
        task if (pose := pose_of(task)) == task.pose else replace(task, pose=pose) for task in tasks
    ]


def _claim_spot(state: FleetState, robot: RobotRecord, tasks: Sequence[Task]) -> None:
    under_way = robot.task
    if under_way and _is_approach(state, under_way):
        robot.spot = Waypoint(under_way.place, under_way.floor), under_way.pose
    elif (first := under_way or next(iter(tasks), None)) and first.kind == TaskKind.ELEVATOR:
        at = Waypoint(first.elevator, first.from_floor)
        robot.spot = robot.spot if robot.spot and robot.spot[0] == at else None
    elif not (tasks and _is_approach(state, tasks[0])):
        robot.spot = None
    else:
        at = Waypoint(tasks[0].place, tasks[0].floor)
        if robot.spot is None or robot.spot[0] != at:
            claims = Counter(other.spot for other in state.robots.values())
            # A spot that it has failed to reach comes last.
            spots = _spots(state, at)
            turn = robot.failures % len(spots)
            robot.spot = at, min(spots[turn:] + spots[:turn], key=lambda spot: claims[at, spot])


def _is_approach(state: FleetState, task: Task) -> bool:
    elevator = state.site.elevators.get(task.place)
    return (
        task.kind == TaskKind.NAVIGATE and elevator is not None and task.floor in elevator.landings
    )


def _spots(state: FleetState, at: Waypoint) -> tuple[Pose, ...]:
    return state.site.elevators[at.name].landings[at.floor].spots
