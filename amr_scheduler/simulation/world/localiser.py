"""AMCL, as far as it knows: it believes the map and the pose that it is given."""

from __future__ import annotations

from amr_scheduler.hospital.pose import Pose

CAPTURE_DISTANCE = 1.0
"""It finds the truth from an initial pose within this many metres. Floors look alike to it."""


class SimulatedLocaliser:
    """From a wrong pose it goes by the wheels, so the robot drives as if that were true."""

    def __init__(self, floor: str, told: Pose, true: Pose) -> None:
        self.map = floor
        self._error: tuple[Pose, Pose] | None = None
        """A true pose, and where it believed the robot to be then."""
        self.believe(told, true)

    def believe(self, told: Pose, true: Pose) -> None:
        self._error = None if told.distance_to(true) <= CAPTURE_DISTANCE else (true, told)

    def note_ride(self, before: Pose, after: Pose) -> None:
        """A ride turns no wheel."""
        seen = self.seen(before)
        self._error = None if seen == after else (after, seen)

    def seen(self, true: Pose) -> Pose:
        return true.moved(*self._error) if self._error else true

    def true(self, seen: Pose) -> Pose:
        return seen.moved(*reversed(self._error)) if self._error else seen
