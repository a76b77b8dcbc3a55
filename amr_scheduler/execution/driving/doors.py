"""Opens the doors on a robot's way, and closes each once the robot is through, or not coming."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise

from amr_scheduler.execution.driving.clearance import Aim, Clearance
from amr_scheduler.execution.locating import Locator
from amr_scheduler.execution.ports import DoorMode, DoorRequest, Doors
from amr_scheduler.execution.settings import Settings
from amr_scheduler.execution.waiting import TaskError
from amr_scheduler.hospital.passages import DOORWAY, HALF_WIDTH, door_key
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Door, Site

_GAP = 0.6
"""Metres between a waiting robot and the doorway, for the leaves and the goal's tolerance."""
_LEAD = 1.5
"""Metres before that at which it asks."""
_REPEAT_SECONDS, _CLOSINGS = 1.0, 3


class DoorError(TaskError):
    def __init__(self, door: str, reason: str) -> None:
        # Skipped, since it says nothing about the robot or about where it was going.
        super().__init__(f"door {door} {reason}", is_skipped=True)
        self.door = door


class Doorkeeper:
    def __init__(
        self,
        site: Site,
        robot: str,
        doors: Doors | None,
        session: str,
        clearance: Clearance,
        locator: Locator,
        settings: Settings,
    ) -> None:
        self.is_able = doors is not None
        self._all = {door_key(name): (name, door) for name, door in site.doors.items()}
        self._doors, self._session, self._settings = doors, session, settings
        self._clearance, self._locator = clearance, locator
        self._radius = site.robots[robot].size.radius
        self._ahead = ""
        """The door that the robot is about to pass."""
        self._asked: dict[str, float] = {}
        """Since when each door has been asked to open, or been open."""
        self._closings: dict[str, int] = {}
        """How often each is yet to be asked to close."""
        self._due = -math.inf
        self.metres_to_ask = math.inf

    @property
    def unclosed(self) -> tuple[str, ...]:
        return tuple(sorted({*self._asked, *self._closings}))

    @property
    def is_closing(self) -> bool:
        return bool(self._closings)

    def close(self, names: Iterable[str]) -> None:
        """Close these too, as a run before this one may have left them open."""
        self._closings |= {name: _CLOSINGS for name in names if door_key(name) in self._all}

    def short_of_doors(self, aim: Aim, now: float) -> Aim:
        """Return the aim, or one before the first door on the way to it that is not open."""
        self.forget_way()
        crossings = self._clearance.crossings(aim.pose) if aim.pose and self._all else []
        for key, begins, _ in (c for c in crossings if c.passage in self._all):
            (name, door), stop = self._all[key], self._stop_before(self._all[key][1], aim.pose)
            if begins == 0 and (name in self._asked or not self._is_before(door, aim.pose)):
                continue
            # Where the corridor bends, its way may be longer than the robot's, or lead back a bit.
            straight = stop.distance_to(self._locator.fix.pose or Pose())
            self.metres_to_ask = min(begins - self._radius - _GAP, straight) - _LEAD
            if self.metres_to_ask <= 0 or name in self._asked:
                self._ahead, self.metres_to_ask = name, math.inf
                if self._is_open(name, now):
                    continue
            return Aim(stop, key)
        return aim

    def forget_way(self) -> None:
        self._ahead, self.metres_to_ask = "", math.inf

    def step(self, now: float) -> float:
        """Send what is due, and return when something next will be."""
        if self._doors is None or not (self._ahead or self.unclosed):
            return math.inf
        near = self._clearance.passages_within(self._radius)
        kept = {name for name in self.unclosed if door_key(name) in near} | {self._ahead} - {""}
        if kept != self._asked.keys():
            self.close(self._asked.keys() - kept)
            self._asked, self._due = {name: self._asked.get(name, now) for name in kept}, now
        is_due, self._due = (
            now >= self._due,
            now + _REPEAT_SECONDS if now >= self._due else self._due,
        )
        for name, left in list(self._closings.items()):
            is_shut = left < _CLOSINGS and self._doors.door_mode(name) != DoorMode.OPEN
            if name in kept or is_shut or (is_due and not left):
                del self._closings[name]
            elif is_due:
                self._closings[name] -= 1
                self._doors.request_door(DoorRequest(name, self._session, opens=False))
        for name in self._asked if is_due else ():
            self._doors.request_door(DoorRequest(name, self._session, opens=True))
        return self._due if self.unclosed else math.inf

    def _is_open(self, name: str, now: float) -> bool:
        mode = self._doors.door_mode(name) if self._doors else DoorMode.OFFLINE
        # One that is open for somebody else may be about to close.
        if mode == DoorMode.OPEN and name in self._asked:
            self._asked[name] = now
            return True
        if mode == DoorMode.OFFLINE:
            raise DoorError(name, "is offline")
        if now - self._asked.get(name, now) >= self._settings.door_timeout:
            silent = ", and sends no state" * (mode == DoorMode.UNKNOWN)
            raise DoorError(name, f"did not open within {self._settings.door_timeout:g} s{silent}")
        return False

    def _is_before(self, door: Door, goal: Pose | None) -> bool:
        """Tell whether a robot in the doorway has yet to pass the leaves."""
        pose = self._locator.fix.pose or Pose()
        path = self._clearance.path(goal) if goal else []
        outside = next((p for p in path if p.distance_to(door.pose) > 2 * DOORWAY), pose)
        return pose.moved(door.pose, Pose()).x * outside.moved(door.pose, Pose()).x < 0

    def _stop_before(self, door: Door, goal: Pose | None) -> Pose:
        path = self._clearance.path(goal) if goal else []
        sides = [pose.moved(door.pose, Pose()) for pose in path]
        through = (
            a for a, b in pairwise(sides) if a.x * b.x <= 0 and max(abs(a.y), abs(b.y)) < HALF_WIDTH
        )
        side = math.copysign(1.0, next(through, sides[0] if sides else Pose()).x)
        stop = Pose(side * (DOORWAY + self._radius + _GAP), 0.0, math.pi * (side > 0))
        return stop.moved(Pose(), door.pose)
