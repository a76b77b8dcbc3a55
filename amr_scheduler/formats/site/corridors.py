"""A floor's corridors as lines, and which corridors hang together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import shapely
from scipy.cluster.hierarchy import DisjointSet
from shapely import Point, STRtree

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site, Waypoint

Corridor = tuple[Waypoint, Waypoint]
_DEAD_END = 0.5
"""Metres from a corridor's dead end within which a robot is in nobody's way."""


class Way(NamedTuple):
    corridor: Corridor
    metres: float
    """From its line."""
    heading: complex


class Corridors:
    def __init__(self, site: Site, floor: str) -> None:
        self._site = site
        pairs = (pair for pair in site.corridors + site.one_way if pair[0].floor == floor)
        self.pairs = list({frozenset(pair): pair for pair in pairs}.values())
        self._at = site.positions() if self.pairs else {}
        ends = [[(self._at[end].x, self._at[end].y) for end in pair] for pair in self.pairs]
        self._lines = STRtree(shapely.linestrings(ends) if ends else [])
        self._uses = Counter(end for pair in self.pairs for end in pair)

    def within(self, pose: Pose, metres: float) -> list[Corridor]:
        found = (
            self._lines.query(shapely.points(pose.x, pose.y), "dwithin", metres)
            if self.pairs
            else ()
        )
        return [self.pairs[index] for index in found]

    def nearest(self, pose: Pose) -> Way | None:
        if not self.pairs:
            return None
        point = Point(pose.x, pose.y)
        index = self._lines.nearest(point)
        a, b = (complex(self._at[end].x, self._at[end].y) for end in self.pairs[index])
        heading = (b - a) / abs(b - a) if a != b else 1.0
        return Way(self.pairs[index], self._lines.geometries[index].distance(point), heading)

    def through(self, pose: Pose) -> Way | None:
        """Return the nearest, unless the pose is at its end and that leads nowhere."""
        way = self.nearest(pose)
        for end in way.corridor if way else ():
            is_dead_end = self._uses[end] == 1 and end.name in self._site.junctions
            if is_dead_end and pose.distance_to(self._at[end]) < _DEAD_END:
                return None
        return way


def groups_of(corridors: Iterable[Corridor]) -> list[list[Corridor]]:
    """Return them by the stretches that they form."""
    pairs = list(corridors)
    joined = DisjointSet(end for pair in pairs for end in pair)
    for pair in pairs:
        joined.merge(*pair)
    groups: dict[Waypoint, list[Corridor]] = {}
    for pair in pairs:
        groups.setdefault(joined[pair[0]], []).append(pair)
    return list(groups.values())
