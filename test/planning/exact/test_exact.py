"""The exact model and the default search, against brute force."""

import math
from functools import cache
from itertools import combinations
from threading import Event

import pytest
from support.planning import assert_valid, corridor, hospital, objective, solomon_file, vrplib_file

from amr_scheduler.errors import InputError
from amr_scheduler.formats.instances.solomon import load_solomon
from amr_scheduler.formats.instances.vrplib import load_vrplib
from amr_scheduler.planning import _kernel
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.problem import RELOAD, ProblemRequest
from amr_scheduler.planning.search import Search, solve


def brute_force(problem):
    """Price every possible route, then try every way to share the requests out."""
    bound, cheapest = _kernel.Problem(problem), {}
    everything = frozenset(range(1, len(problem.requests) + 1))

    def extend(route, served, room):
        cheapest[served] = min(cheapest.get(served, math.inf), _kernel.Plan(bound, [route]).cost)
        for number in everything - served:
            weight = problem.request(number).weight
            if route and weight <= room:
                extend([*route, number], served | {number}, room - weight)
            extend([*route, RELOAD, number], served | {number}, 100 - weight)

    @cache
    def share(left, robots):
        if robots == 1 or not left:
            return cheapest[left]
        parts = (frozenset(p) for size in range(len(left)) for p in combinations(left, size + 1))
        return min(cheapest[part] + share(left - part, robots - 1) for part in parts)

    extend([], frozenset(), 0)
    return share(everything, len(problem.robots))


def assert_both_find_the_optimum(problem):
    optimum = brute_force(problem)
    # From a poor start, so that the model has to find the optimum itself.
    start = [list(range(len(problem.requests), 0, -1))]
    exact = solve(problem, Budget(seconds=60), Search("exact"), start=start)
    assert exact.optimal
    for solution in exact, solve(problem, Budget(5000), Search()):
        assert_valid(problem, solution.routes)
        assert objective(problem, solution.routes) == pytest.approx(optimum)


SIZES = list(enumerate([1, 2, 4, 5, 7]))


@pytest.mark.parametrize(("seed", "size"), SIZES)
def test_soft_windows_and_an_unlimited_fleet(tmp_path, seed, size):
    assert_both_find_the_optimum(
        load_solomon(solomon_file(tmp_path, size, seed), deterministic=True)
    )


@pytest.mark.parametrize(("seed", "size"), SIZES)
def test_hard_windows_release_times_and_a_given_fleet(tmp_path, seed, size):
    assert_both_find_the_optimum(load_vrplib(vrplib_file(tmp_path, size, seed, vehicles=2)))


def test_requests_that_take_no_time_are_still_visited():
    requests = [ProblemRequest(place) for place in (1, 2, 2, 2)]
    assert_both_find_the_optimum(corridor([1, 50], requests))


@pytest.mark.parametrize("stopped", [False, True])
def test_a_search_that_is_cut_short_claims_no_proof(tmp_path, stopped):
    problem, stop = load_solomon(solomon_file(tmp_path, 25), deterministic=True), Event()
    if stopped:
        stop.set()
    solution = solve(problem, Budget(seconds=3600 if stopped else 0, stop=stop), Search("exact"))
    assert not solution.optimal
    assert_valid(problem, solution.routes)


def test_what_the_model_cannot_express_is_refused(tmp_path):
    with pytest.raises(InputError, match="needs certain times"):
        solve(hospital(0), Budget(1), Search("exact"))
    large = load_solomon(solomon_file(tmp_path, 51), deterministic=True)
    with pytest.raises(InputError, match="at most 50 requests"):
        solve(large, Budget(1), Search("exact"))
