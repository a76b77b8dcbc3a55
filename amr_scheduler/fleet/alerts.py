"""What is wrong with the fleet, for diagnostics and for people."""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from typing import NamedTuple

from amr_scheduler.fleet.day_plan import LIKELY_LATE
from amr_scheduler.fleet.state import FleetState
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


def checks(state: FleetState, journal_fault: str | None, now: float) -> Iterator[Check]:
    """Yield one check for each subject, whether or not it is in order."""
    yield Check(
        "journal", Level.ERROR if journal_fault else Level.OK, journal_fault or "is in order"
    )
    for name, robot in state.robots.items():
        is_down = robot.lost or robot.status.state == RobotState.FAULT
        trouble = robot.hindrance
        if not trouble and robot.status.held_up and (task := robot.task):
            trouble = f"is held up on its way to {task.place}: {robot.status.held_up:.300}"
        if not trouble and robot.last_failure and robot.failures > 1:
            task, cause = robot.last_failure
            trouble = (
                f"has failed {robot.failures} tasks in a row, the last for {task.place}: {cause}"
            )
        level = Level.OK if not trouble else Level.ERROR if is_down else Level.WARN
        yield Check(f"robot {name}", level, trouble or "is available")
    for name in state.site.elevators:
        why = state.conditions.trouble_with(name, now)
        yield Check(f"elevator {name}", Level.WARN if why else Level.OK, why or "is in the plan")
    deliveries = state.ledger.open.values()
    yield _listing("stranded items", Level.ERROR, [d.id for d in deliveries if d.stranded])
    at_risk = [
        d.id
        for d in deliveries
        if not d.recall and d.on_time < LIKELY_LATE and (d.eta or d.deadline - now < SOON)
    ]
    yield _listing("requests likely to be late", Level.WARN, at_risk)


def _listing(subject: str, level: Level, names: list[str]) -> Check:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return Check(subject, level if names else Level.OK, ", ".join(names[:_NAMED]) + more or "none")
