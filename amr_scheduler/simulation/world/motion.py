"""A simulated robot's movement towards one goal."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from amr_scheduler.execution.ports import Reply
from amr_scheduler.hospital.floor_plan import along, length
from amr_scheduler.hospital.pose import Pose

CIRCLE = 1.0
"""Metres from an occupied goal at which Nav2 drives round it, a metre a second."""


@dataclass
class Motion:
    goal: Pose
    path: list[Pose]
    begins: float
    arrives: float
    """At the end of the path."""
    circles: bool = False
    reply: Reply = field(default_factory=Reply)

    @property
    def ends(self) -> float:
        return math.inf if self.circles else self.arrives

    @property
    def nears(self) -> float:
        """When it is as near to the path's end as it would circle."""
        share = max(0.0, 1 - CIRCLE / max(length(self.path), CIRCLE))
        return self.begins + share * (self.arrives - self.begins)

    def time_at(self, metres: float) -> float:
        return self.begins + (self.arrives - self.begins) * metres / (length(self.path) or 1.0)

    def circle(self) -> None:
        end = self.pose_at(self.nears)
        self.begins = self.arrives = self.nears
        self.path, self.circles = [end], True

    def pose_at(self, now: float) -> Pose:
        if now >= self.arrives and self.circles:
            # To and fro, on the side from which it came: the other may be a shaft.
            swing = math.sin((now - self.arrives) / CIRCLE)
            centre = Pose(self.goal.x, self.goal.y, self.goal.heading_to(self.path[-1]) + swing)
            return Pose(CIRCLE, 0.0, math.pi / 2).moved(Pose(), centre)
        if now >= self.arrives:
            return self.path[-1]
        share = (now - self.begins) / (self.arrives - self.begins)
        return along(self.path, share * length(self.path))


def short_of(path: list[Pose], metres: float) -> list[Pose]:
    """Return the path, ending so far from its goal."""
    goal = path[-1]
    kept = [path[0], *(pose for pose in path[1:-1] if pose.distance_to(goal) > metres)]
    back = Pose(goal.x, goal.y, goal.heading_to(kept[-1]))
    return [*kept, Pose(min(metres, kept[-1].distance_to(goal))).moved(Pose(), back)]
