"""The people who confirm loads and hand-overs in a simulated day."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from amr_scheduler.protocol import RobotStatus

if TYPE_CHECKING:
    from amr_scheduler.simulation.day import Day


class Staff:
    def __init__(self, day: Day) -> None:
        self._day = day
        self._seen: dict[str, str] = {}

    def see(self, status: RobotStatus) -> None:
        day = self._day
        task = day.record.tasks.get(status.task)
        if task and task.requests and self._seen.get(status.name) != task.id:
            self._seen[status.name] = task.id
            comes = day.now + day.handling_time(status.name, task)
            day.at(comes, partial(self._confirm, status.name, task.id))

    def _confirm(self, robot: str, task: str) -> None:
        day = self._day
        is_there = day.record.tasks[task].place not in day.world.surroundings.unattended
        if is_there and day.record.reports[robot].task == task:
            day.executors[robot].confirm("", day.now)
