"""A robot with Nav2 and AMCL, as an executor sees it.

It is strict about what real ones would get lost or stuck by: a wrong map, a missing initial pose,
and closed elevator doors.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import pairwise

from amr_scheduler.execution.ports import Localisation, Reply
from amr_scheduler.hospital.floor_plan import length
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Robot
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.simulation.delays import Delays
from amr_scheduler.simulation.elevator import SimulatedElevator

SCAN_PERIOD = 0.1
CAPTURE_DISTANCE = 1.0
"""AMCL finds the robot from an initial pose within this many metres of the truth."""


@dataclass
class _Drive:
    path: list[Pose]
    begins: float
    ends: float
    reply: Reply

    def pose_at(self, now: float) -> Pose:
        if now >= self.ends:
            return self.path[-1]
        left = length(self.path) * (now - self.begins) / (self.ends - self.begins)
        for a, b in pairwise(self.path):
            if left < a.distance_to(b):
                return Pose(left).moved(Pose(), Pose(a.x, a.y, a.heading_to(b)))
            left -= a.distance_to(b)
        return self.path[-1]


class SimulatedRobot:
    def __init__(
        self,
        travel: Travel,
        robot: Robot,
        elevators: Collection[SimulatedElevator],
        delays: Delays,
        clock: Callable[[], float],
    ) -> None:
        self.floor = self._map = travel.depot.floor
        self._standing = travel.site.goal(travel.depot)
        self.localisation = Localisation(self._standing, clock())
        self._travel, self._elevators, self._delays, self._clock = travel, elevators, delays, clock
        self._drive: _Drive | None = None
        self._is_localised = True
        self._scan = math.inf
        self.is_blocked = False
        """Every new goal is aborted."""
        self._is_active = True
        self.pack = robot.battery
        """How the battery really behaves; None if it reports no charge."""
        self._charger = travel.site.places[robot.charger or travel.site.depot]
        self._charge, self._charge_time = 1.0, clock()

    @property
    def pose(self) -> Pose:
        """Where Nav2 believes it to be. After a ride, that is still on the old floor's map."""
        return self.true_pose if self._is_localised else self.localisation.pose

    @property
    def true_pose(self) -> Pose:
        return self._drive.pose_at(self._clock()) if self._drive else self._standing

    @property
    def due(self) -> float:
        return min(self._scan, self._drive.ends if self._drive else math.inf)

    @property
    def battery(self) -> float:
        """It charges while it stands at its charger, and drains at all other times."""
        if self.pack is None:
            return -1.0
        is_near = self._standing.distance_to(self._charger.pose) < CAPTURE_DISTANCE
        is_docked = is_near and not self._drive and self.floor == self._charger.floor
        hours = (self._clock() - self._charge_time) / 3600
        change = hours / self.pack.charge_hours if is_docked else -hours / self.pack.hours
        return min(1.0, max(0.0, self._charge + change))

    def set_active(self, is_active: bool) -> None:
        self._is_active = is_active
        if not is_active:
            self._stop(False, "the navigator was deactivated")

    def why_not_ready(self) -> str | None:
        return None if self._is_active else "Nav2 is not active"

    def go_to(self, goal: Pose) -> Reply:
        self._stop(False, "a newer goal took over")
        now, start = self._clock(), self._standing
        path = self._travel.floor_plans[self.floor].path(start, goal)
        if self._map != self.floor or not self._is_localised:
            return Reply(False, "the robot is not localised on this floor's map")
        if self.battery == 0:
            return Reply(False, "the battery is empty")
        if path is None or self.is_blocked or self._is_shut(start) or self._is_shut(goal):
            return Reply(False, "no valid path")
        self._note_charge()
        self._drive = _Drive(path, now, now + self._delays.drive(now, length(path)), Reply())
        return self._drive.reply

    def cancel(self) -> None:
        self._stop(False, "cancelled")

    def load_map(self, floor: str) -> Reply:
        self._map, self._is_localised = floor, False
        return Reply(True)

    def set_pose(self, pose: Pose) -> None:
        self._is_localised = pose.distance_to(self.true_pose) <= CAPTURE_DISTANCE
        self._scan = self._clock() + SCAN_PERIOD if self._is_localised else math.inf

    def clear_costmaps(self) -> Reply:
        return Reply(True)

    def advance(self) -> None:
        """Do what is due now."""
        now = self._clock()
        if self._drive and self._drive.ends <= now:
            self._stop(True)
        if self._scan <= now:
            self._scan, self.localisation = math.inf, Localisation(self.pose, now)

    def carry(self, elevator: SimulatedElevator) -> None:
        """Move with a cabin that is about to arrive, if the robot is in it."""
        origin, target = elevator.state.floor, elevator.state.destination
        if self.floor == origin != target and elevator.holds(origin, self.true_pose):
            self._stop(False, "the elevator moved")
            cabins = elevator.landings[origin].cabin, elevator.landings[target].cabin
            self.floor, self._standing = target, self._standing.moved(*cabins)
            self._is_localised = False

    def _note_charge(self) -> None:
        if self.pack:
            self._charge, self._charge_time = self.battery, self._clock()

    def _is_shut(self, pose: Pose) -> bool:
        return any(
            e.holds(self.floor, pose) and not e.is_open_at(self.floor) for e in self._elevators
        )

    def _stop(self, success: bool, reason: str = "") -> None:
        if self._drive:
            self._note_charge()
            self._standing = self.true_pose
            self.localisation = Localisation(self._standing, self._clock())
            self._drive.reply.settle(success, reason)
            self._drive = None
