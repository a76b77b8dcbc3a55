"""Where people walk: the robots' own ways, wherever those are wide enough for both."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import shapely
from scipy.spatial import KDTree

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.worlds.building.robot_ways import LANES, corridors_on, goals_on, line
from amr_scheduler.worlds.building.shafts import shafts_of
from amr_scheduler.worlds.building.shapes import THICKNESS, Block, ahead_of, point, xy
from amr_scheduler.worlds.building.walls import walls_of
from amr_scheduler.worlds.models.person import RADIUS

SQUEEZE = 0.12
"""Metres that a person leaves, at the least, when passing."""
_OFF_WALLS = RADIUS + 0.1
_ACROSS = -0.65, 0.0, 0.65
"""Metres from a corridor's middle line: the robots' lanes, and between them."""
_OFF_GOALS = 1.2
"""Metres from where robots are sent within which nobody stands about."""


class Walkway:
    def __init__(self, site: Site, floor: str) -> None:
        built = walls_of(site, floor)
        stops = [site.goal(at) for at in site.positions() if at.floor == floor]
        ways = corridors_on(site, floor) or list(pairwise(stops))
        shafts = [s.plan(floor, 0.1, 0.5) for s in shafts_of(site).values() if floor in s.cabins]
        doors = [
            Block(door.pose, THICKNESS, door.width).polygon()
            for door in site.doors.values()
            if door.floor == floor
        ]
        free = built.indoors.difference(shapely.union_all([built.solid(), *shafts, *doors]))
        # Wide enough to get past a robot that stands in the middle.
        widest = max(robot.size.radius for robot in site.robots.values())
        half = widest + RADIUS + SQUEEZE + _OFF_WALLS + 0.05
        # Furniture may begin where the lanes end.
        lanes = shapely.union_all([line(*ends).buffer(LANES - RADIUS - 0.03) for ends in ways])
        self._area = free.buffer(-half).buffer(half - _OFF_WALLS).intersection(lanes)
        shapely.prepare(self._area)
        spots = [
            ahead_of(Pose(start.x, start.y, start.heading_to(end)), float(along), across)
            for start, end in ways
            for along in np.arange(0.0, start.distance_to(end))
            for across in _ACROSS
        ]
        edge = self._area.buffer(-0.02).simplify(0.01).segmentize(0.7)
        spots += [Pose(float(x), float(y)) for x, y in shapely.get_coordinates(edge)]
        goals = shapely.MultiPoint(xy(goals_on(site, floor).values()))
        self.spots = [
            at
            for at in spots
            if self._area.covers(point(at)) and goals.distance(point(at)) > _OFF_GOALS
        ]
        """Where a walk can end."""
        self._tree = KDTree(np.reshape(xy(self.spots), (-1, 2)))

    def near(self, pose: Pose, metres: float) -> list[Pose]:
        found = self._tree.query_ball_point((pose.x, pose.y), metres, return_sorted=True)
        return [self.spots[number] for number in found]

    def joins(self, start: Pose, end: Pose) -> bool:
        return bool(self._area.covers(line(start, end)))
