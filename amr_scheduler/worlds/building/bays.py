"""Finds each robot a place to stand at its home, since two bodies cannot share one pose."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
import shapely
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree
from shapely import LineString, MultiLineString

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.passages import Passages
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site, Waypoint
from amr_scheduler.worlds.building.robot_ways import LANES, bays_on, goals_on, spots_on
from amr_scheduler.worlds.building.shapes import point
from amr_scheduler.worlds.building.walls import walls_of

_REACH, _STEP = 20.0, 0.25
"""Metres of driving within which bays are sought, and between the spots that are tried."""
_SPARE = 0.15
"""Metres on each side of a robot, standing or passing."""


def bays_of(site: Site, radius: float) -> dict[str, Pose]:
    """Return the site's own bays, and for the other robots ones that block no way."""
    bays: dict[str, Pose] = {}
    for home in dict.fromkeys(map(site.home, site.robots)):
        bays |= _with_those_at(home, bays_on(site, home.floor, bays), site, radius)
    return {name: bays[name] for name in site.robots}


def _with_those_at(
    home: Waypoint, bays: dict[str, Pose], site: Site, radius: float
) -> dict[str, Pose]:
    """Add to a floor's bays those that the robots of one home lack."""
    floor, centre = walls_of(site, home.floor), site.goal(home)
    walls = floor.solid()
    _check_own(bays, walls, radius)

    # Where the middle of a robot can get to from its home.
    room = floor.indoors.difference(walls.buffer(radius + _SPARE))
    room = min(shapely.get_parts(room), key=point(centre).distance)
    goals = [point(pose) for pose in goals_on(site, home.floor).values()]
    taken, berth = [point(bay) for bay in bays.values()], 2 * radius + _SPARE
    needed = [g for g in goals if room.intersects(g) and all(g.distance(taken) > berth)]
    spots = _clear_of_traffic(_spots(site, home, room, radius), site, home.floor, radius)
    for name in [name for name in site.robots if name not in bays and site.home(name) == home]:
        for spot in spots:
            # Twice a robot's width stays free between two that stand.
            if shapely.distance(spot, [*goals, *taken]).min() >= 6 * radius:
                rest = room.difference(shapely.MultiPoint([*taken, spot]).buffer(berth))
                rest = min(shapely.get_parts(rest), key=point(centre).distance)
                can_leave = rest.distance([*taken, spot]) <= berth + 1e-3
                if rest.intersects(needed).all() and can_leave.all():
                    break
        else:
            raise InputError(
                f"there is no room for {name} within {_REACH:g} m of {home.name}; "
                f"give robots.{name}.bay, or run fewer robots"
            )
        taken.append(spot)
        # Shapely 2.0 gives numpy's floats, which YAML cannot write.
        at = Pose(round(float(spot.x), 3), round(float(spot.y), 3))
        bays[name] = Pose(at.x, at.y, round(at.heading_to(centre), 3))
    return bays


def _clear_of_traffic(points: list[Any], site: Site, floor: str, radius: float) -> Iterator[Any]:
    """A bay any nearer to a default spot would move that, once it is in the site file."""
    passages, gap = Passages(site, floor), max(1.5, 2 * radius + 0.3)
    spots = shapely.STRtree([point(spot) for spot in spots_on(site, floor)])
    for at in points:
        if not len(spots.query(at, "dwithin", gap)) and not passages.at(Pose(at.x, at.y), gap):
            yield at


def _check_own(bays: dict[str, Pose], walls: Any, radius: float) -> None:
    for name, bay in bays.items():
        if walls.distance(point(bay)) < radius:
            raise InputError(f"robots.{name}.bay: is within {radius:g} m of a wall; move it")
    for (name, bay), (other, second) in combinations(bays.items(), 2):
        if bay.distance_to(second) < 2 * radius:
            raise InputError(f"robots.{other}.bay: is within {2 * radius:g} m of {name}'s; move it")


def _spots(site: Site, home: Waypoint, room: Any, radius: float) -> list[Any]:
    """Return the points of the room that are a short drive from a home, the best first."""
    centre, at = site.goal(home), site.positions()
    offsets = np.arange(-_REACH, _REACH + _STEP / 2, _STEP)
    x, y = (axis.ravel() for axis in np.meshgrid(centre.x + offsets, centre.y + offsets))
    xy = np.column_stack([x, y])[shapely.contains_xy(room, x, y)]
    if not len(xy):
        return []
    # Not as the crow flies, which would lead through the wall and out of the building.
    spots, tree = shapely.points(xy), KDTree(xy)
    steps = tree.sparse_distance_matrix(tree, 1.5 * _STEP, output_type="coo_matrix")
    metres = dijkstra(steps, indices=point(centre).distance(spots).argmin(), limit=_REACH)
    lanes = MultiLineString(
        [
            LineString([point(at[a]), point(at[b])])
            for a, b in site.corridors + site.one_way
            if a.floor == home.floor
        ]
    )
    # Rounded, so that equal distances keep their order on every computer.
    order = np.lexsort((metres.round(6), shapely.distance(spots, lanes) < LANES + radius))
    return list(spots[order[np.isfinite(metres[order])]])
