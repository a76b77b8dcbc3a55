"""The one way to solve a problem."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from threading import Event

from amr_scheduler.planning._kernel import Plan
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.problem import Problem, Route
from amr_scheduler.planning.searches import hybrid, its
from amr_scheduler.planning.searches.baselines import PlainTabuSearch, VariableNeighbourhoodSearch
from amr_scheduler.planning.searches.start import cold_start, greedy_start, random_start, warm_start

ALGORITHMS = ("default", "its", "ts", "vns", "greedy")
"""Those that take any problem. There is also ``exact``, for small deterministic ones."""
DAY_ITERATIONS = 300
"""Iterations for one of the hundreds of cycles of a simulated day: a few milliseconds."""
EXACT_SECONDS = 60.0

_POLISH_ITERATIONS = 10_000
_STEPWISE = {
    "its": its.ImprovedTabuSearch,
    "ts": PlainTabuSearch,
    "vns": VariableNeighbourhoodSearch,
}


@dataclass(frozen=True)
class Search:
    algorithm: str = "default"
    seed: int = 0
    threads: int = 1
    """Only the default search uses more than one."""

    def __post_init__(self) -> None:
        if self.algorithm not in (*ALGORITHMS, "exact"):
            raise ValueError(f"algorithm must be exact or in {ALGORITHMS}, not {self.algorithm!r}")
        if self.threads < 1:
            raise ValueError(f"threads must be at least 1, not {self.threads}")

    def budget(self, iterations: int | None, seconds: float | None, stop: Event) -> Budget:
        """Return a budget with these limits, or with the search's usual one if there are none."""
        if iterations is not None or seconds is not None:
            return Budget(iterations, seconds, stop)
        if self.algorithm == "exact":
            return Budget(None, EXACT_SECONDS, stop)
        usual = hybrid.ITERATIONS if self.algorithm == "default" else its.ITERATIONS
        return Budget(usual, None, stop)


@dataclass(frozen=True)
class Solution:
    routes: list[Route]
    """One for each of the problem's robots."""
    algorithm: str
    iterations: int
    seconds: float
    optimal: bool = False
    """The exact model has proved that no plan costs less."""


def solve(
    problem: Problem,
    budget: Budget,
    search: Search,
    *,
    start: Sequence[Route] | None = None,
    min_gain: float = 0.0,
) -> Solution:
    """Return the best plan found within the budget.

    With hard windows that plan may still be late somewhere, which its timetables show.

    Parameters
    ----------
    start
        Routes to improve on, which may lack requests. By default each algorithm makes its own.
    min_gain
        The start is kept unless the search saves more than this.
    """
    random, algorithm = Random(search.seed), search.algorithm
    plan = _own_start(problem, algorithm, random) if start is None else warm_start(problem, start)
    cost, routes = plan.cost, plan.routes()
    iterations, optimal = 0, algorithm == "exact"
    if algorithm == "greedy" or not problem.requests:
        pass
    elif algorithm == "default":
        default = hybrid.HybridSearch(problem, plan, budget, random, search.threads)
        default.run()
        plan, iterations = default.best, default.iteration
    elif algorithm == "exact":
        plan, optimal = _prove(problem, plan, budget, random, polish=start is None)
    else:
        stepwise = _STEPWISE[algorithm](plan, len(problem.requests), random)
        while not budget.is_spent(stepwise.iteration):
            stepwise.step()
        plan, iterations = Plan(plan.problem, stepwise.best_routes), stepwise.iteration
    if plan.cost < cost - min_gain:
        routes = plan.routes()
    return Solution(routes, algorithm, iterations, budget.elapsed, optimal)


def _prove(
    problem: Problem, plan: Plan, budget: Budget, random: Random, polish: bool
) -> tuple[Plan, bool]:
    # scipy.optimize takes a while to import, and nothing else needs it.
    from amr_scheduler.planning.exact.model import check_expressible, solve_exactly

    check_expressible(problem)
    if polish:
        # HiGHS is slow to find good plans, and a cost to beat prunes its tree.
        short = Budget(_POLISH_ITERATIONS, budget.seconds, budget.stop)
        default = hybrid.HybridSearch(problem, plan, short, random, threads=1)
        default.run()
        plan = default.best
    found, proven = solve_exactly(problem, budget, plan.cost)
    return Plan(plan.problem, found) if found else plan, proven


def _own_start(problem: Problem, algorithm: str, random: Random) -> Plan:
    if algorithm in ("greedy", "its"):
        return greedy_start(problem, reloading=algorithm == "its")
    return random_start(problem, random) if algorithm in ("ts", "vns") else cold_start(problem)
