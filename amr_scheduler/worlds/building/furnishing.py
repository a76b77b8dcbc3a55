"""Stands furniture against a floor's walls, where it is in no robot's way."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from itertools import cycle
from random import Random
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.worlds.building import furniture
from amr_scheduler.worlds.building.furniture import Kind
from amr_scheduler.worlds.building.robot_ways import (
    LANES,
    bays_on,
    goals_on,
    line,
    steps_aside,
    ways_on,
)
from amr_scheduler.worlds.building.shapes import THICKNESS, Block, ahead_of, point, xy
from amr_scheduler.worlds.building.walls import FloorWalls

_PITCH = 0.25
"""Metres between the spots along a wall that are tried."""
_ROOM = 6.0
"""Metres from a place within which what can be seen from it belongs to it."""
_AISLE = 1.0
"""Metres that stay free in front of a piece."""
_WARD = [furniture.BED] * 5 + [furniture.TROLLEY, furniture.SEATS, furniture.PLANT]
_DEPOT = [furniture.SHELVES] * 6 + [furniture.TROLLEY] * 2 + [furniture.PLANT]
_CORRIDOR = [furniture.SEATS, furniture.TROLLEY, furniture.SEATS, furniture.PLANT]


class Piece(NamedTuple):
    kind: Kind
    block: Block


class Furnishing:
    def __init__(
        self, site: Site, floor: str, built: FloorWalls, bays: Mapping[str, Pose], radius: float
    ) -> None:
        self.pieces: list[Piece] = []
        self.signs: dict[str, Pose] = {}
        """By place, the spot on a wall's face above which its name stands."""
        goals = [point(goal) for goal in goals_on(site, floor).values()]
        rooms = shapely.get_parts(built.indoors.difference(built.solid()))
        self._rooms = shapely.union_all([room for room in rooms if room.intersects(goals).any()])
        self._free = self._rooms.difference(_kept_clear(site, floor, bays, radius))
        shapely.prepare([self._rooms, self._free])
        self._spots = [
            at for at in _along(built.walls) if self._rooms.covers(point(ahead_of(at, 0.1)))
        ]
        self._solid: list[Any] = []
        self._taken: list[Any] = []
        if self._spots:
            self._tree = KDTree(xy(self._spots))
            self._is_used = np.zeros(len(self._spots), bool)
            for name, place in site.places.items():
                if place.floor == floor:
                    self._room(name, place.pose, _DEPOT if name == site.depot else _WARD)
            self._corridors(ways_on(site, floor))

    def _room(self, name: str, pose: Pose, kinds: list[Kind]) -> None:
        near = self._tree.query_ball_point((pose.x, pose.y), _ROOM, return_sorted=True)
        seen = [n for n in near if self._rooms.covers(line(pose, ahead_of(self._spots[n], 0.1)))]
        self._is_used[seen] = True
        # The counter is what a robot faces when it has arrived.
        facing = ahead_of(pose, _ROOM / 2)
        spots = sorted(
            (self._spots[n] for n in seen), key=lambda at: round(at.distance_to(facing), 3)
        )
        counter = next((at for at in spots if self._put(furniture.COUNTER, at, 0.6)), None)
        if spots:
            self.signs[name] = counter or spots[0]
        # Beds and shelves line the side walls.
        spots.sort(key=lambda at: round(abs(math.cos(at.yaw - pose.yaw))))
        for kind in kinds:
            at = next((at for at in spots if self._put(kind, at, 0.1)), None)
            if at and kind is furniture.BED:
                self._put(furniture.LOCKER, ahead_of(at, 0, 0.87), 0.1)
                self._taken.append(_footprint(kind, at, beside=0.75).polygon())

    def _corridors(self, ways: Any) -> None:
        """Unevenly spaced, so that no stretch looks to a localiser like the next."""
        random, kinds = Random(0), cycle(_CORRIDOR)
        is_near = shapely.distance(ways, shapely.points(xy(self._spots))) < _ROOM
        kind = next(kinds)
        for is_pillars in (False, True):
            is_open = is_near & ~self._is_used
            for number in np.flatnonzero(is_open):
                at = self._spots[number]
                if is_open[number] and self._put(furniture.PILLAR if is_pillars else kind, at, 0.3):
                    gap = 2.5 + 2.5 * random.random() if is_pillars else 6 + 4 * random.random()
                    is_open[self._tree.query_ball_point((at.x, at.y), gap)] = False
                    self._is_used[self._tree.query_ball_point((at.x, at.y), 2.0)] = True
                    kind = next(kinds)

    def _put(self, kind: Kind, at: Pose, beside: float) -> bool:
        """Add a piece if it fits, with free room before and ``beside`` it and a wall behind."""
        block = _footprint(kind, at)
        if not self._free.covers(block.polygon()):
            return False
        around = _footprint(kind, at, beside, _AISLE).polygon()
        back = line(*(ahead_of(at, -THICKNESS / 2, side * kind.width / 2) for side in (1, -1)))
        if not self._rooms.covers(around) or self._rooms.intersects(back):
            return False
        if shapely.intersects(block.polygon(), self._taken).any():
            return False
        if shapely.intersects(around, self._solid).any():
            return False
        self.pieces.append(Piece(kind, block))
        self._solid.append(block.polygon())
        self._taken.append(around)
        return True


def _footprint(kind: Kind, at: Pose, beside: float = 0.0, before: float = 0.0) -> Block:
    # A little off the wall, so that rounding never decides whether it fits.
    centre = ahead_of(at, 0.013 + (kind.depth + before) / 2)
    rounded = Pose(round(centre.x, 4), round(centre.y, 4), round(centre.yaw, 6))
    return Block(rounded, kind.depth + before, kind.width + 2 * beside - 0.014 * bool(beside))


def _along(walls: Iterable[Block]) -> list[Pose]:
    """Return spots on both faces of the walls, which look away from them."""
    return [
        ahead_of(wall.pose, step * _PITCH, side * wall.width / 2, side * math.pi / 2)
        for wall in walls
        for side in (1, -1)
        for step in range(-int(wall.length / 2 / _PITCH), int(wall.length / 2 / _PITCH) + 1)
    ]


def _kept_clear(site: Site, floor: str, bays: Mapping[str, Pose], radius: float) -> Any:
    margin = 2 * radius + 0.4
    # At a place, a second robot stands beside the first and is passed.
    parts = [
        point(p.pose).buffer(margin + 3 * radius) for p in site.places.values() if p.floor == floor
    ]
    parts.append(ways_on(site, floor).buffer(max(LANES, LANES + 2 * (radius - 0.3))))
    drives = [(bay, site.goal(site.home(name))) for name, bay in bays_on(site, floor, bays).items()]
    for elevator in site.elevators.values():
        if landing := elevator.landings.get(floor):
            drives += [(landing.exit, spot) for spot in landing.spots]
            reach = math.hypot(elevator.width, elevator.depth) / 2
            parts.append(line(landing.cabin, landing.exit).buffer(max(reach, LANES)))
    # In a lane they need no more room than the lane has.
    parts += [line(*ends).buffer(radius + 0.25) for ends in steps_aside(site, floor)]
    return shapely.union_all([*parts, *(line(*ends).buffer(margin) for ends in drives)])
