"""Places the floors in the world so that the elevators' shafts line up."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace
from itertools import count, pairwise, product
from typing import Any, NamedTuple

import shapely

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Elevator, Site
from amr_scheduler.worlds.building.robot_ways import LANES, corridors_on, goals_on, line
from amr_scheduler.worlds.building.shapes import HEIGHT, THICKNESS, Block, ahead_of, point

_CROSSING = HEIGHT + 0.1
"""Metres above a floor at which a cabin moves sideways: over the walls, and under the next slab."""
_SWERVE = 1.0
"""Metres between the spots that are tried for a shaft whose own spot is taken."""


class Position(NamedTuple):
    """Of a cabin's floor, in the world."""

    x: float
    y: float
    z: float
    yaw: float

    @property
    def pose(self) -> Pose:
        return Pose(self.x, self.y, self.yaw)


@dataclass(frozen=True)
class Shaft:
    elevator: Elevator
    number: int
    """It stands for the elevator's name in topics, which cannot hold every character."""
    cabins: dict[str, Pose]
    """On the map of each floor that it serves or passes, from the bottom up."""
    stops: dict[str, Position]
    """The same in the world."""

    def plan(self, floor: str, around: float = 0.0, ahead: float = 0.0) -> Any:
        """Return the cabin's inside, grown behind and to the sides, and through its door."""
        return _plan(self.elevator, self.cabins[floor], around, ahead)

    def path(self, start: str, goal: str) -> list[Position]:
        """Return the positions between which the cabin moves in straight lines."""
        floors = list(self.stops)
        first, last = floors.index(start), floors.index(goal)
        stops = list(self.stops.values())[min(first, last) : max(first, last) + 1]
        path = [stops[0]]
        for below, above in pairwise(stops):
            if self._is_askew(below, above):
                path += [at._replace(z=below.z + _CROSSING) for at in (below, above)]
        path.append(stops[-1])
        return path if first < last else path[::-1]

    @property
    def is_straight(self) -> bool:
        return not any(self._is_askew(*pair) for pair in pairwise(self.stops.values()))

    def _is_askew(self, below: Position, above: Position) -> bool:
        """Tell whether a straight ride would scrape by more than a wall's thickness."""
        swing = (
            abs(above.yaw - below.yaw) * math.hypot(self.elevator.width, self.elevator.depth) / 2
        )
        return below.pose.distance_to(above.pose) + swing > THICKNESS


def origins_of(site: Site) -> dict[str, Pose]:
    """Return where each floor's map lies in the world."""
    origins: dict[str, Pose] = {}
    for lowest in site.floors:
        joined = [] if lowest in origins else [lowest]
        origins.setdefault(lowest, Pose())
        for floor in joined:
            for other in [other for other in site.floors if other not in origins]:
                if origin := _laid_on(site, other, floor):
                    origins[other] = origin.moved(Pose(), origins[floor])
                    joined.append(other)
    return origins


def _laid_on(site: Site, floor: str, other: str) -> Pose | None:
    """Return the floor's origin on the other's map that fits their shared cabins best, if any."""
    pairs = [
        (elevator.landings[floor].cabin, elevator.landings[other].cabin)
        for elevator in site.elevators.values()
        if {floor, other} <= elevator.landings.keys()
    ]

    def misfit(origin: Pose) -> float:
        offsets = [own.moved(Pose(), origin).moved(theirs, Pose()) for own, theirs in pairs]
        return round(sum(math.hypot(*astuple(offset)) for offset in offsets), 6)

    return min([*(Pose().moved(*pair) for pair in pairs), Pose()], key=misfit) if pairs else None


def shafts_of(site: Site) -> dict[str, Shaft]:
    origins = origins_of(site)
    shafts: dict[str, Shaft] = {}
    for number, (name, elevator) in enumerate(site.elevators.items()):
        served = sorted(map(site.floors.index, elevator.landings))
        shaft, below = Shaft(elevator, number, {}, {}), Pose()
        for floor in site.floors[served[0] : served[-1] + 1]:
            if floor in elevator.landings:
                cabin = elevator.landings[floor].cabin
            else:
                taken = _taken(site, floor, shafts)
                spots = _spots_around(below.moved(origins[floor], Pose()))
                cabin = next(at for at in spots if taken.disjoint(_plan(elevator, at, 0.1, 0.1)))
            at = cabin.moved(Pose(), origins[floor])
            # Not wrapped, or a cabin could spin by a whole turn between two floors.
            below = replace(at, yaw=below.yaw + math.remainder(at.yaw - below.yaw, math.tau))
            shaft.cabins[floor] = cabin
            shaft.stops[floor] = Position(below.x, below.y, site.elevations[floor], below.yaw)
        shafts[name] = shaft
    return shafts


def _plan(elevator: Elevator, cabin: Pose, around: float, ahead: float) -> Any:
    centre = ahead_of(cabin, (ahead - around) / 2)
    return Block(centre, elevator.depth + around + ahead, elevator.width + 2 * around).polygon()


def _taken(site: Site, floor: str, shafts: dict[str, Shaft]) -> Any:
    """Return what a shaft must leave alone on a floor that it only passes."""
    cabins = [(e, e.landings[floor].cabin) for e in site.elevators.values() if floor in e.landings]
    return shapely.union_all(
        [
            *(line(*ends).buffer(LANES) for ends in corridors_on(site, floor)),
            *(point(goal).buffer(0.3) for goal in goals_on(site, floor).values()),
            *(_plan(elevator, cabin, 0.0, 2.0) for elevator, cabin in cabins),
            *(shaft.plan(floor) for shaft in shafts.values() if floor in shaft.cabins),
        ]
    )


def _spots_around(pose: Pose) -> Iterator[Pose]:
    yield pose
    for ring in count(1):
        for x, y in product((0, -1, 1), repeat=2):
            yield ahead_of(pose, x * ring * _SWERVE, y * ring * _SWERVE)
