"""A robot with Nav2 and AMCL, as an executor sees it.

It is strict about what real ones would get lost or stuck by: a wrong map, a missing initial pose,
and closed elevator doors. Its quirks make it misbehave as they do.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from dataclasses import dataclass
from itertools import pairwise

from amr_scheduler.execution.ports import Localisation, Reply
from amr_scheduler.hospital.floor_plan import length
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.simulation.battery import SimulatedBattery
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


@dataclass
class Quirks:
    is_blocked: bool = False
    """Every new goal is aborted."""
    rejects: bool = False
    """It seems active, and takes no goal."""
    has_broken_maps: bool = False
    cancel_seconds: float = 0.0
    map_seconds: float = 0.0
    short_metres: float = 0.0
    """By which a goal that succeeds is missed."""


class SimulatedRobot:
    def __init__(
        self,
        travel: Travel,
        name: str,
        elevators: Collection[SimulatedElevator],
        unreachable: Collection[str],
        delays: Delays,
        clock: Callable[[], float],
    ) -> None:
        site = travel.site
        self._travel, self._elevators, self._delays, self._clock = travel, elevators, delays, clock
        self._unreachable = unreachable
        self.floor = travel.depot.floor
        self._standing = self._bay = site.goal(travel.depot, name)
        self.quirks = Quirks()
        self._drive: _Drive | None = None
        self._events: dict[str, tuple[float, Callable[[], None]]] = {}
        self._launches = 0
        self.launch()
        charger = site.waypoint(site.robots[name].charger or site.depot)
        self._charger = charger.floor, site.goal(charger, name)
        self.cells = SimulatedBattery(site.robots[name].battery, clock())
        self._dock()

    @property
    def pose(self) -> Pose:
        """Where Nav2 believes it to be. After a ride, that is still on the old floor's map."""
        return self.true_pose if self._is_localised else self.localisation.pose

    @property
    def true_pose(self) -> Pose:
        return self._drive.pose_at(self._clock()) if self._drive else self._standing

    @property
    def localiser(self) -> str:
        return f"launch {self._launches}"

    @property
    def due(self) -> float:
        drive = self._drive.ends if self._drive else math.inf
        return min(drive, *(due for due, _ in self._events.values())) if self._events else drive

    @property
    def battery(self) -> float:
        return self.cells.charge(self._clock())

    @property
    def takes_goals(self) -> bool:
        return self.is_active and not self.quirks.rejects

    def put(self, floor: str, pose: Pose) -> None:
        """Set it down somewhere, with its Nav2 knowing where."""
        self._stop(False, "the robot was moved")
        self.floor = self._map = floor
        self._standing, self._is_localised = pose, True
        self.localisation = Localisation(pose, self._clock())
        self._dock()

    def launch(self) -> None:
        """Start Nav2 with the map and the initial pose of its launch file."""
        self._launches += 1
        self._map = self._travel.depot.floor
        is_near = self._standing.distance_to(self._bay) <= CAPTURE_DISTANCE
        self._is_localised = is_near and self.floor == self._map
        self.localisation = Localisation(self._bay, self._clock())
        self.is_running = self.is_active = True

    def kill(self) -> None:
        """End Nav2. Its goal never gets a result."""
        if self._drive:
            self._drive.reply = Reply()
        self._stop(False)
        self._events.clear()
        self.is_running = self.is_active = False

    def set_active(self, is_active: bool) -> None:
        self.is_active = is_active and self.is_running
        if not is_active:
            self._stop(False, "the navigator was deactivated")

    def why_not_ready(self) -> str | None:
        return None if self.is_active else "Nav2 is not active"

    def go_to(self, goal: Pose) -> Reply:
        if not self.takes_goals:
            return Reply(False, "Nav2 rejected the goal", rejected=True)
        if "cancel" in self._events:
            return Reply(False, "the goal was ended along with the cancelled one")
        self._stop(False, "a newer goal took over")
        now, start = self._clock(), self._standing
        path = self._travel.floor_plans[self.floor].path(start, goal)
        if self._map != self.floor or not self._is_localised:
            return Reply(False, "the robot is not localised on this floor's map")
        if self.battery == 0:
            return Reply(False, "the battery is empty")
        if path is None or self.quirks.is_blocked or self._is_shut(start) or self._is_shut(goal):
            return Reply(False, "no valid path")
        # Nav2 cuts the corner to a spot or a bay beside the corridor.
        path = [start, *path[2:-2], goal]
        if short := self.quirks.short_metres:
            back = Pose(goal.x, goal.y, goal.heading_to(start))
            path = [start, Pose(min(short, start.distance_to(goal))).moved(Pose(), back)]
        self._drive = _Drive(path, now, now + self._delays.drive(now, length(path)), Reply())
        self._dock()
        return self._drive.reply

    def cancel(self) -> None:
        if self._drive and "cancel" not in self._events:
            self._after(
                "cancel", self.quirks.cancel_seconds, lambda: self._stop(False, "cancelled")
            )

    def load_map(self, floor: str) -> Reply:
        reply = Reply()

        def load() -> None:
            if not self.quirks.has_broken_maps:
                self._map, self._is_localised = floor, False
            reply.settle(not self.quirks.has_broken_maps, "it is missing or damaged")

        if "map" in self._events:
            return Reply(False, "the map server is busy")
        if self.is_running:
            self._after("map", self.quirks.map_seconds, load)
        return reply

    def set_pose(self, pose: Pose) -> None:
        def scan() -> None:
            self.localisation = Localisation(self.pose, self._clock())

        if self.is_running:
            self._is_localised = pose.distance_to(self.true_pose) <= CAPTURE_DISTANCE
            if self._is_localised:
                self._after("scan", SCAN_PERIOD, scan)

    def clear_costmaps(self) -> Reply:
        return Reply(True) if self.is_running else Reply()

    def advance(self) -> None:
        """Do what is due now."""
        now = self._clock()
        if self._drive and self._drive.ends <= now:
            self._stop(True)
        for name, (due, action) in list(self._events.items()):
            if due <= now:
                self._events.pop(name, None)
                action()

    def carry(self, elevator: SimulatedElevator) -> None:
        """Move with a cabin that is about to arrive, if the robot is in it."""
        origin, target = elevator.state.floor, elevator.state.destination
        if self.floor == origin != target and elevator.holds(origin, self.true_pose):
            self._stop(False, "the elevator moved")
            cabins = elevator.landings[origin].cabin, elevator.landings[target].cabin
            self.floor, self._standing = target, self._standing.moved(*cabins)
            self._is_localised = False

    def _after(self, name: str, seconds: float, action: Callable[[], None]) -> None:
        if seconds:
            self._events[name] = self._clock() + seconds, action
        else:
            action()

    def _dock(self) -> None:
        floor, pose = self._charger
        is_near = self.floor == floor and self._standing.distance_to(pose) < CAPTURE_DISTANCE
        self.cells.set_docked(is_near and not self._drive, self._clock())

    def _is_shut(self, pose: Pose) -> bool:
        places = (self._travel.site.places[name] for name in self._unreachable)
        return any(
            place.floor == self.floor and place.pose.distance_to(pose) < CAPTURE_DISTANCE
            for place in places
        ) or any(
            e.holds(self.floor, pose) and not e.is_open_at(self.floor) for e in self._elevators
        )

    def _stop(self, success: bool, reason: str = "") -> None:
        if self._drive:
            self._standing = self.true_pose
            self.localisation = Localisation(self._standing, self._clock())
            self._drive.reply.settle(success, reason)
            self._drive = None
            self._events.pop("cancel", None)
            self._dock()
