"""An executor's time: the computer's, but without the steps that would upset its timers."""

from __future__ import annotations

_STEP = 0.5


class Clock:
    def __init__(self) -> None:
        self._shift: float | None = None

    def set(self, steady: float, wall: float, *, is_idle: bool) -> float:
        """Return by how much the time has stepped. That waits until nothing is being timed."""
        if self._shift is None:
            self._shift = wall - steady
        step = wall - self.time(steady)
        if not is_idle or abs(step) < _STEP:
            return 0.0
        self._shift = wall - steady
        return step

    def time(self, steady: float) -> float:
        return steady + (self._shift or 0.0)

    def steady(self, time: float) -> float:
        """Never too early, however the sum is rounded."""
        return time - self._shift + 1e-6 if self._shift else time
