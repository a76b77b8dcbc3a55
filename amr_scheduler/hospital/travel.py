"""The quickest ways through a site, elevators included."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import csgraph_from_dense, shortest_path

from amr_scheduler.hospital.floor_plan import FloorPlan
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site, Waypoint

Legs = NDArray[np.float64]
"""``legs[a, b]`` holds a leg's metres, levels, mean elevator wait and total variance."""

Amount = TypeVar("Amount", float, NDArray[np.float64])

# Of equally quick ways, this margin picks the one with the fewest steps.
_STEP_SECONDS = 1e-6


class Step(NamedTuple):
    """A drive on one floor, or a ride in one elevator."""

    origin: Waypoint
    target: Waypoint
    metres: float
    levels: int
    wait: Normal


class Travel:
    """Finds the way that is quickest off-peak; it is the way at every hour.

    Only ways between elevator landings are searched. All others are composed from those when they
    are asked for, so a site with thousands of places needs no table of all pairs.
    """

    def __init__(self, site: Site) -> None:
        self.site = site
        self.floor_plans = {floor: FloorPlan(site, floor) for floor in site.floors}
        self.depot = site.waypoint(site.depot)
        self._positions = site.positions()
        self._landings = [at for at in self._positions if at.name in site.elevators]
        self._link_landings()
        everywhere = list(self._positions)
        out = self._choose([self.depot], everywhere)[0][0]
        back = self._choose(everywhere, [self.depot])[0][:, 0]
        self.reachable = {
            at for at, ok in zip(everywhere, np.isfinite(out + back), strict=True) if ok
        }
        """The waypoints to which a robot can go from the depot, and come back."""
        self._ways: dict[tuple[Waypoint, Waypoint], tuple[Step, ...]] = {}

    def nearest(self, floor: str, pose: Pose) -> Waypoint | None:
        """Return the reachable waypoint that is closest to a pose, if the floor has one."""
        on_floor = self.floor_plans[floor].index if floor in self.floor_plans else ()
        candidates = (at for at in on_floor if at in self.reachable)
        return min(candidates, key=lambda at: pose.distance_to(self.site.goal(at)), default=None)

    def way(self, origin: Waypoint, target: Waypoint) -> tuple[Step, ...]:
        """Return the steps from one reachable waypoint to another."""
        if (origin, target) not in self._ways:
            _, first, last = (table[0, 0] for table in self._choose([origin], [target]))
            via = self._between(first, last) if last >= 0 else []
            self._ways[origin, target] = tuple(self._steps([origin, *via, target]))
        return self._ways[origin, target]

    def legs(self, waypoints: Sequence[Waypoint]) -> Legs:
        """Return the legs between all of these reachable waypoints."""
        _, first, last = self._choose(waypoints, waypoints)
        legs = np.zeros((len(waypoints), len(waypoints), 4))
        legs[..., 0] = self._metres(waypoints, waypoints)
        to_landing = self._metres(waypoints, self._landings)
        from_landing = self._metres(self._landings, waypoints)
        for origin, row in enumerate(legs):
            (targets,) = np.nonzero(last[origin] >= 0)
            a, b = first[origin, targets], last[origin, targets]
            row[targets] = self._landing_legs[a, b]
            row[targets, 0] += to_landing[origin, a] + from_landing[b, targets]
            row[:, 3] += self.variance(row[:, 0], row[:, 1])
        return legs

    def variance(self, metres: Amount, levels: Amount) -> Amount:
        """Return the variance of a leg's driving and riding, its elevator waits aside."""
        return metres**2 * self.site.pace.variance + levels**2 * self.site.ride.variance

    def off_peak_seconds(self, step: Step) -> float:
        return (
            step.metres * self.site.pace.mean + step.levels * self.site.ride.mean + step.wait.mean
        )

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
        for first, last in np.argwhere(np.isfinite(self._landing_seconds)):
            for _, _, metres, levels, wait in self._steps(self._between(first, last)):
                self._landing_legs[first, last] += (metres, levels, wait.mean, wait.variance)

    def _choose(
        self, origins: Sequence[Waypoint], targets: Sequence[Waypoint]
    ) -> tuple[NDArray[np.float64], NDArray[np.int16], NDArray[np.int16]]:
        """Return each way's off-peak seconds, and its first and last landing (or -1)."""
        pace = self.site.pace.mean
        seconds = self._metres(origins, targets) * pace
        first = np.full(seconds.shape, -1, np.int16)
        last = first.copy()
        to_landing = self._metres(origins, self._landings) * pace + _STEP_SECONDS
        for landing, onwards in enumerate(self._metres(self._landings, targets) * pace):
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

    def _metres(
        self, origins: Sequence[Waypoint], targets: Sequence[Waypoint]
    ) -> NDArray[np.float64]:
        """Return the distances without a ride, which are infinite between floors."""
        metres = np.full((len(origins), len(targets)), np.inf)
        for floor in {at.floor for at in origins} & {at.floor for at in targets}:
            plan = self.floor_plans[floor]
            rows = [i for i, at in enumerate(origins) if at.floor == floor]
            columns = [i for i, at in enumerate(targets) if at.floor == floor]
            within = plan.metres[[plan.index[origins[i]] for i in rows]]
            metres[np.ix_(rows, columns)] = within[:, [plan.index[targets[i]] for i in columns]]
        return metres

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
        return Step(a, b, float(plan.metres[plan.index[a], plan.index[b]]), 0, Normal(0.0))
