"""Shapes on a floor's map."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from shapely import Point, Polygon

from amr_scheduler.hospital.pose import Pose

THICKNESS = 0.1
"""Of a wall."""
HEIGHT = 1.2
"""Of a wall: above a robot, and low enough to look over."""
SLAB = 0.2
"""The thickness of a floor."""


@dataclass(frozen=True)
class Block:
    """A rectangle. Its pose is its centre, and faces along its length."""

    pose: Pose
    length: float
    width: float = THICKNESS

    def corners(self) -> list[Pose]:
        """Return them from the front left round the back to the front right."""
        x, y = self.length / 2, self.width / 2
        return [ahead_of(self.pose, *at) for at in ((x, y), (-x, y), (-x, -y), (x, -y))]

    def polygon(self) -> Any:
        return Polygon(xy(self.corners()))


def ahead_of(pose: Pose, x: float, y: float = 0.0, turn: float = 0.0) -> Pose:
    return Pose(x, y, turn).moved(Pose(), pose)


def point(pose: Pose) -> Any:
    return Point(pose.x, pose.y)


def xy(poses: Iterable[Pose]) -> list[tuple[float, float]]:
    return [(pose.x, pose.y) for pose in poses]
