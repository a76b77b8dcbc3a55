"""Procedures, and the ways in which they wait.

A procedure is a generator. It yields the time by which it must be resumed, is resumed sooner
whenever something happens, and ends by returning or by raising ``TaskError``. Closing it cancels
its goal and releases its elevator.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from typing import TypeVar

from amr_scheduler.execution.ports import Reply
from amr_scheduler.execution.settings import Settings

Result = TypeVar("Result")
Procedure = Generator[float, None, Result]


class TaskError(Exception):
    """A task has failed, for the reason given."""

    def __init__(self, reason: str, *, is_skipped: bool = False) -> None:
        super().__init__(reason)
        self.is_skipped = is_skipped


class Waiter:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.now = 0.0
        self._faults: dict[object, str] = {}

    @property
    def fault(self) -> str:
        """Why the robot is stuck in something that it must not give up."""
        return next(iter(self._faults.values()), "")

    def until(self, condition: Callable[[], object], timeout: float = math.inf) -> Procedure[bool]:
        deadline = self.now + timeout
        while not condition():
            if self.now >= deadline:
                return False
            yield deadline
        return True

    def pause(self, seconds: float) -> Procedure[None]:
        yield from self.until(lambda: False, seconds)

    def require(self, call: Callable[[], Reply], doing: str) -> Procedure[None]:
        """Repeat a call until one is answered: after a restart, the first often goes nowhere."""
        replies: list[Reply] = []
        deadline, gap = self.now + self.settings.reply_timeout, self.settings.status_period

        def answer() -> Reply | None:
            return next((r for r in replies if r.is_settled and not r.rejected), None)

        while not answer() and self.now < deadline:
            replies.append(call())
            # A call that is merely slow must not be buried in repeats.
            gap *= 1 if replies[-1].rejected else 2
            yield from self.until(answer, min(gap, deadline - self.now))
        last = answer() or replies[-1]
        if not last.success:
            raise TaskError(f"{doing} failed: {last.reason or 'no answer'}")

    def insist(self, attempt: Callable[[], Procedure[None]]) -> Procedure[None]:
        """Try for ever, and show a fault meanwhile."""
        try:
            while True:
                try:
                    return (yield from attempt())
                except TaskError as error:
                    self._faults[attempt] = str(error)
                yield from self.pause(self.settings.retry_delay)
        finally:
            self._faults.pop(attempt, None)
