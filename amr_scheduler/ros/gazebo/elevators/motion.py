"""How a cabin gets from one floor to another: gently, and in a given time if it can."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np

from amr_scheduler.worlds.building.shafts import Position
from amr_scheduler.worlds.models.carriage import Carriage

TOP_SPEED = 5.0
ACCELERATION, _SIDEWAYS_ACCELERATION = 3.0, 1.0
"""Well below gravity, or a robot would lift off; and below what would make it slide."""


class Motion:
    """Along a path, with a stop at each of its corners."""

    def __init__(self, path: list[Position], seconds: float = 0.0) -> None:
        self._legs = [_Leg(start, end) for start, end in pairwise(path)]
        self._end = path[-1]
        least = sum(leg.seconds for leg in self._legs)
        self.seconds = max(seconds, least)
        self._haste = least / self.seconds if least else 1.0

    def command(self, elapsed: float, carriage: Carriage) -> Position:
        """Return where to send the carriage, so many seconds after the start."""
        time = elapsed * self._haste
        for leg in self._legs:
            if time < leg.seconds:
                way, speed, acceleration = leg.at(time)
                way += carriage.lead(speed * self._haste, acceleration * self._haste**2)
                return Position(*map(float, leg.start + leg.direction * way))
            time -= leg.seconds
        return self._end


class _Leg:
    """It speeds up, cruises if there is room, and slows down."""

    def __init__(self, start: Position, end: Position) -> None:
        self.start, self._length = np.array(start), math.dist(start, end)
        self.direction = (np.array(end) - self.start) / self._length
        self._rate = ACCELERATION if start.z != end.z else _SIDEWAYS_ACCELERATION
        self._speed = min(TOP_SPEED, math.sqrt(self._length * self._rate))
        self._ramp = self._speed / self._rate
        self.seconds = self._length / self._speed + self._ramp

    def at(self, time: float) -> tuple[float, float, float]:
        """Return the way that it has come, its speed and its acceleration."""
        rate, left = self._rate, self.seconds - time
        if time < self._ramp:
            return rate * time**2 / 2, rate * time, rate
        if left < self._ramp:
            return self._length - rate * left**2 / 2, rate * left, -rate
        return self._speed * (time - self._ramp / 2), self._speed, 0.0
