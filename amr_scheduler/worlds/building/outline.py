"""What of a floor is indoors: rooms and corridors made for it, or what its own walls enclose."""

from __future__ import annotations

from collections.abc import Iterator
from random import Random
from typing import Any

import shapely
from shapely import MultiPoint, Point, Polygon

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.size import USUAL_SIZE
from amr_scheduler.worlds.building.robot_ways import (
    bays_on,
    corridors_on,
    line,
    spots_on,
    steps_aside,
)
from amr_scheduler.worlds.building.shafts import Shaft
from amr_scheduler.worlds.building.shapes import THICKNESS, Block, ahead_of, point, xy

CORRIDOR_WIDTH = 3.0
ROOM_SIZE = 8.0
_ELBOW_ROOM = 0.9
"""Metres between a wall and a robot that stands at a bay or a spot."""
_STANDING = 0.5
"""Metres from a wall within which a spot gets a niche."""
_IN_A_ZONE = 0.4
"""Metres on each side of a robot."""
_ALCOVE = 2.5, 0.72
"""Metres along a corridor, and deep."""
_WIDEST_GAP = 5.0
"""Metres. A narrower gap in a site's outer wall is a door, and what lies beyond is outdoors."""


def made_outline(site: Site, floor: str, shafts: list[Shaft]) -> Any:
    """Return the area within the middle lines of walls that are built round the site's ways."""
    parts = _needs(site, floor, shafts)
    space = shapely.union_all([*parts, *_alcoves(site, floor, shafts)], grid_size=1e-3)
    space = shapely.union_all([space, *_niches(site, floor, space)], grid_size=1e-3)
    return space.buffer(THICKNESS / 2, join_style="mitre").simplify(0.01)


def own_outline(site: Site, floor: str, shafts: list[Shaft], walls: Any) -> Any:
    """Return the same for a floor with ``walls``. Ways that lie outside them get their room."""
    parts = [walls.buffer(THICKNESS / 2, cap_style="square", join_style="mitre")]
    parts += [shaft.plan(floor, THICKNESS, THICKNESS) for shaft in shafts]
    indoors = _closed(parts)
    positions = [site.goal(at) for at in site.positions() if at.floor == floor]
    corridors = corridors_on(site, floor)
    if not corridors and not all(indoors.covers(point(at)) for at in positions):
        parts += _needs(site, floor, shafts)
    parts += [area for ends, area in _corridors(site, floor) if not indoors.covers(line(*ends))]
    groups = [[at] for at in positions] + _gatherings(site, floor, shafts)
    parts += [_room_for(group) for group in groups if not indoors.covers(MultiPoint(xy(group)))]
    parts += _niches(site, floor, _closed(parts), 0.0) if spots_on(site, floor) else []
    # A little more than half a wall, so that one which stands alone encloses nothing.
    return _closed(parts).buffer(-THICKNESS / 2 - 2e-3, join_style="mitre").simplify(0.01)


def _closed(parts: list[Any]) -> Any:
    whole = shapely.union_all(parts)
    grown = whole.buffer(_WIDEST_GAP / 2, join_style="mitre")
    filled = shapely.union_all([Polygon(part.exterior) for part in shapely.get_parts(grown)])
    closed = filled.buffer(-_WIDEST_GAP / 2, join_style="mitre").union(whole)
    return shapely.union_all([Polygon(part.exterior) for part in shapely.get_parts(closed)])


def _needs(site: Site, floor: str, shafts: list[Shaft]) -> list[Any]:
    positions = {at: pose for at, pose in site.positions().items() if at.floor == floor}
    corridors = corridors_on(site, floor)
    parts = [area for _, area in _corridors(site, floor)]
    if not corridors:
        hull = MultiPoint(xy([*positions.values(), *map(site.goal, positions)])).convex_hull
        hall = hull if positions else Point(0, 0)
        parts = [
            hall.buffer(ROOM_SIZE / 2, cap_style="square", join_style="mitre", mitre_limit=1.5)
        ]
    rooms = [pose for at, pose in positions.items() if at.name in site.places]
    parts += [point(pose).buffer(ROOM_SIZE / 2, cap_style="square") for pose in rooms]
    parts += map(_room_for, _gatherings(site, floor, shafts))
    for shaft in shafts:
        if landing := shaft.elevator.landings.get(floor):
            parts += [
                shaft.plan(floor, 0.0, CORRIDOR_WIDTH),
                _corridor(_lobby(shaft, floor), landing.exit),
            ]
            walled = shaft.plan(floor, THICKNESS)
            if any(line(*ends).intersects(walled) for ends in corridors):
                parts.append(walled.buffer(CORRIDOR_WIDTH, join_style="mitre"))  # A way round it.
    return parts


def _corridors(site: Site, floor: str) -> Iterator[tuple[tuple[Pose, Pose], Any]]:
    """Yield the ends and the area of each. In a zone it has room for one robot."""
    sizes = [robot.size for robot in site.robots.values()] or [USUAL_SIZE]
    narrow = max(max(size.width + 2 * _IN_A_ZONE, 2 * size.radius + _IN_A_ZONE) for size in sizes)
    zoned = _zoned(site)
    for ends in corridors_on(site, floor):
        is_narrow = (floor, frozenset(ends)) in zoned
        yield ends, _corridor(*ends, narrow if is_narrow else CORRIDOR_WIDTH)


def _zoned(site: Site) -> set[tuple[str, frozenset[Pose]]]:
    pairs = (pair for zone in site.zones.values() for pair in zone.corridors)
    return {(pair[0].floor, frozenset(map(site.goal, pair))) for pair in pairs}


def _niches(site: Site, floor: str, space: Any, room: float = _STANDING) -> list[Any]:
    """Return what must be added to a space for its spots and chargers to have that ``room``."""
    inner = space.buffer(-room)
    shapely.prepare(inner)
    steps = steps_aside(site, floor)
    return [_room_for([way, spot]) for way, spot in steps if not inner.covers(point(spot))]


def _alcoves(site: Site, floor: str, shafts: list[Shaft]) -> Iterator[Any]:
    """Yield recesses, unevenly spaced, by which a localiser can tell where in a corridor it is."""
    corridors, random = corridors_on(site, floor), Random(site.floors.index(floor))
    rooms = [place.pose for place in site.places.values() if place.floor == floor]
    others = [
        *(_corridor(*ends) for ends in corridors),
        *(point(pose).buffer(ROOM_SIZE / 2, cap_style="square") for pose in rooms),
        *(shaft.plan(floor, _ALCOVE[0], CORRIDOR_WIDTH) for shaft in shafts),
    ]
    tree, side, zoned = shapely.STRtree(others), 1, _zoned(site)
    for number, (start, end) in enumerate(corridors):
        if (floor, frozenset((start, end))) in zoned:
            continue
        along, frame = 0.0, Pose(start.x, start.y, start.heading_to(end))
        while (along := along + 0.25) < start.distance_to(end):
            for tried in (side, -side):
                centre = ahead_of(frame, along, tried * (CORRIDOR_WIDTH + _ALCOVE[1] - 0.02) / 2)
                alcove = Block(centre, *_ALCOVE).polygon()
                if set(tree.query(alcove.buffer(0.43), "intersects")) == {number}:
                    yield alcove
                    along, side = along + 5 + 0.25 * random.randrange(20), -tried
                    break


def _gatherings(site: Site, floor: str, shafts: list[Shaft]) -> list[list[Pose]]:
    """Return the poses that must share a room: a home and its bays, a lobby and its spots."""
    homes = dict.fromkeys([site.waypoint(site.depot), *map(site.home, site.robots)])
    bays = bays_on(site, floor)
    return [
        [site.goal(home), *(bay for name, bay in bays.items() if site.home(name) == home)]
        for home in homes
        if home.floor == floor
    ] + [
        [_lobby(shaft, floor), *shaft.elevator.landings[floor].spots]
        for shaft in shafts
        if floor in shaft.elevator.landings
    ]


def _lobby(shaft: Shaft, floor: str) -> Pose:
    return ahead_of(shaft.cabins[floor], shaft.elevator.depth / 2 + CORRIDOR_WIDTH / 2)


def _room_for(poses: list[Pose]) -> Any:
    hull = MultiPoint(xy(poses)).minimum_rotated_rectangle
    return hull.buffer(_ELBOW_ROOM, cap_style="square", join_style="mitre")


def _corridor(start: Pose, end: Pose, width: float = CORRIDOR_WIDTH) -> Any:
    return line(start, end).buffer(width / 2, cap_style="square")
