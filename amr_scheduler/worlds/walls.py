"""A floor's walls: the site's own, or else ones built around its corridors and places."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import shapely
from shapely import LineString, MultiPoint, Point, Polygon

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Elevator, Site

THICKNESS, HEIGHT = 0.1, 2.5
CORRIDOR_WIDTH = 3.0
ROOM_SIZE = 6.0
_MARGIN = 1.0
_ELBOW_ROOM = 0.9
"""Metres between a wall and a robot that stands at a bay or a spot."""
_DOORWAY = 0.5
"""Metres in front of a cabin that are cleared of the site's walls."""


@dataclass(frozen=True)
class Wall:
    """A box of ``THICKNESS``. Its pose is its centre, and faces along it."""

    pose: Pose
    length: float

    def corners(self) -> list[Pose]:
        return _rectangle(self.pose, -self.length / 2, self.length / 2, THICKNESS)


@dataclass(frozen=True)
class FloorWalls:
    walls: list[Wall]
    bounds: tuple[float, float, float, float]
    """The least x and y and the greatest x and y of the slab, and of the map."""


def walls_of(site: Site, floor: str) -> FloorWalls:
    cabins = [(e, e.landings[floor]) for e in site.elevators.values() if floor in e.landings]
    goals = [site.goal(at) for at in site.positions() if at.floor == floor]
    if site.walls.get(floor):
        lines = shapely.MultiLineString([_xy([a, b]) for a, b in site.walls[floor]])
    else:
        lines = (
            _open_space(site, floor)
            .buffer(THICKNESS / 2, join_style="mitre")
            .simplify(0.01)
            .boundary
        )
    cabin_lines: list[tuple[Pose, Pose]] = []
    for elevator, landing in cabins:
        lines = lines.difference(_shaft(elevator, landing.cabin, _DOORWAY, THICKNESS))
        reach = elevator.depth / 2 + THICKNESS / 2
        # The last side would be the door.
        cabin_lines += pairwise(
            _rectangle(landing.cabin, -reach, reach, elevator.width + THICKNESS)
        )
    walls = [_wall(a, b) for a, b in (*_segments(lines), *cabin_lines) if a.distance_to(b) > 1e-3]
    points = [*goals, *(corner for wall in walls for corner in wall.corners())] or [Pose()]
    left, bottom, right, top = MultiPoint(_xy(points)).bounds
    bounds = (left - _MARGIN, bottom - _MARGIN, right + _MARGIN, top + _MARGIN)
    return FloorWalls(
        walls, (round(bounds[0], 1), round(bounds[1], 1), round(bounds[2], 1), round(bounds[3], 1))
    )


def _open_space(site: Site, floor: str) -> Any:
    positions = {at: pose for at, pose in site.positions().items() if at.floor == floor}
    if not positions:
        return Point(0, 0).buffer(ROOM_SIZE / 2, cap_style="square")
    corridors = [pair for pair in site.corridors + site.one_way if pair[0].floor == floor]
    # An elevator is entered from its exit, whichever side a corridor comes from.
    ends = [[site.goal(a), site.goal(b)] for a, b in corridors]
    if corridors:
        parts = [_passage(poses) for poses in ends]
    else:
        hall = MultiPoint(_xy([*positions.values(), *map(site.goal, positions)])).convex_hull
        parts = [
            hall.buffer(ROOM_SIZE / 2, cap_style="square", join_style="mitre", mitre_limit=1.5)
        ]
    for at, pose in positions.items():
        if at.name in site.places:
            parts.append(Point(pose.x, pose.y).buffer(ROOM_SIZE / 2, cap_style="square"))
            if at.name == site.depot:
                parts.append(_room_for([pose, *(r.bay for r in site.robots.values() if r.bay)]))
        elif at.name in site.elevators:
            elevator = site.elevators[at.name]
            shaft = _shaft(elevator, pose, 0.0, THICKNESS)
            lobby = _shaft(elevator, pose, CORRIDOR_WIDTH, 0.0)
            ahead = Pose(elevator.depth / 2 + CORRIDOR_WIDTH / 2).moved(Pose(), pose)
            spots = elevator.landings[floor].spots
            parts += [lobby, _passage([ahead, site.goal(at)]), _room_for([ahead, *spots])]
            if any(LineString(_xy(poses)).intersects(shaft) for poses in ends):
                parts.append(shaft.buffer(CORRIDOR_WIDTH, join_style="mitre"))  # A way round it.
    return shapely.union_all(parts, grid_size=1e-3)


def _room_for(poses: list[Pose]) -> Any:
    hull = MultiPoint(_xy(poses)).minimum_rotated_rectangle
    return hull.buffer(_ELBOW_ROOM, cap_style="square", join_style="mitre")


def _passage(poses: list[Pose]) -> Any:
    line = LineString(_xy(poses)) if poses[0].distance_to(poses[1]) > 1e-3 else Point(_xy(poses)[0])
    return line.buffer(CORRIDOR_WIDTH / 2, cap_style="square")


def _shaft(elevator: Elevator, cabin: Pose, ahead: float, around: float) -> Polygon:
    reach = elevator.depth / 2
    return Polygon(
        _xy(_rectangle(cabin, -reach - around, reach + ahead, elevator.width + 2 * around))
    )


def _rectangle(pose: Pose, back: float, front: float, width: float) -> list[Pose]:
    """Return the corners, from the front left round the back to the front right."""
    corners = ((front, width / 2), (back, width / 2), (back, -width / 2), (front, -width / 2))
    return [Pose(x, y).moved(Pose(), pose) for x, y in corners]


def _segments(lines: Any) -> Iterator[tuple[Pose, Pose]]:
    """Yield them in an order that does not depend on shapely's version."""
    pairs = (pair for line in shapely.get_parts(lines) for pair in pairwise(line.coords))
    for a, b in sorted(sorted((round(x, 3), round(y, 3)) for x, y in pair) for pair in pairs):
        yield Pose(*a), Pose(*b)


def _wall(a: Pose, b: Pose) -> Wall:
    # Longer by its thickness, so that corners are closed. Rounded as the world file will be.
    centre = Pose(round((a.x + b.x) / 2, 4), round((a.y + b.y) / 2, 4), round(a.heading_to(b), 6))
    return Wall(centre, round(a.distance_to(b) + THICKNESS, 4))


def _xy(poses: list[Pose]) -> list[tuple[float, float]]:
    return [(pose.x, pose.y) for pose in poses]
