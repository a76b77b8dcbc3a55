"""A robot's outline on the floor."""

from __future__ import annotations

import math
from dataclasses import dataclass


@dataclass(frozen=True)
class Size:
    """A circle or a rectangle, with the robot's pose at its centre."""

    length: float
    width: float
    is_round: bool = False
    is_assumed: bool = False

    @classmethod
    def circle(cls, radius: float) -> Size:
        return cls(2 * radius, 2 * radius, is_round=True)

    @property
    def radius(self) -> float:
        """Of the circle in which it turns."""
        return self.length / 2 if self.is_round else math.hypot(self.length, self.width) / 2

    def reach(self, bearing: float) -> float:
        """Return how far it sticks out in a direction, given from straight ahead."""
        if self.is_round:
            return self.radius
        return (abs(math.cos(bearing)) * self.length + abs(math.sin(bearing)) * self.width) / 2


USUAL_SIZE = Size(0.6, 0.6, is_round=True, is_assumed=True)
"""Assumed of a robot whose size the site file does not give."""
