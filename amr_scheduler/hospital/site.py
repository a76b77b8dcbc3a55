"""A hospital as its site file describes it. Metres, seconds, radians and kilograms throughout."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta, tzinfo
from enum import IntEnum
from pathlib import Path
from typing import NamedTuple

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.size import USUAL_SIZE, Size
from amr_scheduler.hospital.vehicle import Vehicle

DOOR_GAP = 0.1
"""Metres between a robot and a cabin's door line, for its localiser's error."""
MAX_APART_GROUPS = 16
"""Of categories that are kept apart. Those that are apart from the same ones are one group."""
_NO_TIME = Normal(0.0)


class Priority(IntEnum):
    ROUTINE = 0
    URGENT = 1
    STAT = 2


class Side(IntEnum):
    """Of a corridor, as a robot sees it. The value is the sign of its y."""

    RIGHT = -1
    MIDDLE = 0
    LEFT = 1


class Waypoint(NamedTuple):
    """A place, a junction, or an elevator on one of its floors."""

    name: str
    floor: str


@dataclass(frozen=True)
class Place:
    floor: str
    pose: Pose
    spots: tuple[Pose, ...] = ()
    """Where robots wait for it, the best first."""


@dataclass(frozen=True)
class Zone:
    """Corridors in which robots cannot pass each other."""

    corridors: tuple[tuple[Waypoint, Waypoint], ...]
    follow: bool = False
    """Several may be in it, going the same way."""
    spots: tuple[Place, ...] = ()
    """Where robots wait for it, at all its ends."""


@dataclass(frozen=True)
class Door:
    between: tuple[Waypoint, Waypoint]
    """The corridor that it is in."""
    pose: Pose
    """Its middle, facing from the first of those to the second."""
    wait: Normal
    """From a robot's request until it is open."""
    width: float = 1.6
    spots: tuple[Pose, ...] = ()
    """Where robots wait for it, on both sides."""

    @property
    def floor(self) -> str:
        return self.between[0].floor


@dataclass(frozen=True)
class Charger:
    place: str
    pose: Pose
    """Where a robot stands to charge, or from where it docks."""
    dock: str = ""
    """Its id in Nav2's docking server."""


@dataclass(frozen=True)
class Landing:
    """An elevator on one floor's map. The cabin's yaw points out of its door."""

    cabin: Pose
    exit: Pose
    """In front of the door. Robots get out to it."""
    spots: tuple[Pose, ...]
    """Where robots wait their turn, clear of the door."""


@dataclass(frozen=True)
class Elevator:
    wait: Normal
    landings: Mapping[str, Landing]
    width: float
    """Of the cabin's inside, along its door."""
    depth: float

    def holds(self, cabin: Pose, pose: Pose, margin: float = 0.0) -> bool:
        """Tell whether a pose is in the cabin that stands at ``cabin``."""
        seen = pose.moved(cabin, Pose())
        return abs(seen.x) < self.depth / 2 + margin and abs(seen.y) < self.width / 2 + margin

    def encloses(self, cabin: Pose, pose: Pose, size: Size) -> bool:
        """Tell whether all of a robot is behind the door line."""
        seen = pose.moved(cabin, Pose())
        # The usual size is a guess, which must not shut a small robot out of a small cabin.
        reach = min(size.reach(seen.yaw), self.depth / 4 if size.is_assumed else math.inf)
        return self.holds(cabin, pose) and seen.x + reach + DOOR_GAP <= self.depth / 2

    def is_clear_of(self, cabin: Pose, pose: Pose, size: Size) -> bool:
        """Tell whether all of a robot is outside, however it turns."""
        return not self.holds(cabin, pose, size.radius + 2 * DOOR_GAP)


@dataclass(frozen=True)
class Peak:
    """Slower hours, in seconds after local midnight. One that ends before it begins wraps."""

    begin: float
    end: float
    pace: float
    ride: float


@dataclass(frozen=True)
class Battery:
    hours: float = 8.0
    """Of work, from full to empty."""
    charge_hours: float = 2.0
    """From empty to full."""
    low: float = 0.2
    """No trip is begun that is expected to end below this charge."""
    charged: float = 0.8
    """The charge at which a robot goes back to work."""


@dataclass(frozen=True)
class Robot:
    capacity: float
    namespace: str
    battery: Battery | None = None
    charger: str | None = None
    """The place where it charges, if that is not its home."""
    bay: Pose | None = None
    """Where it stands at its home, if that is not the place's own pose."""
    size: Size = USUAL_SIZE
    slots: int | None = None
    """Its compartments. None is no limit."""
    carries: frozenset[str] | None = None
    """The categories that it may carry. None is everything."""
    home: str | None = None
    """The place where it starts and rests, if that is not the depot."""
    speed: float = 1.0
    """Relative to the site's pace."""
    vda5050: Vehicle | None = None
    """How it is addressed, if it takes VDA 5050 orders."""


@dataclass(frozen=True)
class Category:
    turnaround: float = math.inf
    """Seconds from ``ready`` that a request without a deadline gets at most."""
    apart_from: frozenset[str] = frozenset()
    """The categories that are never on one robot with it. Each of them names this one too."""


@dataclass(frozen=True)
class Round:
    """A standing order: one request for each destination, at each of its times."""

    destinations: tuple[str, ...]
    at: tuple[float, ...]
    """Seconds after local midnight."""
    days: frozenset[int]
    """Monday is 0."""
    origin: str = ""
    within: float | None = None
    """Seconds until it is late. None is its turnaround."""
    weight: float = 0.0
    priority: Priority = Priority.ROUTINE
    category: str = ""
    slots: int = 1


@dataclass(frozen=True)
class PriorityRule:
    turnaround: float
    """Seconds allowed to a request that names no deadline."""
    factor: float
    """Multiplies both lateness costs."""
    second: float
    """Cost of each second until the item arrives."""


@dataclass(frozen=True)
class Costs:
    robot: float
    late: float
    late_minute: float
    travel_second: float


@dataclass(frozen=True)
class Site:
    name: str
    timezone: tzinfo
    day_start: float
    floors: tuple[str, ...]
    elevations: Mapping[str, float]
    maps: Mapping[str, Path]
    walls: Mapping[str, tuple[tuple[Pose, Pose], ...]]
    depot: str
    places: Mapping[str, Place]
    junctions: Mapping[str, Place]
    corridors: tuple[tuple[Waypoint, Waypoint], ...]
    one_way: tuple[tuple[Waypoint, Waypoint], ...]
    elevators: Mapping[str, Elevator]
    pace: Normal
    ride: Normal
    peaks: tuple[Peak, ...]
    load: Normal
    service: Normal
    robots: Mapping[str, Robot]
    priorities: Mapping[Priority, PriorityRule]
    costs: Costs
    side: Side = Side.RIGHT
    """The one to which robots keep."""
    manoeuvre: Normal = _NO_TIME
    """Seconds that each drive takes beyond its metres: to start, to turn and to stop."""
    categories: Mapping[str, Category] = field(default_factory=dict)
    pickup: Normal | None = None
    """Loading away from the depot, if that differs from ``load``."""
    item: Normal | None = None
    """Each further item at a stop. With None it is loaded in no time, and handed over in full."""
    zones: Mapping[str, Zone] = field(default_factory=dict)
    doors: Mapping[str, Door] = field(default_factory=dict)
    chargers: Mapping[str, Charger] = field(default_factory=dict)
    """Shared by the robots that name none of their own."""
    refuges: tuple[str, ...] = ()
    """The places and junctions at which robots stand in a fire."""
    rounds: Mapping[str, Round] = field(default_factory=dict)

    def waypoint(self, place: str) -> Waypoint:
        return Waypoint(place, self.places[place].floor)

    def home(self, robot: str) -> Waypoint:
        return self.waypoint(self.robots[robot].home or self.depot)

    def charger(self, robot: str) -> Waypoint:
        charger = self.robots[robot].charger
        return self.waypoint(charger) if charger else self.home(robot)

    def is_roomy(self, place: str) -> bool:
        """The depot and the homes are taken to have room for all. Other poses take one robot."""
        return place == self.depot or any(robot.home == place for robot in self.robots.values())

    def pace_of(self, robot: str) -> float:
        """Return a robot's mean seconds per metre, off-peak."""
        return self.pace.mean / self.robots[robot].speed

    def loading(self, place: str, items: int = 1) -> Normal:
        """Return the time that it takes to load so many items at one stop."""
        first = self.load if place == self.depot else self.pickup or self.load
        return first + self.item * (items - 1) if self.item else first

    def positions(self) -> dict[Waypoint, Pose]:
        """Return every waypoint with its position; an elevator's is the centre of its cabin."""
        named = {**self.places, **self.junctions}
        return {Waypoint(name, place.floor): place.pose for name, place in named.items()} | {
            Waypoint(name, floor): landing.cabin
            for name, elevator in self.elevators.items()
            for floor, landing in elevator.landings.items()
        }

    def goal(self, waypoint: Waypoint, robot: str = "") -> Pose:
        """Return where a robot stands at a waypoint; at an elevator, that is its exit."""
        if robot and (bay := self.robots[robot].bay) and waypoint == self.home(robot):
            return bay
        if waypoint.name in self.elevators:
            return self.elevators[waypoint.name].landings[waypoint.floor].exit
        return (self.places.get(waypoint.name) or self.junctions[waypoint.name]).pose

    def levels_between(self, floor: str, other: str) -> int:
        return abs(self.floors.index(floor) - self.floors.index(other))

    def moment(self, day: date, time_of_day: float) -> float:
        return moment_on(day, time_of_day, self.timezone)

    def local(self, moment: float) -> datetime:
        return datetime.fromtimestamp(moment, self.timezone)

    def with_robots(self, count: int) -> Site:
        """Return the site with ``count`` robots like its first, under its own names first."""
        if not self.robots:
            raise InputError("the site has no robot to copy; add one under 'robots'")
        first = next(iter(self.robots.values()))
        names = dict.fromkeys([*self.robots, *(f"amr{n + 1}" for n in range(count))])
        chosen = list(names)[:count]
        bays = {name: r.bay for name, r in self.robots.items() if r.home == first.home}
        vehicles = {name: robot.vda5050 for name, robot in self.robots.items()}
        robots = {
            name: replace(first, namespace=name, bay=bays.get(name), vda5050=vehicles.get(name))
            for name in chosen
        }
        return replace(self, robots=robots)


def moment_on(day: date, time_of_day: float, zone: tzinfo) -> float:
    """Return the POSIX time at which a zone's wall clocks show ``time_of_day``."""
    return (datetime.combine(day, time(), zone) + timedelta(seconds=time_of_day)).timestamp()
