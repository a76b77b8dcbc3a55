"""Keeps Nav2 on the map of the robot's floor, and at the robot's pose.

Nav2 is wrong about both after an elevator ride, and after a restart, when it takes the map and the
pose of its launch file.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import dataclass, replace

from amr_scheduler.execution.ports import Navigation, as_vehicle
from amr_scheduler.execution.waiting import Procedure, TaskError, Waiter
from amr_scheduler.hospital.pose import Pose

COSTMAP_CYCLE = 1.0
_AT_REST = 0.02
"""Metres and radians between two fresh poses of a robot that stands."""
_REST_PERIODS = 3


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
        self.is_in_transit = False
        """A vehicle is in a cabin that may be moving, and can be on any map meanwhile."""
        self._navigation, self._waiter = navigation, waiter
        self._vehicle = as_vehicle(navigation)
        self._telling: Procedure[None] | None = None
        self._told = ""
        """The localiser that is being told."""

    @property
    def is_located(self) -> bool:
        if self._vehicle and self._vehicle.floor not in ("", self.fix.floor):
            return False
        return self.fix.pose is not None and "" != self.fix.localiser == self._navigation.localiser

    def accept(self, floor: str, pose: Pose) -> None:
        """Take the localiser's word."""
        self._stop_telling()
        self.fix = Fix(floor, pose, self._navigation.localiser)

    def move_to(self, floor: str, pose: Pose) -> None:
        self._stop_telling()
        self.fix, self.is_in_transit = Fix(floor, pose), False

    def come_to_rest(self) -> Procedure[None]:
        """Wait for the pose of the standing robot. AMCL's last is up to 0.25 m and 11° behind."""
        navigation, waiter = self._navigation, self._waiter
        deadline = waiter.now + _REST_PERIODS * waiter.settings.status_period
        poses: list[Pose] = []

        def is_fresh() -> bool:
            return navigation.localisation is not stale

        while len(poses) < 2 or not _is_same(*poses[-2:]):
            stale = navigation.localisation
            if waiter.now >= deadline or not navigation.refresh_pose():
                return
            yield from waiter.until(is_fresh, deadline - waiter.now)
            poses.append(self.fix.pose or Pose())

    def forget_obstacles(self) -> Procedure[None]:
        """Clear the costmaps, in which a door that has opened can stay marked."""
        with suppress(TaskError):
            yield from self._waiter.require(self._navigation.clear_costmaps, "clearing them")

    def step(self) -> float:
        """Follow Nav2's pose or put it right, and return when to go on."""
        navigation, fix = self._navigation, self.fix
        if not navigation.localiser:
            return math.inf
        if self._told != navigation.localiser:
            self._stop_telling()
        if fix.pose and not (self.is_located or self._telling or self.is_in_transit):
            floor, pose, self._told = fix.floor, fix.pose, navigation.localiser
            self._telling = self._waiter.insist(lambda: self._tell(floor, pose))
        if self._telling:
            try:
                return next(self._telling)
            except StopIteration:
                self._telling = None
        if navigation.pose and (self.is_located or self.fix.pose is None):
            self.fix = Fix(fix.floor, navigation.pose, navigation.localiser)
        return math.inf

    def _stop_telling(self) -> None:
        if self._telling:
            self._telling.close()
        self._telling = None

    def _tell(self, floor: str, pose: Pose) -> Procedure[None]:
        navigation, waiter, settings = self._navigation, self._waiter, self._waiter.settings
        doing = f"loading the map of floor {floor}"
        yield from waiter.require(lambda: navigation.load_map(floor), doing)
        sent, stale = waiter.now, navigation.localisation

        def has_taken_it() -> bool:
            # The localiser's pose is latched, and it refuses an initial pose without a word.
            seen = navigation.localisation
            is_new = seen is not stale
            return bool(seen and is_new and seen.pose.distance_to(pose) <= settings.pose_tolerance)

        while not has_taken_it():
            if waiter.now - sent > settings.reply_timeout:
                raise TaskError(f"the localiser has not taken the pose on floor {floor}")
            navigation.set_pose(pose)
            yield from waiter.until(has_taken_it, settings.status_period)
        yield from waiter.require(navigation.clear_costmaps, "clearing the costmaps")
        yield from waiter.pause(COSTMAP_CYCLE)
        self.fix = replace(self.fix, localiser=self._told)


def _is_same(pose: Pose, other: Pose) -> bool:
    step = pose.moved(other, Pose())
    return max(abs(step.x), abs(step.y), abs(step.yaw)) <= _AT_REST
