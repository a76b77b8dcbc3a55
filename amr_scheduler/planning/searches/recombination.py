"""Now and then, improves plans with trips that annealing has seen in any of them.

That needs a trip's cost not to depend on its route: hard windows, and robots that are alike.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from random import Random

from amr_scheduler.planning import _kernel
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.problem import Problem, Route, trips_of
from amr_scheduler.planning.searches.threads import Mapper

LONGEST_TRIPS = 15
"""In requests, on average. Of longer trips, too few fit into one partitioning problem."""
ITERATIONS_PER_REQUEST, ITERATIONS_PER_SQUARE = 300, 1.5
"""A search needs both: a shorter one finds too few good trips to combine."""
INTERVAL = 0.1
"""The usual share of the search from one recombination to the next."""
LONGEST_INTERVAL = 1000
"""In iterations for each request. It keeps the pool small."""
LAST = 0.96
"""The progress at the last one."""
WORK = 300
"""The kernel's units of work that an iteration earns: at most about a third of its time."""


def is_worthwhile(problem: Problem, routes: Sequence[Route], iterations: float) -> bool:
    size, trips = len(problem.requests), sum(len(trips_of(route)) for route in routes)
    return (
        problem.hard_windows
        and not problem.has_pickups
        and all(robot == problem.robots[0] for robot in problem.robots)
        and size <= LONGEST_TRIPS * trips
        and iterations >= max(ITERATIONS_PER_REQUEST * size, ITERATIONS_PER_SQUARE * size**2)
    )


class Recombination:
    def __init__(
        self, bound: _kernel.Problem, size: int, iterations: float, random: Random
    ) -> None:
        """``iterations`` is about how many there will be in all."""
        self._pool, self._random = _kernel.TripPool(bound), random
        self._interval = min(INTERVAL, LONGEST_INTERVAL * size / iterations)
        self._left = math.floor(LAST / self._interval)
        self._earned = 0

    def collect(self, outcomes: Iterable[_kernel.Outcome]) -> None:
        for outcome in outcomes:
            self._pool.collect(outcome)
            self._earned += WORK * outcome.iterations

    def take_turn(self, progress: float) -> bool:
        """Return whether one is due. Those that the clock has overtaken are left out."""
        left = max(math.ceil((LAST - progress) / self._interval), 0)
        is_due, self._left = left < self._left, min(left, self._left)
        return is_due

    def improve(
        self, plans: Sequence[list[Route]], budget: Budget, mapper: Mapper
    ) -> Sequence[list[Route]]:
        """Return, for each of these plans that keep every window, one that costs no more."""
        shortlist = self._pool.shortlist(plans[0])
        if shortlist is None:
            return plans
        work, self._earned = self._earned // len(plans), 0

        def run(job: tuple[list[Route], int]) -> list[Route]:
            seconds = 0 if budget.stop.is_set() else budget.seconds_left
            return shortlist.recombine(job[0], work, seconds, job[1])

        return list(mapper(run, [(routes, self._random.getrandbits(64)) for routes in plans]))
