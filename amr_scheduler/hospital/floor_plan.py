"""Distances on one floor."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import pairwise, product

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from amr_scheduler.hospital.passages import Crossing, Passages, passage_keys
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.shafts import Shafts
from amr_scheduler.hospital.site import Site, Waypoint

_BACKWARDS = 3.0
"""Metres against a one-way corridor that a robot may go, as from a bay or a spot beside it."""
_CLOSED = 1e6
"""What a closed passage adds to a path's metres, so that it is taken only to get out of one."""
_WAYS_OUT, _REMEMBERED = 16, 256


class FloorPlan:
    """The quickest paths along a floor's corridors, or straight lines if it has none."""

    def __init__(self, site: Site, floor: str, closed: Collection[str] = ()) -> None:
        """``closed`` are the keys of passages."""
        positions = {at: pose for at, pose in site.positions().items() if at.floor == floor}
        self.shafts, self.passages = Shafts(site, floor), Passages(site, floor)
        self.closed = {strip.passage for strip in self.passages.strips}.intersection(closed)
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
        self.has_one_way = len(self._corridors) > self._two_way
        back = [(self.index[b], self.index[a]) for a, b in site.corridors if a.floor == floor]
        self.metres: NDArray[np.float64] = np.abs(self._points[:, None] - self._points)
        """Infinite where the only path is closed."""
        self.waits: NDArray[np.float64] | None = None
        """The mean and the variance of each path's waits at doors, if the floor has any."""
        self._is_plain = not len(self._corridors)
        """It has no passages, and a path between any two poses."""
        # A robot that stands asks for the same path at every step.
        self._path = lru_cache(_REMEMBERED)(self._find_path)
        if not len(self._corridors):
            return
        lengths, edges = self.metres, np.full_like(self.metres, np.inf)
        allowed = tuple(np.array([*self._corridors, *back]).T)
        edges[allowed] = lengths[allowed]
        doors = [door for door in site.doors.values() if door.floor == floor]
        waits = np.zeros((*edges.shape, 2) if doors else 0)
        for door in doors:
            ends = [self.index[at] for at in door.between]
            waits[ends, ends[::-1]] += door.wait.mean, door.wait.variance
            edges[ends, ends[::-1]] += door.wait.mean / site.pace.mean
        for a, b in zip(*allowed, strict=True) if self.closed else ():
            edges[a, b] += self._toll(self._points[a], self._points[b])
        self._costs, self._before = shortest_path(
            csgraph_from_dense(edges, null_value=np.inf), return_predecessors=True
        )
        self.metres, used = self._costs, np.unique(self._corridors)
        self._is_plain = not self.passages and np.isfinite(self._costs[np.ix_(used, used)]).all()
        if doors:
            self.metres, self.waits = self._summed(lengths), self._summed(waits)
        if self.closed or doors:
            self.metres = np.where(self._costs < _CLOSED, self.metres, np.inf)

    @property
    def corridors(self) -> list[tuple[Pose, Pose]]:
        return [(_pose(self._points[a]), _pose(self._points[b])) for a, b in self._corridors]

    def path(self, start: Pose, goal: Pose) -> list[Pose] | None:
        """Return the corners of the quickest path between any two poses, or None if none exists."""
        found = self._path(start, goal)
        return None if found is None else list(found[0])

    def crossings(self, start: Pose, goal: Pose) -> list[Crossing] | None:
        """Return the passages on the path between two poses, or None if there is no path."""
        if self._is_plain:
            return []
        found = self._path(start, goal)
        return None if found is None else list(found[1])

    def _find_path(self, start: Pose, goal: Pose) -> tuple[list[Pose], list[Crossing]] | None:
        path = self._corners(start, goal)
        return None if path is None else (path, self.passages.along(path))

    def _corners(self, start: Pose, goal: Pose) -> list[Pose] | None:
        if not len(self._corridors):
            return [start, goal]
        (first, joins), (last, leaves) = self._nearest_corridor(start), self._nearest_corridor(goal)
        is_direct = first == last and self._may_drive(first, joins, leaves)
        direct = self._cost(joins, leaves) if is_direct else np.inf
        corners: list[complex] = []
        if direct >= _CLOSED:
            cost, entry, at = min(
                (
                    self._cost(joins, self._points[a])
                    + self._costs[a, b]
                    + self._cost(leaves, self._points[b]),
                    a,
                    b,
                )
                for a, b in product(self._corridors[first], self._corridors[last])
                if self._may_drive(first, joins, self._points[a])
                and self._may_drive(last, self._points[b], leaves)
            )
            if min(cost, direct) == np.inf:
                return None
            corners = [self._points[at]] if cost < direct else []
            while corners and at != entry:
                at = self._before[entry, at]
                corners.insert(0, self._points[at])
        return [start, *map(_pose, (joins, *corners, leaves)), goal]

    def ways_out(self, pose: Pose) -> Iterator[tuple[Waypoint, float]]:
        """Yield near waypoints, with their metres, that no closure but one round the pose bars."""
        inside, waypoints = self.passages.at(pose), list(self.index)
        nearest = np.abs(self._points - complex(pose.x, pose.y)).argsort()[:_WAYS_OUT]
        for point, waypoint in ((_pose(self._points[i]), waypoints[i]) for i in nearest):
            if (path := self.path(pose, point)) and not self.passages.at(point) & self.closed:
                crossed = {crossing.passage for crossing in self.passages.along(path)}
                if crossed & self.closed <= inside:
                    yield waypoint, length(path)

    def metres_backwards(self, before: Pose, after: Pose) -> float:
        """Return how far a short move goes against a one-way corridor."""
        corridor, _ = self._nearest_corridor(after) if self.has_one_way else (-1, 0)
        if corridor < self._two_way:
            return 0.0
        begin, end = self._points[self._corridors[corridor]]
        move = complex(after.x - before.x, after.y - before.y)
        return max(0.0, -float((move * (end - begin).conjugate()).real) / (abs(end - begin) or 1.0))

    def _cost(self, a: complex, b: complex) -> float:
        return abs(b - a) + (self._toll(a, b) if self.closed else 0.0)

    def _toll(self, a: complex, b: complex) -> float:
        crossings = self.passages.along([_pose(a), _pose(b)])
        return _CLOSED * sum(crossing.passage in self.closed for crossing in crossings)

    def _summed(self, edges: NDArray[np.float64]) -> NDArray[np.float64]:
        """Add up the corridors' values along every path."""
        totals, rows = np.zeros_like(edges), np.arange(len(edges))
        before = np.where(self._before < 0, rows[:, None], self._before)
        at = np.broadcast_to(rows, before.shape)
        while (moves := at != rows[:, None]).any():
            step = np.take_along_axis(before, at, axis=1)
            totals[moves] += edges[step[moves], at[moves]]
            at = step
        return totals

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

    def __init__(self, site: Site, closed: frozenset[str] = frozenset()) -> None:
        super().__init__()
        self.closed, self._site = closed, site
        self._intact, self._last = self, self

    def __missing__(self, floor: str) -> FloorPlan:
        strips = self._intact[floor].passages.strips if self.closed else ()
        is_alike = self.closed and not any(strip.passage in self.closed for strip in strips)
        self[floor] = self._intact[floor] if is_alike else FloorPlan(self._site, floor, self.closed)
        return self[floor]

    def without(self, closed: Collection[object]) -> FloorPlans:
        """Return the plans in which those of these that are passages are closed, and no others."""
        site, intact = self._site, self._intact
        keys = frozenset(key for key in passage_keys(site) if key in closed)
        if keys and keys != intact._last.closed:
            intact._last = FloorPlans(site, keys)
            intact._last._intact = intact
        return intact._last if keys else intact


def _pose(point: complex) -> Pose:
    return Pose(float(point.real), float(point.imag))


def length(path: list[Pose]) -> float:
    return sum(a.distance_to(b) for a, b in pairwise(path))


def along(path: list[Pose], metres: float) -> Pose:
    """Return the pose so far along a path, facing the way it goes, or else its end."""
    for a, b in pairwise(path):
        if metres < (apart := a.distance_to(b)):
            share = metres / apart if apart else 0.0
            return Pose(a.x + share * (b.x - a.x), a.y + share * (b.y - a.y), a.heading_to(b))
        metres -= apart
    return path[-1]
