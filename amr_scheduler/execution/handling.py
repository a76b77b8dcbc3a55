"""What is on board, and how it gets on and off: in a set time, or on a person's word."""

from __future__ import annotations

import math
from collections.abc import Callable

from amr_scheduler.execution.waiting import Procedure, TaskError, Waiter
from amr_scheduler.protocol import Task, TaskKind

REPEAT_SECONDS = 10.0
"""For this long, a call that is made again because its answer was lost gets the same answer."""


class Handler:
    def __init__(self, waiter: Waiter, handling_time: Callable[[Task], float]) -> None:
        self.on_board: dict[str, None] = {}
        self._waiter, self._handling_time = waiter, handling_time
        self._to_confirm: Task | None = None
        self._confirmed: dict[str, float] = {}
        """When each item of the last confirmation was confirmed."""

    @property
    def unconfirmed(self) -> list[str]:
        """The items that a person has yet to put in or take out."""
        task = self._to_confirm
        if task is None:
            return []
        return [name for name in task.requests if (name in self.on_board) == task.hands_over]

    @property
    def waits_for(self) -> str:
        if not (self._to_confirm and self.unconfirmed):
            return ""
        doing = "taking out" if self._to_confirm.hands_over else "loading"
        return f"waiting for a person to confirm {doing} {', '.join(self.unconfirmed)}"

    def handle(self, task: Task, started: float) -> Procedure[None]:
        waiter, settings = self._waiter, self._waiter.settings
        is_at_ward = task.kind == TaskKind.DELIVER
        needs_person = settings.confirm_at_ward if is_at_ward else settings.confirm_at_depot
        if not (needs_person and task.requests):
            yield from waiter.pause(started + self._handling_time(task) - waiter.now)
            self._move(task, list(task.requests))
            return
        self._to_confirm = task
        try:
            left = started + settings.confirm_timeout - waiter.now
            if not (yield from waiter.until(lambda: not self.unconfirmed, left)):
                raise TaskError(f"nobody confirmed it within {settings.confirm_timeout:g} s")
        finally:
            self._to_confirm = None

    def confirm(self, request: str, now: float) -> list[str]:
        """Take a person's word for one item, or with '' for all. Return the items confirmed."""
        names = [name for name in self.unconfirmed if request in ("", name)]
        if self._to_confirm and names:
            self._move(self._to_confirm, names)
            self._confirmed = dict.fromkeys(names, now)
        is_repeat = now - self._confirmed.get(request, -math.inf) <= REPEAT_SECONDS
        return names or [request] * is_repeat

    def _move(self, task: Task, names: list[str]) -> None:
        for name in names:
            if task.hands_over:
                self.on_board.pop(name, None)
            else:
                self.on_board[name] = None
