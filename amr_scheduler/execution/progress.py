"""Whether a robot is getting anywhere. Nav2 can circle an occupied goal, or stand, for ever."""

from __future__ import annotations

import math
from collections.abc import Callable

from amr_scheduler.hospital.pose import Pose

_STRIDE = 0.5
_NEARER = 0.1
_CIRCLING = 0.7
"""Metres that a robot may drive near its goal without getting nearer."""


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
        self._mark = self._gained_at = self._pose = pose
        self._ground: set[tuple[int, int, int]] = set()

    @property
    def is_circling(self) -> bool:
        return self.is_near and self._pose.distance_to(self._gained_at) > _CIRCLING

    def resume(self, pose: Pose) -> None:
        """Allow another try at the goal from here."""
        self._gained_at = self._pose = pose

    def note(self, pose: Pose, now: float) -> None:
        was_near, self.is_near, self._pose = self.is_near, self._is_near(pose), pose
        has_gained = pose.distance_to(self._goal) < self._nearest - _NEARER
        if has_gained:
            self._nearest = pose.distance_to(self._goal)
        if pose.distance_to(self._mark) >= _STRIDE:
            direction = round(self._mark.heading_to(pose) / (math.pi / 2)) % 4
            ground, self._mark = (math.floor(pose.x), math.floor(pose.y), direction), pose
            has_gained |= ground not in self._ground and not (was_near and self.is_near)
            self._ground.add(ground)
        if has_gained:
            self.since, self._gained_at = now, pose
