"""The quickest ways through a site, elevators included."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from copy import copy
from itertools import compress, pairwise, product
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from amr_scheduler.hospital.floor_plan import FloorPlan, FloorPlans
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import Timeline
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site, Waypoint

Legs = NDArray[np.float64]
"""``legs[a, b]`` holds a leg's metres, levels, mean wait and total variance."""

_Cells = tuple[NDArray[np.intp], ...]
Amount = TypeVar("Amount", float, NDArray[np.float64])

# Of equally quick ways, this margin picks the one with the fewest steps.
_STEP_SECONDS = 1e-6
_SMALL_SITE = 300
"""Up to this many waypoints, the legs between all of them are kept."""


class Step(NamedTuple):
    """A drive on one floor, or a ride in one elevator."""

    origin: Waypoint
    target: Waypoint
    metres: float
    levels: int
    wait: Normal
    """What no peak slows: an elevator's wait, or a drive's manoeuvre and doors."""


class _Table(NamedTuple):
    legs: Legs
    first: NDArray[np.int16]
    last: NDArray[np.int16]


class Travel:
    """Finds the way that is quickest off-peak; it is the way at every hour.

    Only ways between elevator landings are searched. All others are composed from those, on a large
    site only when they are asked for, so that it needs no table of all pairs.
    """

    def __init__(
        self,
        site: Site,
        closed: Collection[str | Waypoint] = (),
        floor_plans: FloorPlans | None = None,
    ) -> None:
        """``closed`` are elevators, landings and passages. ``floor_plans`` saves making them."""
        self.site, self.timeline = site, Timeline(site)
        self.floor_plans = (FloorPlans(site) if floor_plans is None else floor_plans).without(
            closed
        )
        self._waypoints = list(site.positions())
        self._landings = [
            at
            for at in self._waypoints
            if at.name in site.elevators and at.name not in closed and at not in closed
        ]
        self._link_landings()
        self._ways: dict[tuple[Waypoint, Waypoint], tuple[Step, ...]] = {}
        self._other_ways: dict[tuple[Waypoint, Waypoint], list[tuple[Step, ...]]] = {}
        self._diversion: tuple[Step, ...] = ()
        self._index = {at: i for i, at in enumerate(self._waypoints)}
        self._all_metres: NDArray[np.float64] | None = None
        self._table: _Table | None = None
        if len(self._waypoints) <= _SMALL_SITE:
            self._all_metres = self._metres(self._waypoints, self._waypoints)
            self._table = self._compose(self._waypoints)
        self._base_at(site.waypoint(site.depot))

    def based_at(self, waypoint: Waypoint) -> Travel:
        """Return the same ways, for a robot that is cut off from the depot."""
        if waypoint == self.depot:
            return self
        based = copy(self)
        based._base_at(waypoint)
        return based

    def diverted(self, way: tuple[Step, ...]) -> Travel:
        """Return the same ways, but for the one between this way's ends."""
        diverted = copy(self)
        diverted._diversion = way
        return diverted

    def _base_at(self, waypoint: Waypoint) -> None:
        out = self._choose([waypoint], self._waypoints)[0][0]
        back = self._choose(self._waypoints, [waypoint])[0][:, 0]
        self.depot = waypoint
        self.reachable = set(compress(self._waypoints, np.isfinite(out + back)))
        """The waypoints to which a robot can go from the depot, and come back."""
        self.dead_ends = set(compress(self._waypoints, np.isfinite(out))) - self.reachable
        """Those to which it can go, but from which no way leads back."""

    def nearest(self, floor: str, pose: Pose) -> Waypoint | None:
        """Return the reachable waypoint that is closest to a pose, if the floor has one."""
        on_floor = self.floor_plans[floor].index if floor in self.site.floors else ()
        candidates = (at for at in on_floor if at in self.reachable)
        return min(candidates, key=lambda at: pose.distance_to(self.site.goal(at)), default=None)

    def way(self, origin: Waypoint, target: Waypoint) -> tuple[Step, ...]:
        """Return the steps from one reachable waypoint to another."""
        if self._diversion and _ends(self._diversion) == (origin, target):
            return self._diversion
        if (origin, target) not in self._ways:
            table, (a, b) = self._look_up([origin, target])
            first, last = table.first[a, b], table.last[a, b]
            via = self._between(first, last) if last >= 0 else []
            self._ways[origin, target] = tuple(self._steps([origin, *via, target]))
        return self._ways[origin, target]

    def other_ways(self, origin: Waypoint, target: Waypoint) -> list[tuple[Step, ...]]:
        """Return the ways by each other open elevator, if the quickest way has one ride."""
        if (origin, target) not in self._other_ways:
            self._other_ways[origin, target] = self._find_other_ways(origin, target)
        return self._other_ways[origin, target]

    def _find_other_ways(self, origin: Waypoint, target: Waypoint) -> list[tuple[Step, ...]]:
        ridden = [step.origin.name for step in self.way(origin, target) if step.levels]
        if len(ridden) != 1:
            return []
        pairs = (
            (at, Waypoint(at.name, target.floor))
            for at in self._landings
            if at.floor == origin.floor and at.name not in ridden
        )
        ways = (
            tuple(self._steps([origin, *pair, target]))
            for pair in pairs
            if pair[1] in self._landings
        )
        return [way for way in ways if all(step.metres < np.inf for step in way)]

    def legs(self, waypoints: Sequence[Waypoint]) -> Legs:
        """Return the legs between all of these reachable waypoints."""
        table, rows = self._look_up(waypoints)
        legs = table.legs.take(rows, 0).take(rows, 1) if table is self._table else table.legs
        if self._diversion and all(end in waypoints for end in _ends(self._diversion)):
            leg = _summed(self._diversion)
            leg[3] += self.variance(leg[0], leg[1])
            origin, target = map(waypoints.index, _ends(self._diversion))
            legs[origin, target] = leg
        return legs

    def variance(self, metres: Amount, levels: Amount) -> Amount:
        """Return the variance of a leg's driving and riding, its waits aside."""
        return metres**2 * self.site.pace.variance + levels**2 * self.site.ride.variance

    def off_peak_seconds(self, step: Step, speed: float = 1.0) -> float:
        driving = step.metres / speed * self.site.pace.mean
        return driving + step.levels * self.site.ride.mean + step.wait.mean

    def seconds_along(self, way: Sequence[Step], speed: float = 1.0) -> float:
        return sum(self.off_peak_seconds(step, speed) for step in way)

    def _look_up(self, waypoints: Sequence[Waypoint]) -> tuple[_Table, list[int]]:
        if self._table:
            return self._table, [self._index[at] for at in waypoints]
        return self._compose(waypoints), list(range(len(waypoints)))

    def _compose(self, waypoints: Sequence[Waypoint]) -> _Table:
        _, first, last = self._choose(waypoints, waypoints)
        legs = np.zeros((len(waypoints), len(waypoints), 4))
        legs[..., 0] = self._metres(waypoints, waypoints)
        manoeuvre = np.array([self.site.manoeuvre.mean, self.site.manoeuvre.variance])
        to_landing = self._metres(waypoints, self._landings)
        from_landing = self._metres(self._landings, waypoints)
        ends = (waypoints, waypoints), (waypoints, self._landings), (self._landings, waypoints)
        direct, before, after = (self._doors(*pair) for pair in ends)
        # In blocks of rows, which bounds the memory that the indices take.
        for begin in range(0, len(waypoints), _SMALL_SITE):
            block = slice(begin, begin + _SMALL_SITE)
            legs[block, :, 2:] = (legs[block, :, :1] > 0) * manoeuvre + direct[block]
            origins, targets = np.nonzero(last[block] >= 0)
            origins += begin
            a, b = first[origins, targets], last[origins, targets]
            legs[origins, targets] = self._landing_legs[a, b]
            legs[origins, targets, 2:] += before[origins, a] + after[b, targets]
            for metres in (to_landing[origins, a], from_landing[b, targets]):
                legs[origins, targets, 0] += metres
                legs[origins, targets, 2:] += (metres[:, None] > 0) * manoeuvre
            with np.errstate(invalid="ignore"):  # Between waypoints that no way joins.
                legs[block, :, 3] += self.variance(legs[block, :, 0], legs[block, :, 1])
        return _Table(legs, first, last)

    def _link_landings(self) -> None:
        count = len(self._landings)
        self._landing_legs = np.zeros((count, count, 4))
        self._landing_seconds = np.full((count, count), np.inf)
        if not count:
            return
        for (i, a), (j, b) in product(enumerate(self._landings), repeat=2):
            if i != j and (a.name == b.name or a.floor == b.floor):
                self._landing_seconds[i, j] = (
                    self.off_peak_seconds(self._step(a, b)) + _STEP_SECONDS
                )
        self._landing_seconds, self._before = shortest_path(
            csgraph_from_dense(self._landing_seconds, null_value=np.inf), return_predecessors=True
        )
        for first, last in np.argwhere(np.isfinite(self._landing_seconds)).tolist():
            self._landing_legs[first, last] = _summed(self._steps(self._between(first, last)))

    def _choose(
        self, origins: Sequence[Waypoint], targets: Sequence[Waypoint]
    ) -> tuple[NDArray[np.float64], NDArray[np.int16], NDArray[np.int16]]:
        """Return each way's off-peak seconds, and its first and last landing (or -1)."""
        seconds = self._driving(origins, targets)
        first = np.full(seconds.shape, -1, np.int16)
        last = first.copy()
        to_landing = self._driving(origins, self._landings) + _STEP_SECONDS
        for landing, onwards in enumerate(self._driving(self._landings, targets)):
            (columns,) = np.nonzero(np.isfinite(onwards))
            if not len(columns):
                continue
            through = to_landing + self._landing_seconds[:, landing]
            total = through.min(axis=1)[:, None] + onwards[columns]
            rows, quicker = np.nonzero(total < seconds[:, columns])
            seconds[rows, columns[quicker]] = total[rows, quicker]
            first[rows, columns[quicker]] = through.argmin(axis=1)[rows]
            last[rows, columns[quicker]] = landing
        return seconds, first, last

    def _driving(
        self, origins: Sequence[Waypoint], targets: Sequence[Waypoint]
    ) -> NDArray[np.float64]:
        metres = self._metres(origins, targets)
        standing = (metres > 0) * self.site.manoeuvre.mean + self._doors(origins, targets)[..., 0]
        return metres * self.site.pace.mean + standing

    def _doors(self, origins: Sequence[Waypoint], targets: Sequence[Waypoint]) -> Legs:
        """Return the mean and the variance of the waits at doors, without a ride."""
        shape = len(origins), len(targets), 2
        if not self.site.doors:
            return np.broadcast_to(0.0, shape)
        waits = np.zeros(shape)
        for plan, cells, own in self._on_each_floor(origins, targets):
            if plan.waits is not None:
                waits[cells] = plan.waits[own]
        return waits

    def _metres(
        self, origins: Sequence[Waypoint], targets: Sequence[Waypoint]
    ) -> NDArray[np.float64]:
        """Return the distances without a ride, which are infinite between floors."""
        if self._all_metres is not None:
            rows, columns = ([self._index[at] for at in ends] for ends in (origins, targets))
            return self._all_metres.take(rows, 0).take(columns, 1)
        metres = np.full((len(origins), len(targets)), np.inf)
        for plan, cells, own in self._on_each_floor(origins, targets):
            metres[cells] = plan.metres[own]
        return metres

    def _on_each_floor(
        self, origins: Sequence[Waypoint], targets: Sequence[Waypoint]
    ) -> Iterator[tuple[FloorPlan, _Cells, _Cells]]:
        """Yield its plan, its cells in a table of these waypoints, and those in the plan's own."""
        for floor in {at.floor for at in origins} & {at.floor for at in targets}:
            plan = self.floor_plans[floor]
            rows = [i for i, at in enumerate(origins) if at.floor == floor]
            columns = [i for i, at in enumerate(targets) if at.floor == floor]
            own = [plan.index[origins[i]] for i in rows], [plan.index[targets[i]] for i in columns]
            yield plan, np.ix_(rows, columns), np.ix_(*own)

    def _between(self, first: int, last: int) -> list[Waypoint]:
        chain = [last]
        while chain[-1] != first:
            chain.append(self._before[first, chain[-1]])
        return [self._landings[i] for i in reversed(chain)]

    def _steps(self, chain: list[Waypoint]) -> list[Step]:
        return [self._step(a, b) for a, b in pairwise(chain) if a != b]

    def _step(self, a: Waypoint, b: Waypoint) -> Step:
        if a.floor != b.floor:
            levels = self.site.levels_between(a.floor, b.floor)
            return Step(a, b, 0.0, levels, self.site.elevators[a.name].wait)
        plan = self.floor_plans[a.floor]
        cell = plan.index[a], plan.index[b]
        metres = float(plan.metres[cell])
        wait = self.site.manoeuvre if metres else Normal(0.0)
        return Step(
            a,
            b,
            metres,
            0,
            wait if plan.waits is None else wait + Normal(*plan.waits[cell].tolist()),
        )


def _ends(way: Sequence[Step]) -> tuple[Waypoint, Waypoint]:
    return way[0].origin, way[-1].target


def _summed(way: Sequence[Step]) -> list[float]:
    """Return the metres, the levels, and the mean and the variance of the waits."""
    parts = [(step.metres, step.levels, step.wait.mean, step.wait.variance) for step in way]
    return [sum(terms) for terms in zip((0.0,) * 4, *parts, strict=True)]
