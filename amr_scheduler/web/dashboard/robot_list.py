"""The dashboard's robots: a line about each, and their markers on the floors."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from amr_scheduler.fleet.alerts import Level
from amr_scheduler.protocol import RobotState
from amr_scheduler.web.dashboard.board import RobotScene
from amr_scheduler.web.drawings.floors import Floor
from amr_scheduler.web.drawings.timeline import doing

_MOST_NAMED = 3
_LONGEST_TAG = 8


class Marker(NamedTuple):
    """One robot, or several that stand too close to be drawn apart."""

    x: float
    y: float
    robots: list[RobotScene]
    text: str

    @property
    def width(self) -> float:
        return max(20.0, 8 + 6.6 * len(self.text))

    @property
    def is_troubled(self) -> bool:
        return any(robot.is_troubled for robot in self.robots)


def tags_of(names: Sequence[str]) -> dict[str, str]:
    """Return what each robot is called on the floors: its number, where those are unique."""
    numbers = [match[0] for name in names if (match := re.search(r"\d{1,4}$", name))]
    if len(set(numbers)) == len(names):
        return dict(zip(names, numbers, strict=True))
    return {n: n if len(n) <= _LONGEST_TAG else f"…{n[1 - _LONGEST_TAG :]}" for n in names}


def activity(robot: RobotScene) -> str:
    status, task = robot.status, robot.task
    if status is None:
        return "has not reported"
    if status.state >= RobotState.NOT_READY:
        return status.state.name.lower().replace("_", " ")
    if robot.check and robot.check.level == Level.ERROR:
        return robot.check.message
    if task is None:
        return "waiting to start" if robot.to_do and not status.task else status.state.name.lower()
    return doing(task, status.elevator_phase)


def markers(floor: Floor, robots: Sequence[RobotScene], tags: Mapping[str, str]) -> list[Marker]:
    def marker(x: float, y: float, group: list[RobotScene]) -> Marker:
        names = "·".join(tags[robot.name] for robot in group)
        text = names if len(group) <= _MOST_NAMED else f"\N{MULTIPLICATION SIGN}{len(group)}"
        return Marker(x, y, group, "! " * any(robot.is_troubled for robot in group) + text)

    drawn: list[Marker] = []
    for robot in robots:
        if robot.status and robot.status.floor == floor.name:
            new = marker(*floor.point(robot.status.pose), [robot])
            # A merged marker is wider, and may reach yet another.
            while near := next((old for old in drawn if _overlap(old, new)), None):
                drawn.remove(near)
                new = marker(near.x, near.y, near.robots + new.robots)
            drawn.append(new)
    return drawn


def _overlap(a: Marker, b: Marker) -> bool:
    return abs(a.x - b.x) < (a.width + b.width) / 2 - 2 and abs(a.y - b.y) < 17
