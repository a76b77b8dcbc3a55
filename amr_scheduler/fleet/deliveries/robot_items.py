"""The items that one robot has, might load, and is planned to take."""

from __future__ import annotations

from dataclasses import dataclass, field

from amr_scheduler.protocol import Task, TaskKind


@dataclass
class RobotItems:
    trips: list[list[str]] = field(default_factory=list)
    """Its stops in the plan, by request. One that is picked up away from the depot has two."""
    on_board: dict[str, None] = field(default_factory=dict)
    """An ordered set of the requests that it has loaded."""
    offered: set[str] = field(default_factory=set)
    task: Task | None = None
    """The one under way."""

    @property
    def cargo(self) -> list[str]:
        """What will be on board when the task under way is done."""
        task = self.task
        if task and task.kind == TaskKind.LOAD:
            return list(self.on_board | dict.fromkeys(task.requests))
        return [name for name in self.on_board if not (task and name in task.requests)]

    def is_loading(self, item: str) -> bool:
        task = self.task
        return task is not None and task.kind == TaskKind.LOAD and item in task.requests
