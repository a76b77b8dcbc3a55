import math
from dataclasses import replace
from itertools import permutations
from random import Random

import pytest
from support.planning import assert_valid, hospital, vrplib_file

from amr_scheduler.formats.instances.vrplib import load_vrplib
from amr_scheduler.planning import _kernel
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.problem import trips_of
from amr_scheduler.planning.search import Search, solve
from amr_scheduler.planning.searches import recombination
from amr_scheduler.planning.searches.recombination import Recombination, is_worthwhile
from amr_scheduler.planning.searches.start import warm_start
from amr_scheduler.planning.timetable import timetable, timetables

PLENTY = 10**7


def annealed(problem, iterations, seed=0):
    """Return a pool of what hot annealing has seen, and its best routes."""
    plan = warm_start(problem, [])
    robots = range(len(problem.robots))
    outcome = _kernel.anneal(
        plan.problem, plan.routes(), robots, [], 1, iterations, 20, math.inf, seed, notes_trips=True
    )
    pool = _kernel.TripPool(plan.problem)
    pool.collect(outcome)
    return pool, outcome.best_routes


def cost_on_time(problem, routes):
    assert_valid(problem, routes)
    tables = timetables(problem, routes)
    assert all(stop.on_time == 1 for table in tables for stop in table.drops)
    return sum(table.cost for table in tables)


def test_recombined_plans_keep_every_window_and_are_mostly_cheaper(tmp_path):
    cheaper = tried = 0
    for seed in range(30):
        size = 1 + 3 * seed
        problem = load_vrplib(
            vrplib_file(tmp_path, size, seed, vehicles=2 + size // (4 + seed % 4))
        )
        pool, routes = annealed(problem, 1000, seed)
        if routes:
            found = pool.shortlist(routes).recombine(routes, PLENTY // 10, math.inf, seed)
            saved = cost_on_time(problem, routes) - cost_on_time(problem, found)
            assert saved > 0 or found == routes
            cheaper, tried = cheaper + (saved > 0), tried + 1
    assert cheaper > tried / 2 > 10


def cheapest_partition(problem, numbers):
    if not numbers:
        return 0
    costs = []
    for size in range(1, len(numbers) + 1):
        for trip in permutations(numbers, size):
            weight = sum(problem.request(number).weight for number in trip)
            if numbers[0] in trip and weight <= problem.robots[0].capacity:
                rest = cheapest_partition(problem, [n for n in numbers if n not in trip])
                costs.append(timetable(problem, 0, list(trip)).cost + rest)
    return min(costs)


@pytest.mark.parametrize("seed", range(4))
def test_from_a_trip_for_each_request_it_finds_the_optimum(tmp_path, seed):
    problem = load_vrplib(vrplib_file(tmp_path, 5, seed, vehicles=5))
    pool, _ = annealed(problem, 2000)
    apart = [[number] for number in range(1, 6)]
    found = pool.shortlist(apart).recombine(apart, PLENTY, math.inf, seed)
    assert cost_on_time(problem, found) == pytest.approx(
        cheapest_partition(problem, [*range(1, 6)])
    )


def test_without_work_or_time_the_plan_stays(tmp_path):
    pool, routes = annealed(load_vrplib(vrplib_file(tmp_path, 40, vehicles=12)), 1000)
    shortlist = pool.shortlist(routes)
    assert shortlist.recombine(routes, PLENTY, math.inf, 0) != routes
    assert shortlist.recombine(routes, 0, math.inf, 0) == routes
    assert shortlist.recombine(routes, PLENTY, 0, 0) == routes


def test_trips_too_long_for_a_region_are_left_alone(tmp_path):
    problem = load_vrplib(vrplib_file(tmp_path, 70))
    easy = tuple(replace(r, weight=0, latest=1e9) for r in problem.requests)
    pool, _ = annealed(replace(problem, requests=easy), 10)
    routes = [list(range(1, 71))]
    assert pool.shortlist(routes).recombine(routes, PLENTY, math.inf, 0) == routes


@pytest.mark.parametrize("threads", [1, 2])
def test_a_search_that_recombines_repeats(tmp_path, monkeypatch, threads):
    problem, improve, gains = (
        load_vrplib(vrplib_file(tmp_path, 40, vehicles=10)),
        Recombination.improve,
        [],
    )

    def watched(self, plans, *rest):
        improved = improve(self, plans, *rest)
        gains.append(improved != plans)
        return improved

    monkeypatch.setattr(Recombination, "improve", watched)
    first, again = (
        solve(problem, Budget(12_000, seconds), Search(threads=threads)) for seconds in (None, 3600)
    )
    assert any(gains)
    assert (first.routes, first.iterations) == (again.routes, 12_000)
    cost_on_time(problem, first.routes)


@pytest.mark.parametrize(("each", "turns"), [(1000, 9), (100_000, 96)])
def test_turns_are_spread_over_the_search(tmp_path, each, turns):
    bound = _kernel.Problem(load_vrplib(vrplib_file(tmp_path, 5)))
    steps = Recombination(bound, 5, 5 * each, Random(0))
    taken = [n / 1000 for n in range(1000) if steps.take_turn(n / 1000)]
    assert len(taken) == pytest.approx(turns, abs=1)
    assert taken[-1] == pytest.approx(recombination.LAST, abs=0.002)


def test_it_is_only_for_short_trips_of_like_robots_with_hard_windows(tmp_path):
    problem = load_vrplib(vrplib_file(tmp_path, 30))
    routes = warm_start(problem, []).routes()
    assert is_worthwhile(problem, routes, 10**5)
    assert not is_worthwhile(problem, routes, 300)
    assert not is_worthwhile(problem, [[n for r in routes for t in trips_of(r) for n in t]], 10**5)
    mixed = replace(problem, robots=(*problem.robots, replace(problem.robots[0], capacity=1)))
    for other in (mixed, hospital(0)):
        assert not is_worthwhile(other, routes, 10**5)
        with pytest.raises(ValueError, match="robots that are alike"):
            _kernel.TripPool(_kernel.Problem(other))
