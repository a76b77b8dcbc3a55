"""Keeps Nav2 on the map of the robot's floor, and at the robot's pose.

Nav2 is wrong about both after an elevator ride, and after a restart, when it takes the map and the
pose of its launch file.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from amr_scheduler.execution.ports import Navigation
from amr_scheduler.execution.waiting import Procedure, TaskError, Waiter
from amr_scheduler.hospital.pose import Pose

COSTMAP_CYCLE = 1.0


@dataclass(frozen=True)
class Fix:
    """Where the robot is known to be."""

    floor: str
    pose: Pose | None = None
    localiser: str = ""
    """The localiser that knows it too; empty until one does."""


class Locator:
    def __init__(self, navigation: Navigation, waiter: Waiter, floor: str) -> None:
        self.fix = Fix(floor)
        self._navigation, self._waiter = navigation, waiter
        self._telling: Procedure[None] | None = None

    @property
    def is_located(self) -> bool:
        return self.fix.pose is not None and "" != self.fix.localiser == self._navigation.localiser

    def move_to(self, floor: str, pose: Pose) -> None:
        if self._telling:
            self._telling.close()
        self.fix, self._telling = Fix(floor, pose), None

    def step(self) -> float:
        """Follow Nav2's pose or put it right, and return when to go on."""
        navigation, fix = self._navigation, self.fix
        if not navigation.localiser:
            return math.inf
        if fix.pose and not self.is_located and not self._telling:
            floor, pose = fix.floor, fix.pose
            self._telling = self._waiter.insist(lambda: self._tell(floor, pose))
        if self._telling:
            try:
                return next(self._telling)
            except StopIteration:
                self._telling = None
        if navigation.pose and (self.is_located or self.fix.pose is None):
            self.fix = Fix(fix.floor, navigation.pose, navigation.localiser)
        return math.inf

    def _tell(self, floor: str, pose: Pose) -> Procedure[None]:
        navigation, waiter, settings = self._navigation, self._waiter, self._waiter.settings
        localiser = navigation.localiser
        yield from waiter.require(navigation.load_map(floor), f"loading the map of floor {floor}")
        sent, stale = waiter.now, navigation.localisation

        def has_taken_it() -> bool:
            # The localiser's pose is latched, and it refuses an initial pose without a word.
            seen = navigation.localisation
            return (
                seen is not None
                and seen is not stale
                and seen.stamp >= sent
                and seen.pose.distance_to(pose) <= settings.pose_tolerance
            )

        while not has_taken_it():
            if waiter.now - sent > settings.reply_timeout:
                raise TaskError(f"the localiser has not taken the pose on floor {floor}")
            navigation.set_pose(pose)
            yield from waiter.until(has_taken_it, settings.status_period)
        yield from waiter.require(navigation.clear_costmaps(), "clearing the costmaps")
        yield from waiter.pause(COSTMAP_CYCLE)
        if navigation.localiser != localiser:
            raise TaskError("the localiser has restarted")
        self.fix = replace(self.fix, localiser=localiser)
