"""Lets robots leave neighbouring bays one after another. Together, they would meet at the lane."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from amr_scheduler.fleet.robot_record import RobotRecord
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.protocol import Task, TaskKind

HEADWAY = 5.0
"""Seconds between two departures."""
NEIGHBOURING = 5.0
"""Metres between bays."""


def staggered(state: FleetState, robot: RobotRecord, tasks: list[Task], now: float) -> list[Task]:
    """Hold the drive after a load, while a neighbour is setting off."""
    task = robot.task
    if task and task.kind == TaskKind.LOAD:
        free = robot.arrived() + task.duration
        # A time once given stands, or two robots could keep making way for each other.
        if robot.departure < free:
            robot.departure = free
            for other in sorted(_neighbours(state, robot)):
                if abs(robot.departure - other) < HEADWAY:
                    robot.departure, robot.is_held = other + HEADWAY, True
    elif task or now >= robot.departure:
        robot.is_held = False
    if robot.is_held and tasks and tasks[0].kind == TaskKind.NAVIGATE:
        return [replace(tasks[0], not_before=robot.departure), *tasks[1:]]
    return tasks


def _neighbours(state: FleetState, robot: RobotRecord) -> Iterator[float]:
    if bay := state.site.robots[robot.name].bay:
        for name, other in state.site.robots.items():
            if name != robot.name and other.bay and other.bay.distance_to(bay) < NEIGHBOURING:
                yield state.robots[name].departure
