"""Poses at which a robot might wait for something, the best first. Not all of them are free."""

from __future__ import annotations

import cmath
import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import starmap
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from amr_scheduler.formats.site.standing_room import CLEARANCE, StandingRoom
from amr_scheduler.hospital.passages import DOORWAY
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Door, Elevator, Landing, Side, Site, Waypoint

FIRST = 2.5
"""Metres from a pose or a passage to its first spot."""
_REACH, _STEP = 12.0, 0.5
"""Metres within which spots are sought, and between those that are tried."""
_HALF_GAP = 0.35
"""Metres between the middle line and a robot in its lane."""
_PASSING = 0.15
"""Metres between a robot in its lane and one that stands clear of it."""
_OPENING = 0.75
_LOBBY_PITCH, _FIRST_ROW = 1.2, 0.9
_BEARINGS = np.linspace(0, math.tau, 10, endpoint=False)
_NEIGHBOURS = 12


class Candidate(NamedTuple):
    pose: Pose
    origin: Pose
    """From where a robot steps to it."""
    beside: frozenset[Waypoint] | None = None
    """Its corridor."""


class _Step(NamedTuple):
    """A point on the walk back: ``along`` metres from ``near`` on the corridor to ``far``."""

    metres: float
    near: Waypoint
    far: Waypoint
    along: float


def at_landing(elevator: Elevator, landing: Landing) -> Iterator[Pose]:
    """Yield them beside the way out, and then in line behind the exit."""
    door, side = elevator.depth / 2, elevator.width / 2 + CLEARANCE + 0.1
    beside = [(row, column) for column in range(2) for row in range(2)]
    points = [
        Pose(door + _FIRST_ROW + row * _LOBBY_PITCH, sign * (side + column * _LOBBY_PITCH))
        for row, column in beside
        for sign in (1, -1)
    ]
    beyond = landing.cabin.distance_to(landing.exit)
    for point in (*points, *(Pose(beyond + place * _LOBBY_PITCH) for place in (1, 2))):
        spot = point.moved(Pose(), landing.cabin)
        yield replace(spot, yaw=spot.heading_to(landing.exit))


class Approaches:
    """The ways by which robots arrive at things on one floor."""

    def __init__(self, site: Site, floor: str, room: StandingRoom) -> None:
        self._site, self._room = site, room
        self._at = {at: pose for at, pose in site.positions().items() if at.floor == floor}
        pairs = [*site.corridors, *(pair[::-1] for pair in site.corridors), *site.one_way]
        pairs = [pair for pair in dict.fromkeys(pairs) if pair[0].floor == floor]
        self._has_corridors = bool(pairs)
        narrow = {frozenset(pair) for zone in site.zones.values() for pair in zone.corridors}
        self._sources: dict[Waypoint, list[Waypoint]] = defaultdict(list)
        for source, target in pairs:
            if frozenset((source, target)) not in narrow:
                self._sources[target].append(source)
        self._doors: dict[frozenset[Waypoint], list[Pose]] = defaultdict(list)
        for door in site.doors.values():
            self._doors[frozenset(door.between)].append(door.pose)

    def to_waypoint(self, at: Waypoint, metres: float = 0.0) -> Iterator[Candidate]:
        """``metres`` lie between it and what robots wait for."""
        if not self._has_corridors:
            return self._round(at)
        return self._back([_Step(metres, at, far, 0.0) for far in self._sources[at]])

    def to_door(self, door: Door, far: Waypoint) -> Iterator[Candidate]:
        """Yield those on the side of ``far``."""
        near = door.between[door.between[0] == far]
        step = _Step(0.0, near, far, self._at[near].distance_to(door.pose) + 1e-6)
        return self._back([step._replace(metres=-DOORWAY)] if far in self._sources[near] else [])

    def _back(self, steps: list[_Step]) -> Iterator[Candidate]:
        passed = {step.near for step in steps}
        heapq.heapify(steps)
        while steps and steps[0].metres <= _REACH:
            metres, near, far, along = heapq.heappop(steps)
            corridor, start, end = frozenset((near, far)), self._at[near], self._at[far]
            length = start.distance_to(end)
            following = max(FIRST, (metres // _STEP + 1) * _STEP)
            if metres >= FIRST and along < length:
                share = along / length
                x, y = start.x + share * (end.x - start.x), start.y + share * (end.y - start.y)
                if candidate := self._beside(Pose(x, y, end.heading_to(start)), corridor):
                    yield candidate
                    if self._room.is_taken(candidate.pose):  # It has become a spot.
                        following = metres + self._room.pitch
            reached = along + following - metres
            doors = self._doors.get(corridor, ())
            if any(along <= start.distance_to(door) <= reached for door in doors):
                continue
            if reached < length:
                heapq.heappush(steps, _Step(following, near, far, reached))
            elif far not in passed:
                passed.add(far)
                for source in self._sources[far]:
                    if source not in passed:
                        heapq.heappush(steps, _Step(metres + length - along, far, source, 0.0))

    def _beside(self, middle: Pose, corridor: frozenset[Waypoint]) -> Candidate | None:
        side, room, heading = self._site.side or Side.RIGHT, self._room, cmath.rect(1, middle.yaw)

        def at(x: float, y: float) -> Pose:
            point = complex(middle.x, middle.y) + complex(x, side * y) * heading
            return Pose(point.real, point.imag, middle.yaw)

        inner = room.width / 2 + _HALF_GAP
        outer = inner + room.width + _PASSING
        in_lane, clear = at(0.0, inner), at(0.0, outer)
        if room.is_taken(in_lane) and room.is_taken(clear):
            return None  # Asking the walls costs more.
        # Also before and behind it, or the opening to a room would pass for a wider corridor.
        around = (-_OPENING, 0.0), (-_OPENING, outer), (_OPENING, outer), (_OPENING, 0.0)
        is_wide = room.is_walled(middle, clear) and room.has_room(*starmap(at, around))
        pose = clear if is_wide else in_lane
        return None if room.is_taken(pose) else Candidate(pose, middle, corridor)

    def _round(self, at: Waypoint) -> Iterator[Candidate]:
        """Robots come in straight lines, so the best is furthest from the bearing of any other."""
        centre, (tree, hubs) = self._at[at], self._others
        _, nearest = tree.query((centre.x, centre.y), range(1, min(_NEIGHBOURS, tree.n) + 1))
        x, y = (tree.data[[*nearest, *hubs]] - (centre.x, centre.y)).T
        ways = np.arctan2(y, x)[np.hypot(x, y) > 1e-6]
        nearness = np.cos(_BEARINGS[:, None] - ways).max(axis=1, initial=-1.0).round(6)
        for bearing in _BEARINGS[np.argsort(nearness, kind="stable")].tolist():
            spot = Pose(FIRST, 0.0, math.pi).moved(Pose(), Pose(centre.x, centre.y, bearing))
            yield Candidate(spot, centre)

    @cached_property
    def _others(self) -> tuple[KDTree, list[int]]:
        """Return all waypoints, and which of them robots come from however far away they are."""
        hubs = {self._site.depot, *self._site.elevators}
        tree = KDTree([(goal.x, goal.y) for goal in map(self._site.goal, self._at)])
        return tree, [index for index, at in enumerate(self._at) if at.name in hubs]
