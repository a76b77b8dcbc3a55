"""Positions and headings on one floor's map."""

from __future__ import annotations

import math

from amr_scheduler.values import value


@value
class Pose:
    """Metres and radians in the ``map`` frame of a floor."""

    x: float = 0.0
    y: float = 0.0
    yaw: float = 0.0

    def distance_to(self, other: Pose) -> float:
        return math.hypot(other.x - self.x, other.y - self.y)

    def heading_to(self, other: Pose) -> float:
        return math.atan2(other.y - self.y, other.x - self.x)

    def moved(self, origin: Pose, target: Pose) -> Pose:
        """Return the pose that is to ``target`` what this one is to ``origin``."""
        turn = target.yaw - origin.yaw
        dx, dy = self.x - origin.x, self.y - origin.y
        return Pose(
            target.x + dx * math.cos(turn) - dy * math.sin(turn),
            target.y + dx * math.sin(turn) + dy * math.cos(turn),
            math.remainder(self.yaw + turn, math.tau),
        )
