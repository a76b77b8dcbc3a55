"""What is left of a lane as a robot drives along it.

Nav2's stock tree drops a via pose only if the robot is near it at one of its replannings, three
seconds apart. It turns back for any other, so it is given a shorter list after each.
"""

from __future__ import annotations

from collections.abc import Sequence

from amr_scheduler.execution.driving.lane import SPACING, Via
from amr_scheduler.hospital.pose import Pose

_PASSING = 0.8
"""Metres before a via pose at which it is passed: Nav2 must have heard before the robot is by."""
_ASIDE = 3.0
"""Metres from a via pose within which a robot that swerves still passes it."""
_DENSE = 6
"""Beyond this many via poses only corners are sent, since each costs Nav2 a search."""


class Course:
    def __init__(self, vias: Sequence[Via], goal: Pose) -> None:
        self._vias, self._goal = list(vias), goal

    @property
    def poses(self) -> list[Pose]:
        kept = (via for n, via in enumerate(self._vias) if n < _DENSE or via.is_corner)
        return [*(via.pose for via in kept), self._goal]

    def advance(self, pose: Pose) -> bool:
        """Drop the via poses that a robot at this pose has passed, and tell whether any were."""
        count = len(self._vias)
        if self._vias and pose.distance_to(self._vias[0].pose) > _ASIDE:
            # After a gap in its poses, it may be several further on.
            near = (n for n, via in enumerate(self._vias) if pose.distance_to(via.pose) < SPACING)
            del self._vias[: next(near, 0)]
        while self._vias and _has_passed(pose, self._vias[0].pose):
            del self._vias[0]
        return len(self._vias) < count


def _has_passed(pose: Pose, via: Pose) -> bool:
    return pose.distance_to(via) < _ASIDE and pose.moved(via, Pose()).x > -_PASSING
