"""Reads ``BatteryState.percentage``. It should run from 0 to 1, but some drivers send percent."""

from __future__ import annotations

_FULL = 1.1
"""A gauge can overshoot."""
_CONVINCING = 3
_JUMP = 5.0


class BatteryReading:
    def __init__(self) -> None:
        self.charge = -1.0
        """From 0 to 1, or -1 if unknown."""
        self._last = 0.0
        self._in_percent = 0
        """How many readings have made sense only as percent. Then 0.9 is nearly flat."""

    def read(self, value: float) -> None:
        if _FULL < value <= 100:
            self._in_percent += 1
        elif 0 < value <= _FULL and self._last > _JUMP:
            self._in_percent = 0
        is_percent = self._in_percent >= _CONVINCING or value > _FULL
        share = value / 100 if is_percent else value
        self.charge, self._last = (
            min(share, 1.0) if 0 <= share <= 1 or 1 < value <= _FULL else -1.0,
            value,
        )
