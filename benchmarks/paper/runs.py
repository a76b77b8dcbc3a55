"""Single runs of the paper's searches, with their progress."""

import time
from random import Random
from typing import NamedTuple

from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.problem import Route
from amr_scheduler.planning.search import Search, solve
from amr_scheduler.planning.searches import its
from amr_scheduler.planning.searches.baselines import PlainTabuSearch, VariableNeighbourhoodSearch
from amr_scheduler.planning.searches.start import greedy_start, random_start
from benchmarks.checker import Score
from benchmarks.harness import Hospital

SIZES = (50, 100)
ITS, PAPERS_START, GREEDY, TS, VNS = "I-TS", "I-TS, paper's start", "Greedy", "TS", "VNS"


class Run(NamedTuple):
    score: Score
    routes: list[Route]
    curve: list[float]
    """The best cost before each iteration, and after the last."""
    seconds: float


def search(name: str, instance: Hospital, seed: int, tenure: int = its.TENURE) -> Run:
    problem, random, started = instance.load(), Random(seed), time.process_time()
    if name in (TS, VNS):
        kind = PlainTabuSearch if name == TS else VariableNeighbourhoodSearch
        steps = kind(random_start(problem, random), instance.size, random)
    else:
        start = greedy_start(problem, reloading=name == ITS)
        steps = its.ImprovedTabuSearch(start, instance.size, random, tenure)
    curve = [steps.best_cost]
    for _ in range(0 if name == GREEDY else its.ITERATIONS):
        steps.step()
        curve.append(steps.best_cost)
    seconds = time.process_time() - started
    return Run(instance.score(steps.best_routes), steps.best_routes, curve, seconds)


def timed(
    algorithm: str, instance: Hospital, seed: int, seconds: float
) -> tuple[float, bool, float]:
    """Return the checked cost, whether it is proven optimal, and the seconds taken."""
    solution = solve(instance.load(), Budget(seconds=seconds), Search(algorithm, seed))
    return instance.score(solution.routes).cost, solution.optimal, solution.seconds
