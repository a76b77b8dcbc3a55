"""How a robot's clock stands to the scheduler's, as its statuses' stamps show.

A status can be late but not early, so the stamp that is furthest ahead tells most.
"""

from __future__ import annotations

import math

AGREEMENT = 2.0
"""Seconds within which two clocks count as one."""
_STEPPED = 3
"""So many old stamps in a row, each newer than the last, are of a clock that was set back."""


class RobotClock:
    def __init__(self, window: float) -> None:
        """The estimate rests on the last one to two ``window`` seconds."""
        self._window = window
        self._leads = [-math.inf, -math.inf]
        self._began = self._newest = self._heard = -math.inf
        self._old: list[float] = []

    @property
    def error(self) -> float:
        """Seconds by which it is ahead, at least; 0 while the clocks agree."""
        lead = max(self._leads)
        return lead if AGREEMENT < abs(lead) < math.inf else 0.0

    def admit(self, stamp: float, now: float) -> bool:
        """Tell whether a status with this stamp is the newest yet, or a repeat of that."""
        if stamp < self._newest:
            is_run = self._old and stamp > self._old[-1]
            self._old = [*self._old, stamp] if is_run else [stamp]
            if len(self._old) < _STEPPED or now - self._heard < self._window / 6:
                return False
            self._leads = [-math.inf, -math.inf]
        elif stamp == self._newest:
            return True
        if now >= self._began + self._window:
            self._leads, self._began = [self._leads[1], -math.inf], now
        self._leads[1] = max(self._leads[1], stamp - now)
        self._newest, self._heard, self._old = stamp, now, []
        return True
