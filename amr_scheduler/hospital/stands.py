"""Where on a floor a robot can stand without being in anybody's way."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from amr_scheduler.hospital.floor_plan import FloorPlan
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site, Waypoint

LOOKAHEAD = 8.0
"""Metres before its stand at which a robot asks to go further, so that it need not stop."""
AT_STAND = 1.0
"""Metres within which a robot is on a stand."""
BRAKING = 0.7
"""Metres in which a robot can stop."""
CLEAR = 0.6
"""Metres that a stand keeps from a passage."""
_LANE, _PITCH, _FROM_CORNERS = 0.65, 1.6, 2.0
_APART = 1.3


class Stand(NamedTuple):
    key: str
    """Under which it is reserved; empty where there is room for all."""
    floor: str
    pose: Pose
    arrives: str = ""
    """The place, junction or elevator that a robot has reached there."""


def place_key(name: str) -> str:
    return f"place {name}"


def spot_at(floor: str, pose: Pose, arrives: str = "") -> Stand:
    return Stand(f"spot {floor} {pose.x:.1f} {pose.y:.1f}", floor, pose, arrives)


class Stands:
    """The site's spots, and lay-bys: further spots in the lanes of all wide corridors."""

    def __init__(self, site: Site, floor: str, plan: FloorPlan) -> None:
        self._site, self._floor, self._plan = site, floor, plan

    def spots(self, poses: Iterable[Pose], arrives: str = "") -> list[Stand]:
        passages = self._plan.passages
        return [spot_at(self._floor, p, arrives) for p in poses if not passages.at(p, CLEAR)]

    def around(self, pose: Pose, reach: float = math.inf) -> list[Stand]:
        """Return the spots and lay-bys within reach, the nearest first."""
        lay_bys = self.lay_bys if self._plan.corridors else self._clear(self._grid(pose))
        near = (
            stand for stand in (*self._given, *lay_bys) if pose.distance_to(stand.pose) <= reach
        )
        return sorted(near, key=lambda stand: pose.distance_to(stand.pose))

    def refuges(self, pose: Pose) -> Iterator[list[Stand]]:
        """Yield the stands of each of the floor's refuges, the nearest refuge first."""
        site = self._site
        own = (Waypoint(name, self._floor) for name in site.refuges)
        for at in sorted(
            (at for at in own if at in self._plan.index),
            key=lambda at: pose.distance_to(site.goal(at)),
        ):
            middle = spot_at(self._floor, site.goal(at))
            first = middle._replace(key=place_key(at.name)) if at.name in site.places else middle
            yield [first] * (not self._plan.passages.at(first.pose, CLEAR)) + self.around(
                first.pose, LOOKAHEAD
            )

    def is_for_work(self, pose: Pose, apart_from: Pose) -> bool:
        """Tell whether a pose is on a place or a charger, other than the one at ``apart_from``."""
        site, floor = self._site, self._floor
        places = (place.pose for place in site.places.values() if place.floor == floor)
        chargers = (c.pose for c in site.chargers.values() if site.places[c.place].floor == floor)
        others = (other for other in (*places, *chargers) if other.distance_to(apart_from) > 0.1)
        return any(pose.distance_to(other) <= AT_STAND for other in others)

    @cached_property
    def _given(self) -> list[Stand]:
        site, floor = self._site, self._floor
        poses = [p for place in site.places.values() if place.floor == floor for p in place.spots]
        poses += [s.pose for zone in site.zones.values() for s in zone.spots if s.floor == floor]
        poses += [p for door in site.doors.values() if door.floor == floor for p in door.spots]
        landings = (e.landings[floor] for e in site.elevators.values() if floor in e.landings)
        return self.spots([*poses, *(p for at in landings for p in at.spots if p != at.exit)])

    @cached_property
    def _taken(self) -> list[Pose]:
        site, floor = self._site, self._floor
        bays = (site.goal(site.home(r), r) for r in site.robots if site.home(r).floor == floor)
        chargers = (c.pose for c in site.chargers.values() if site.places[c.place].floor == floor)
        named = (site.goal(at) for at in self._plan.index)
        return [*named, *bays, *chargers, *(stand.pose for stand in self._given)]

    @cached_property
    def lay_bys(self) -> list[Stand]:
        poses = []
        for a, b in self._plan.corridors:
            start, room = Pose(a.x, a.y, a.heading_to(b)), a.distance_to(b) - 2 * _FROM_CORNERS
            for number in range(math.floor(room / (2 * _PITCH)) + 1):
                # On alternate sides, and so far apart that a robot can weave between them.
                side = (-1) ** number
                yaw = math.pi * (side == -self._site.side)
                beside = Pose(_FROM_CORNERS + number * 2 * _PITCH, side * _LANE, yaw)
                poses.append(beside.moved(Pose(), start))
        return self._clear(poses)

    def _grid(self, pose: Pose) -> Iterator[Pose]:
        """For a floor without corridors. It is the same grid from wherever a robot looks."""
        column, row, cells = round(pose.x / _PITCH), round(pose.y / _PITCH), range(-4, 5)
        return (Pose((column + i) * _PITCH, (row + j) * _PITCH) for i in cells for j in cells)

    def _clear(self, poses: Iterable[Pose]) -> list[Stand]:
        cabins = [
            (elevator, elevator.landings[self._floor].cabin)
            for elevator in self._site.elevators.values()
            if self._floor in elevator.landings
        ]
        return self.spots(
            pose
            for pose in poses
            if all(pose.distance_to(other) >= _APART for other in self._taken)
            if not any(elevator.holds(cabin, pose, 2 * _APART) for elevator, cabin in cabins)
        )


class SiteStands(dict[str, Stands]):
    """By floor. Each is made when it is first needed."""

    def __init__(self, site: Site, plans: dict[str, FloorPlan]) -> None:
        super().__init__()
        self._site, self._plans = site, plans

    def __missing__(self, floor: str) -> Stands:
        self[floor] = Stands(self._site, floor, self._plans[floor])
        return self[floor]
