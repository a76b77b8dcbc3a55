"""Distances on one floor."""

from __future__ import annotations

from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.shafts import Shafts
from amr_scheduler.hospital.site import Site

_BACKWARDS = 3.0
"""Metres against a one-way corridor that a robot may go, as from a bay or a spot beside it."""


class FloorPlan:
    """Shortest paths along a floor's corridors, or straight lines if it has none."""

    def __init__(self, site: Site, floor: str) -> None:
        positions = {at: pose for at, pose in site.positions().items() if at.floor == floor}
        self.shafts = Shafts(site, floor)
        self.index = {waypoint: i for i, waypoint in enumerate(positions)}
        self._points = np.array([complex(pose.x, pose.y) for pose in positions.values()])
        self._corridors = np.array(
            [
                (self.index[a], self.index[b])
                for a, b in site.corridors + site.one_way
                if a.floor == floor
            ]
        )
        self._two_way = sum(a.floor == floor for a, _ in site.corridors)
        """So many of the corridors come before the one-way ones."""
        back = [(self.index[b], self.index[a]) for a, b in site.corridors if a.floor == floor]
        self.metres: NDArray[np.float64] = np.abs(self._points[:, None] - self._points)
        if len(self._corridors):
            edges = np.full_like(self.metres, np.inf)
            allowed = tuple(np.array([*self._corridors, *back]).T)
            edges[allowed] = self.metres[allowed]
            self.metres, self._before = shortest_path(
                csgraph_from_dense(edges, null_value=np.inf),
                return_predecessors=True,
            )

    def path(self, start: Pose, goal: Pose) -> list[Pose] | None:
        """Return the corners of the shortest path between any two poses, or None if none exists."""
        if not len(self._corridors):
            return [start, goal]
        (first, joins), (last, leaves) = self._nearest_corridor(start), self._nearest_corridor(goal)
        corners: list[complex] = []
        if first != last or not self._may_drive(first, joins, leaves):
            metres, entry, at = min(
                (
                    abs(joins - self._points[a])
                    + self.metres[a, b]
                    + abs(leaves - self._points[b]),
                    a,
                    b,
                )
                for a, b in product(self._corridors[first], self._corridors[last])
                if self._may_drive(first, joins, self._points[a])
                and self._may_drive(last, self._points[b], leaves)
            )
            if metres == np.inf:
                return None
            corners = [self._points[at]]
            while at != entry:
                at = self._before[entry, at]
                corners.insert(0, self._points[at])
        return [
            start,
            *(Pose(float(p.real), float(p.imag)) for p in (joins, *corners, leaves)),
            goal,
        ]

    def _may_drive(self, corridor: int, origin: complex, target: complex) -> bool:
        if corridor < self._two_way:
            return True
        begin, end = self._points[self._corridors[corridor]]
        return bool(abs(origin - begin) - abs(target - begin) <= _BACKWARDS or begin == end)

    def _nearest_corridor(self, pose: Pose) -> tuple[int, complex]:
        begin, end = self._points[self._corridors.T]
        point, along = complex(pose.x, pose.y), end - begin
        share = ((point - begin) * along.conj()).real / np.maximum(np.abs(along) ** 2, 1e-12)
        nearest = begin + share.clip(0, 1) * along
        corridor = int(np.abs(nearest - point).argmin())
        return corridor, nearest[corridor]


class FloorPlans(dict[str, FloorPlan]):
    """By floor. Each is made when it is first needed."""

    def __init__(self, site: Site) -> None:
        super().__init__()
        self._site = site

    def __missing__(self, floor: str) -> FloorPlan:
        self[floor] = FloorPlan(self._site, floor)
        return self[floor]


def length(path: list[Pose]) -> float:
    return sum(a.distance_to(b) for a, b in pairwise(path))


def along(path: list[Pose], metres: float) -> Pose:
    """Return the pose so far along a path, facing the way it goes, or else its end."""
    for a, b in pairwise(path):
        if metres < a.distance_to(b):
            return Pose(metres).moved(Pose(), Pose(a.x, a.y, a.heading_to(b)))
        metres -= a.distance_to(b)
    return path[-1]
