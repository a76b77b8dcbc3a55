"""What is wrong with the fleet, for diagnostics and for people."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import NamedTuple

from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.status import LIKELY_LATE
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.protocol import RobotState

SOON = 600.0
"""A request that has no estimate is at risk from this many seconds before its deadline."""
_NAMED = 10


class Level(IntEnum):
    OK = 0
    WARN = 1
    ERROR = 2


class Check(NamedTuple):
    subject: str
    level: Level
    message: str


def checks(
    robots: Mapping[str, FleetRobot],
    deliveries: Deliveries,
    ways: OpenWays,
    journal_fault: str | None,
    now: float,
) -> Iterator[Check]:
    """Yield one check for each subject, whether or not it is in order."""
    yield Check(
        "journal", Level.ERROR if journal_fault else Level.OK, journal_fault or "is in order"
    )
    yield from map(_of_robot, robots.values())
    for name in ways.site.elevators:
        why = ways.closures.trouble_with(name, now)
        yield Check(f"elevator {name}", Level.WARN if why else Level.OK, why or "is in the plan")
    stranded = [d.id for d in deliveries.open.values() if d.is_stranded]
    yield _listing("stranded items", Level.ERROR, stranded)
    at_risk = [
        d.id
        for d in deliveries.open.values()
        if not d.recall and d.on_time < LIKELY_LATE and (d.eta or d.deadline - now < SOON)
    ]
    yield _listing("requests likely to be late", Level.WARN, at_risk)


def _of_robot(robot: FleetRobot) -> Check:
    tracker, trouble = robot.tracker, robot.fitness.hindrance
    if not trouble and tracker.status.held_up and (task := tracker.task):
        trouble = f"is held up on its way to {task.place}: {tracker.status.held_up:.300}"
    if not trouble and tracker.last_failure and tracker.failures > 1:
        task, cause = tracker.last_failure
        trouble = (
            f"has failed {tracker.failures} tasks in a row, the last for {task.place}: {cause}"
        )
    is_down = robot.contact.is_lost or tracker.status.state == RobotState.FAULT
    level = Level.OK if not trouble else Level.ERROR if is_down else Level.WARN
    return Check(f"robot {robot.name}", level, trouble or "is available")


def _listing(subject: str, level: Level, names: list[str]) -> Check:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return Check(subject, level if names else Level.OK, ", ".join(names[:_NAMED]) + more or "none")
