"""A floor's walls: the site's own or ones built for it, those of the shafts, and a closed rim."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import shapely
from shapely import MultiLineString, MultiPoint

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.worlds.building.jambs import jambs
from amr_scheduler.worlds.building.outline import made_outline, own_outline
from amr_scheduler.worlds.building.robot_ways import goals_on
from amr_scheduler.worlds.building.shafts import Shaft, shafts_of
from amr_scheduler.worlds.building.shapes import THICKNESS, Block, ahead_of, xy

LEAVES = 4
"""Of a door. Half of them slide to each side, where they lie behind one another in a pocket."""
_MARGIN = 1.0
_DOORWAY = 0.5
"""Metres in front of a cabin that are cleared of other walls."""


@dataclass(frozen=True)
class FloorWalls:
    walls: list[Block]
    indoors: Any
    """The area that they enclose, shafts included."""
    bounds: tuple[float, float, float, float]
    """The least x and y and the greatest x and y of the map."""

    def solid(self) -> Any:
        return shapely.union_all([wall.polygon() for wall in self.walls])


def walls_of(site: Site, floor: str) -> FloorWalls:
    shafts = [shaft for shaft in shafts_of(site).values() if floor in shaft.cabins]
    if site.walls.get(floor):
        lines = MultiLineString([xy(ends) for ends in site.walls[floor]])
        indoors = own_outline(site, floor, shafts, lines)
        rim = indoors.boundary.difference(lines.buffer(THICKNESS / 2))
    else:
        indoors = made_outline(site, floor, shafts)
        lines, rim = MultiLineString(), indoors.boundary
    served = [shaft for shaft in shafts if floor in shaft.elevator.landings]
    pockets = MultiLineString([ends for shaft in served for ends in _pockets(shaft, floor)])
    cleared = shapely.union_all(
        [s.plan(floor, THICKNESS, _DOORWAY if s in served else THICKNESS) for s in shafts]
    )
    pairs = [
        pair
        for part in (lines, rim, pockets)
        for pair in _segments(part.difference(cleared) if shafts else part)
    ]
    for shaft in shafts:
        size = shaft.elevator.depth + THICKNESS, shaft.elevator.width + THICKNESS
        corners = Block(shaft.cabins[floor], *size).corners()
        # The last side is the door's.
        pairs += pairwise(corners if shaft in served else [*corners, corners[0]])
    pairs += jambs(site, floor, MultiLineString([xy(pair) for pair in pairs]))
    walls = [_wall(a, b) for a, b in pairs if a.distance_to(b) > 1e-3]
    points = [*goals_on(site, floor).values(), *(at for wall in walls for at in wall.corners())]
    left, bottom, right, top = MultiPoint(xy(points)).bounds
    bounds = (left - _MARGIN, bottom - _MARGIN, right + _MARGIN, top + _MARGIN)
    left, bottom, right, top = (round(float(bound), 1) for bound in bounds)
    return FloorWalls(walls, indoors, (left, bottom, right, top))


def _pockets(shaft: Shaft, floor: str) -> Iterator[list[tuple[float, float]]]:
    width, front = shaft.elevator.width, (shaft.elevator.depth + THICKNESS) / 2
    for side in (1, -1):
        ends = side * width / 2, side * (width / 2 + width / LEAVES - THICKNESS / 2)
        yield xy(ahead_of(shaft.cabins[floor], front, y) for y in ends)


def _segments(lines: Any) -> Iterator[tuple[Pose, Pose]]:
    """Yield them in an order that does not depend on shapely's version."""
    pairs = (pair for line in shapely.get_parts(lines) for pair in pairwise(line.coords))
    for a, b in sorted(sorted((round(x, 3), round(y, 3)) for x, y in pair) for pair in pairs):
        yield Pose(*a), Pose(*b)


def _wall(a: Pose, b: Pose) -> Block:
    # Longer by its thickness, so that corners are closed. Rounded as the world file will be.
    centre = Pose(round((a.x + b.x) / 2, 4), round((a.y + b.y) / 2, 4), round(a.heading_to(b), 6))
    return Block(centre, round(a.distance_to(b) + THICKNESS, 4))
