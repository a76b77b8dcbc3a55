"""The plan from which a search starts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from random import Random

from amr_scheduler.planning import _kernel
from amr_scheduler.planning.problem import Problem, Route


def greedy_start(problem: Problem, *, reloading: bool = False) -> _kernel.Plan:
    """Return the plan of the paper's Algorithm 1.

    With ``reloading``, a full robot reloads before a new one is used. I-TS needs that start: its
    moves take one request at a time, and so can hardly ever empty a robot.
    """
    plan = _kernel.Plan(_kernel.Problem(problem), [])
    plan.append_greedily(_by_opening(problem, set()), reloading)
    return plan


def random_start(problem: Problem, random: Random) -> _kernel.Plan:
    """Return the plan that the greedy start makes of the requests in a random order."""
    numbers = random.sample(range(1, len(problem.requests) + 1), len(problem.requests))
    plan = _kernel.Plan(_kernel.Problem(problem), [])
    plan.append_greedily(sorted(numbers, key=lambda n: not problem.request(n).on_board), True)
    return plan


def cold_start(problem: Problem) -> _kernel.Plan:
    """Return the cheaper of the greedy plan and the one that cheapest insertion makes.

    Where a robot costs more than a late request, cheapest insertion takes far too few robots.
    """
    plan = warm_start(problem, [])
    if problem.robot_cost:
        return min(plan, greedy_start(problem, reloading=True), key=lambda start: start.cost)
    return plan


def warm_start(problem: Problem, routes: Sequence[Route]) -> _kernel.Plan:
    """Return these routes, with every request that they lack put where it costs least.

    Routes that are impossible, as when an item on board leaves no room for a load, are dropped.
    """
    return completed(problem, _kernel.Problem(problem), routes)


def completed(problem: Problem, bound: _kernel.Problem, routes: Sequence[Route]) -> _kernel.Plan:
    """Do the same for a problem that the kernel has already."""
    plan = _kernel.Plan(bound, routes)
    if plan.cost == math.inf:
        plan, routes = _kernel.Plan(bound, []), []
    plan.insert_cheapest(_by_opening(problem, {number for route in routes for number in route}))
    return plan


def _by_opening(problem: Problem, planned: set[int]) -> list[int]:
    # What is on board comes first: delivering it makes room for the rest.
    return sorted(
        (number for number in range(1, len(problem.requests) + 1) if number not in planned),
        key=lambda number: (not problem.request(number).on_board, problem.request(number).opens),
    )
