"""The default search: I-TS, then annealing with ruin and recreate, then I-TS again."""

from __future__ import annotations

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from random import Random

from amr_scheduler.planning import _kernel
from amr_scheduler.planning._kernel import Plan
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.problem import Problem
from amr_scheduler.planning.searches.fewer_robots import FewerRobots
from amr_scheduler.planning.searches.its import ImprovedTabuSearch
from amr_scheduler.planning.searches.population import Population

ITERATIONS = 100_000
"""The usual budget. An iteration is one ruin-and-recreate step."""
TABU_SHARE = 0.02
"""The share of the budget that I-TS gets at either end."""


class HybridSearch:
    def __init__(
        self, problem: Problem, plan: Plan, budget: Budget, random: Random, threads: int
    ) -> None:
        self.best = plan
        self.iteration = self.tabu_iterations = 0
        self._problem, self._budget, self._random, self._threads = problem, budget, random, threads
        self._size = len(problem.requests)
        # A handful of requests has few plans, and more iterations would only wait for the clock.
        self._limit = min(100 * self._size**3, _or_infinity(budget.iterations))

    def run(self, tabu_share: float = TABU_SHARE) -> None:
        whole = self.best.problem
        if self._problem.hard_windows and self._problem.has_pickups:
            self._remove_robots()
        if tabu_share:
            self._search_tabu(until=tabu_share)
        self._anneal(until=1 - tabu_share)
        if tabu_share:
            self._search_tabu(until=1.0)
        if self.best.problem is not whole:
            self.best = Plan(whole, self.best.routes())

    def _remove_robots(self) -> None:
        """The rest of the search then has as many robots as are left, and they cost nothing."""
        phase = FewerRobots(self.best, self._random, self._threads)
        with ThreadPoolExecutor(self._threads) as pool:
            while phase.goes_on(self._progress()):
                mapper = pool.map if self._threads > 1 else map
                self.iteration += phase.advance(self._limit - self.iteration, mapper)
        if routes := phase.best_routes:
            robots = self._problem.robots[: len(routes)]
            self._problem = replace(self._problem, robots=robots, robot_cost=0.0)
            self.best = Plan(_kernel.Problem(self._problem), routes)

    def _progress(self) -> float:
        """Return the share of the budget that is spent."""
        budget = self._budget
        if budget.is_spent(self.iteration) or self.iteration >= self._limit:
            return 1.0
        by_clock = budget.elapsed / budget.seconds if budget.seconds else 0.0
        if budget.iterations is not None:
            # Only a search that is short of time heeds the clock. The others repeat exactly.
            by_clock = 2 * by_clock - 1
        return max(self.iteration / self._limit, by_clock)

    def _search_tabu(self, until: float) -> None:
        if self._progress() >= 1:
            return
        tabu = ImprovedTabuSearch(self.best, self._size, self._random)
        while not tabu.iteration or self._progress() < until:
            tabu.step()
            # It counts for as many ruin-and-recreate steps as would take the same time.
            self.iteration += int(min(5 + self._size // 4, self._limit - self.iteration))
        self.tabu_iterations += tabu.iteration
        self.best = Plan(self.best.problem, tabu.best_routes)

    def _anneal(self, until: float) -> None:
        begin = self._progress()
        if begin >= until:
            return
        # From a nominal speed, so that the same limits always give the same kind of search.
        speed = 150_000 if self._problem.hard_windows else 50_000
        expected = min(self._limit, speed * self._threads * _or_infinity(self._budget.seconds))
        population = Population(self._problem, self.best, expected, self._random, self._threads)
        with ThreadPoolExecutor(self._threads) as pool:
            while (progress := self._progress()) < until:
                self.iteration += population.advance(
                    (progress - begin) / (until - begin),
                    until * self._limit - self.iteration,
                    self._budget,
                    pool.map if self._threads > 1 else map,
                )
        self.best = Plan(self.best.problem, population.best_routes)


def _or_infinity(limit: float | None) -> float:
    return math.inf if limit is None else limit
