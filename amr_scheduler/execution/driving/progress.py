"""Whether a robot is getting anywhere. Nav2 can circle an occupied goal, or stand, for ever."""

from __future__ import annotations

import math
from collections.abc import Callable

from amr_scheduler.hospital.pose import Pose

_STRIDE = 0.5
_NEARER = 0.1
_CIRCLE = 1.5
"""Metres from an occupied goal within which Nav2 drives round it."""
_ARC, _INWARDS = 0.6, 0.2
"""A robot that drives so far there, and gets less than so much nearer, is circling."""


class Progress:
    """Near its goal, a robot must get nearer than it has been. Elsewhere new ground counts too.

    Ground is a square metre in one of four directions, so the way back out of a dead end is new.
    """

    def __init__(self, goal: Pose, is_near: Callable[[Pose], bool], pose: Pose, now: float) -> None:
        self.since = now
        """When it last made any."""
        self.is_near = False
        self._goal, self._is_near = goal, is_near
        self._nearest = pose.distance_to(goal)
        self._mark = self._arc_from = self._pose = pose
        self._ground: set[tuple[int, int, int]] = set()

    @property
    def is_circling(self) -> bool:
        return self._pose.distance_to(self._arc_from) > _ARC

    def resume(self, pose: Pose) -> None:
        """Allow another try at the goal from here."""
        self._arc_from = self._pose = pose

    def note(self, pose: Pose, now: float) -> None:
        was_near, self.is_near, self._pose = self.is_near, self._is_near(pose), pose
        metres = pose.distance_to(self._goal)
        is_on_arc = self._arc_from.distance_to(self._goal) - _INWARDS < metres < _CIRCLE
        if not (self.is_near and is_on_arc):
            self._arc_from = pose
        if has_gained := metres < self._nearest - _NEARER:
            self._nearest = metres
        if pose.distance_to(self._mark) >= _STRIDE:
            direction = round(self._mark.heading_to(pose) / (math.pi / 2)) % 4
            ground, self._mark = (math.floor(pose.x), math.floor(pose.y), direction), pose
            has_gained |= ground not in self._ground and not (was_near and self.is_near)
            self._ground.add(ground)
        if has_gained:
            self.since = now
