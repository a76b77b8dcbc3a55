"""Annealing updates routes piecemeal. Its costs must still be those of the readable evaluator."""

import math
from dataclasses import replace

import pytest
from support.planning import (
    assert_valid,
    for_seeds,
    from_the_depot,
    hospital,
    li_lim_file,
    objective,
    vrplib_file,
)

from amr_scheduler.formats.instances.li_lim import load_li_lim
from amr_scheduler.formats.instances.vrplib import load_vrplib
from amr_scheduler.planning import _kernel
from amr_scheduler.planning.problem import RELOAD, trips_of
from amr_scheduler.planning.searches.start import greedy_start, warm_start
from amr_scheduler.planning.timetable import timetables


def anneal(problem, routes, seed=0, **options):
    usual = {"robots": range(len(routes)), "donor": [], "warp_cost": 0.05, "iterations": 300}
    options = usual | {"temperature": 50, "seconds": math.inf} | options
    return _kernel.anneal(_kernel.Problem(problem), routes, seed=seed, **options)


def cost_with_warp(problem, routes, warp_cost):
    travel = warp = 0
    for route in routes:
        now = 0
        for trip in trips_of(route):
            requests, place = [problem.request(number) for number in trip], 0
            now = max(now, *(request.ready for request in requests))
            for request in requests:
                way = problem.legs[place, request.place, 0]
                warp += max(now + way - request.latest, 0)
                now = max(min(now + way, request.latest), request.earliest) + request.service.mean
                travel, place = travel + way, request.place
            now, travel = now + problem.legs[place, 0, 0], travel + problem.legs[place, 0, 0]
    return problem.travel_cost * travel + warp_cost * warp


@for_seeds(150)
def test_annealed_hospital_plans_are_valid_and_truly_priced(seed):
    problem = hospital(seed, 1 + seed % 30)
    donor = warm_start(problem, []).routes()
    outcome = anneal(problem, greedy_start(problem).routes(), seed, donor=donor)
    for routes, cost in (outcome.routes, outcome.cost), (outcome.best_routes, outcome.best_cost):
        assert_valid(problem, routes)
        assert cost == pytest.approx(objective(problem, routes), rel=1e-7, abs=1e-4)
    assert outcome.best_cost <= outcome.cost + 1e-6


def test_with_hard_windows_warp_is_priced_and_the_best_plan_has_none(tmp_path):
    warped = on_time = 0
    for seed in range(60):
        problem = load_vrplib(vrplib_file(tmp_path, 1 + seed % 30, seed, vehicles=1 + seed % 4))
        donor = greedy_start(problem).routes()
        outcome = anneal(problem, warm_start(problem, []).routes(), seed, donor=donor)
        assert_valid(problem, outcome.routes)
        assert outcome.cost == pytest.approx(cost_with_warp(problem, outcome.routes, 0.05))
        warped += outcome.warped_share > 0
        if outcome.best_routes:
            tables = timetables(problem, outcome.best_routes)
            assert all(stop.on_time == 1 for table in tables for stop in table.drops)
            assert outcome.best_cost == pytest.approx(sum(table.cost for table in tables))
            on_time += 1
    assert min(warped, on_time) > 10


def insertions(route, number, has_pickup):
    for i in range(len(route) + 1):
        if i in (0, len(route)) or route[i] == RELOAD:
            yield [*route[:i], RELOAD, *[-number] * has_pickup, number, RELOAD, *route[i:]]
        longer = [*route[:i], number, *route[i:]]
        if has_pickup:
            yield from ([*longer[:k], -number, *longer[k:]] for k in range(i + 1))
        else:
            yield longer


@pytest.mark.parametrize("remainder", [0, 1])
def test_bounds_hardly_ever_hide_the_cheapest_insertion(remainder):
    hidden = tried = 0
    for seed in range(remainder, 450, 3):
        problem = hospital(seed, 12)
        bound, request = _kernel.Problem(problem), problem.request(12)
        routes = [[n for n in route if abs(n) != 12] for route in warm_start(problem, []).routes()]
        if request.on_board:
            continue
        plan = _kernel.Plan(bound, routes)
        routes, costs = plan.routes(), []
        for robot, route in enumerate(routes):
            for longer in insertions(route, 12, request.has_pickup):
                other = _kernel.Plan(bound, [*routes[:robot], longer, *routes[robot + 1 :]])
                if trips_of(other.routes()[robot]) == trips_of(longer):
                    costs.append(other.cost)
        plan.insert_cheapest([12])
        hidden, tried = hidden + (plan.cost > min(costs) + 1), tried + 1
    assert hidden <= 0.06 * tried


def test_with_hard_windows_and_pickups_a_request_may_be_left_out_at_a_price(tmp_path):
    incomplete = 0
    for seed in range(40):
        problem = load_li_lim(li_lim_file(tmp_path, 1 + seed % 20, seed))
        start = warm_start(problem, []).routes()
        outcome = anneal(problem, start, seed, donor=start, warp_cost=25, temperature=0)
        tables = timetables(problem, outcome.routes)
        left_out = len(problem.requests) - sum(len(table.drops) for table in tables)
        assert not any(stop.lateness_cost for table in tables for stop in table.stops)
        assert outcome.cost == pytest.approx(sum(t.travel_seconds for t in tables) + 25 * left_out)
        assert_valid(problem, outcome.best_routes)
        incomplete += left_out > 0
    assert incomplete > 10


def test_only_the_given_robots_get_work():
    problem = from_the_depot(1, 20)
    free = tuple(replace(r, robot=None, on_board=False) for r in problem.requests)
    problem = replace(problem, requests=free, robots=problem.robots[:1] * 3, robot_cost=0)
    outcome = anneal(problem, [list(range(1, 21)), [], []], robots=[0, 2])
    assert [bool(route) for route in outcome.routes] == [True, False, True]


def test_no_time_means_no_iterations():
    problem = hospital(0)
    assert anneal(problem, greedy_start(problem).routes(), seconds=0).iterations == 0


def test_hard_windows_need_certain_times():
    with pytest.raises(ValueError, match="no variance"):
        _kernel.Problem(replace(hospital(0), hard_windows=True))
