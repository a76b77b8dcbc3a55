"""The one way to solve a problem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from threading import Event

from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.its import ITERATIONS, ImprovedTabuSearch
from amr_scheduler.planning.problem import Problem, Route
from amr_scheduler.planning.start import greedy_start, warm_start

ALGORITHMS = ("its", "greedy")
DAY_ITERATIONS = 20
"""Iterations for one of the hundreds of cycles of a simulated day: a few milliseconds."""


@dataclass(frozen=True)
class Search:
    algorithm: str = "its"
    seed: int = 0
    threads: int = 1

    def budget(self, iterations: int | None, seconds: float | None, stop: Event) -> Budget:
        """Return a budget with these limits, or with the search's usual one if there are none."""
        if iterations is None and seconds is None:
            iterations = ITERATIONS
        return Budget(iterations, seconds, stop)


@dataclass(frozen=True)
class Solution:
    routes: list[Route]
    """One for each of the problem's robots."""
    algorithm: str
    iterations: int
    seconds: float


def solve(
    problem: Problem,
    budget: Budget,
    search: Search,
    *,
    start: Sequence[Route] | None = None,
    min_gain: float = 0.0,
) -> Solution:
    """Return the best plan found within the budget.

    Parameters
    ----------
    start
        Routes to improve on, which may lack requests. By default the paper's greedy insertion.
    min_gain
        The start is kept unless the search saves more than this.
    """
    if start is None:
        plan = greedy_start(problem, reloading=search.algorithm != "greedy")
    else:
        plan = warm_start(problem, start)
    cost, routes, iterations = plan.cost, plan.routes(), 0
    if search.algorithm != "greedy" and problem.requests:
        tabu = ImprovedTabuSearch(plan, len(problem.requests), Random(search.seed))
        while not budget.is_spent(tabu.iteration):
            tabu.step()
        iterations = tabu.iteration
        if tabu.best_cost < cost - min_gain:
            routes = tabu.best_routes
    return Solution(routes, search.algorithm, iterations, budget.elapsed)
