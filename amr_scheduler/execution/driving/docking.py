"""Gets a robot into its charger's dock, and out again before it drives."""

from __future__ import annotations

import math
from collections.abc import Callable

from amr_scheduler.execution.ports import Navigation, Reply, as_vehicle
from amr_scheduler.execution.waiting import Procedure, TaskError, Waiter

_NEARLY_FULL, _TOP_UP_SECONDS = 0.9, 600.0


class Docking:
    def __init__(self, navigation: Navigation, waiter: Waiter) -> None:
        self.may_be_docked = False
        self._dock = ""
        """The one that it is known to be in."""
        self._navigation, self._waiter = navigation, waiter
        self._top_up_due = -math.inf

    def dock(self, dock: str) -> Procedure[None]:
        # A vehicle stops charging by itself, and says so.
        if dock == self._dock and not as_vehicle(self._navigation):
            return
        # From now on: a goal that fails or is cancelled can leave it half way in.
        self.may_be_docked = True
        if cause := (yield from self._pursue(lambda: self._navigation.dock(dock))):
            raise TaskError(f"docking at {dock} failed: {cause}")
        self._dock = dock

    def undock(self) -> Procedure[None]:
        """A failure is left to the drive: Nav2 also fails for a robot that is in no dock."""
        if self.may_be_docked:
            self._dock = ""
            self.may_be_docked = bool((yield from self._pursue(self._navigation.undock)))

    def top_up(self) -> None:
        """Unlike a robot that only stands on its charger, a vehicle must be told to charge."""
        if 0 <= self._navigation.battery < _NEARLY_FULL and self._waiter.now >= self._top_up_due:
            self._top_up_due = self._waiter.now + _TOP_UP_SECONDS
            self._navigation.dock("")

    def note_drive(self) -> None:
        self.may_be_docked, self._top_up_due = False, -math.inf

    def _pursue(self, send: Callable[[], Reply]) -> Procedure[str]:
        """Return why it failed, or ''."""
        navigation, reply = self._navigation, send()
        try:
            yield from self._waiter.until(
                lambda: reply.is_settled or navigation.why_not_ready(),
                self._waiter.settings.dock_timeout,
            )
        finally:
            if not reply.is_settled:
                navigation.cancel()
        return "" if reply.success else reply.reason or "no answer"
