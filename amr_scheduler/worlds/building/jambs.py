"""The pieces of wall that close a corridor on both sides of its door."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import shapely

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.worlds.building.robot_ways import corridors_on, goals_on, line, spots_on
from amr_scheduler.worlds.building.shapes import THICKNESS, Block, ahead_of, point

_LONGEST = 8.0
_SLIT = 0.45
"""Metres between a door and a site's own wall through which no robot gets."""
_BERTH = 0.5
"""Metres that a jamb keeps from where robots stand and drive."""


def jambs(site: Site, floor: str, walls: Any) -> Iterator[tuple[Pose, Pose]]:
    """Yield their ends. There is none where it would bar another way, or end in the open."""
    doors = [door for door in site.doors.values() if door.floor == floor]
    if not doors:
        return
    stands = map(point, (*goals_on(site, floor).values(), *spots_on(site, floor)))
    used = shapely.STRtree([*stands, *(line(*ends) for ends in corridors_on(site, floor))])
    for door in doors:
        for side in (1, -1):
            post = ahead_of(door.pose, 0, side * (door.width + THICKNESS) / 2)
            # A door that is drawn in a wall need not be square to its corridor.
            beside = Block(post, 2 * _SLIT, 2 * _SLIT).polygon()
            met = walls.intersection(line(door.pose, ahead_of(post, 0, side * _LONGEST)))
            if met.is_empty or (site.walls.get(floor) and walls.intersects(beside)):
                continue
            end = ahead_of(door.pose, 0, side * point(door.pose).distance(met))
            berth = min(_BERTH, door.width / 2)
            is_in_the_way = len(used.query(line(post, end), "dwithin", berth))
            if door.pose.distance_to(end) > door.pose.distance_to(post) and not is_in_the_way:
                yield post, end
