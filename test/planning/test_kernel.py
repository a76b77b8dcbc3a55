"""Holds the kernel to the readable evaluator."""

import math
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from support.planning import (
    assert_valid,
    corridor,
    for_seeds,
    from_the_depot,
    hospital,
    objective,
    overloads,
    shuffled_routes,
)

from amr_scheduler.planning import _kernel
from amr_scheduler.planning.problem import ProblemRequest, ProblemRobot, trips_of
from amr_scheduler.planning.searches.its import OPERATORS
from amr_scheduler.planning.searches.start import greedy_start, warm_start


def plan_of(problem, routes):
    return _kernel.Plan(_kernel.Problem(problem), routes)


def close_to(cost):
    return pytest.approx(cost, rel=1e-7, abs=1e-4)


def only_allowing(problem, a, b):
    tabu = np.ones((len(problem.requests) + 1,) * 2, np.int32)
    tabu[a, b] = 0
    return tabu


@for_seeds(900)
def test_any_routes_cost_what_the_evaluator_says(seed):
    problem = hospital(seed)
    plan = plan_of(problem, shuffled_routes(problem, seed))
    if any(overloads(problem, *pair) for pair in enumerate(plan.routes())):
        assert plan.cost == math.inf
    else:
        assert plan.cost == close_to(objective(problem, plan.routes()))


@pytest.mark.parametrize("operator", OPERATORS)
@for_seeds(60)
def test_a_moves_delta_is_the_true_change(operator, seed):
    problem = hospital(seed)
    bound, numbers = _kernel.Problem(problem), range(1, len(problem.requests) + 1)
    plan = _kernel.Plan(bound, shuffled_routes(problem, seed))
    if plan.cost == math.inf:
        plan = greedy_start(problem)
    for a in numbers:
        for b in numbers:
            _, move = plan.scan(operator, [a], False, only_allowing(problem, a, b), 0)
            if move is not None:
                after = _kernel.Plan(bound, plan.routes())
                after.apply(move)
                assert after.cost == close_to(plan.cost + move.delta)
                assert_valid(problem, after.routes())


def test_early_cut_offs_hardly_ever_hide_the_best_swap():
    hidden = 0
    for seed in range(100):
        problem = from_the_depot(seed, 10)
        plan, numbers = greedy_start(problem), list(range(1, 11))
        costs = [
            plan_of(problem, [[{a: b, b: a}.get(n, n) for n in r] for r in plan.routes()]).cost
            for a, b in combinations(numbers, 2)
        ]
        best, _ = plan.scan(_kernel.Operator.SWAP, numbers, False, only_allowing(problem, 0, 0), 0)
        hidden += min(costs) < plan.cost + min(best.delta if best else 0, 0) - 1e-4
    assert hidden <= 2


@for_seeds(100)
def test_every_start_is_valid(seed):
    problem = hospital(seed)
    for plan in (
        greedy_start(problem),
        greedy_start(problem, reloading=True),
        warm_start(problem, []),
    ):
        assert_valid(problem, plan.routes())
        assert plan.cost == close_to(objective(problem, plan.routes()))


def test_repair_reloads_before_the_first_request_that_overloads_a_trip():
    problem = corridor([10], [ProblemRequest(1, weight) for weight in (60, 40, 1, 99, 2)])
    assert plan_of(problem, [[0, 1, 2, 3, 4, 5, 0, 0]]).routes() == [[1, 2, 0, 3, 4, 0, 5]]


def test_rounding_does_not_overload_a_trip():
    problem = corridor([10], [ProblemRequest(1, 0.1), ProblemRequest(1, 0.2)], capacity=0.3)
    assert plan_of(problem, [[1, 2]]).routes() == [[1, 2]]


def test_what_is_on_board_takes_up_room_until_it_is_delivered():
    requests = [ProblemRequest(1, 80, robot=0, on_board=True), ProblemRequest(1, 30)]
    problem = corridor([10], requests)
    assert plan_of(problem, [[2, 1]]).cost == math.inf
    assert warm_start(problem, []).routes() == [[1, 0, 2]]


@pytest.mark.parametrize(
    ("routes", "message"),
    [([[2]], "no request has"), ([[1, 1]], "named twice"), ([[], []], "more routes than robots")],
)
def test_impossible_routes_are_refused(routes, message):
    with pytest.raises(ValueError, match=message):
        plan_of(corridor([10], [ProblemRequest(1)]), routes)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"requests": (ProblemRequest(2),)}, "not among the legs"),
        ({"requests": (ProblemRequest(1, robot=1),)}, "robot that does not exist"),
        ({"requests": (ProblemRequest(1, latest=math.nan),)}, "must be numbers"),
        ({"robots": (ProblemRobot(1, place=2),)}, "not among the legs"),
        ({"legs": np.full((2, 2, 4), math.inf)}, "must be finite"),
        ({"periods": ()}, "must not end"),
    ],
)
def test_impossible_problems_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        _kernel.Problem(replace(corridor([10], [ProblemRequest(1)]), **change))


@pytest.mark.parametrize("route", [[1], [1, -1], [-1], [-1, -1, 1], [-1, 1, -2, 2]])
def test_a_pickup_comes_once_and_before_its_drop(route):
    with pytest.raises(ValueError, match="needs one pickup, before its drop"):
        plan_of(corridor([10, 20], [ProblemRequest(1, origin=2), ProblemRequest(1)]), [route])


def test_what_is_kept_apart_is_never_on_board_together():
    requests = [
        ProblemRequest(1, category="medicine"),
        ProblemRequest(2, origin=1, category="waste"),
    ]
    problem = corridor([10, 20], requests, apart={"medicine": {"waste"}, "waste": {"medicine"}})
    assert plan_of(problem, [[1, -2, 2]]).cost == 40
    assert plan_of(problem, [[-2, 2, 1]]).routes() == [[-2, 2, 0, 1]]
    assert plan_of(problem, [[-2, 1, 2]]).cost == math.inf


def test_no_count_of_items_hides_a_category():
    requests = [*[ProblemRequest(1, category="a")] * 256, ProblemRequest(1, category="b")]
    problem = corridor([10], requests, apart={"a": {"b"}, "b": {"a"}})
    (route,) = plan_of(problem, [list(range(1, 258))]).routes()
    assert [len(trip) for trip in trips_of(route)] == [128, 128, 1]


def test_many_categories_with_the_same_rules_are_one_group():
    clean = {f"clean {n}": {"waste"} for n in range(100)}
    requests = [ProblemRequest(1, category=name) for name in ("clean 0", "clean 99", "waste")]
    problem = corridor([10], requests, apart=clean | {"waste": set(clean)})
    assert plan_of(problem, [[1, 2, 3]]).routes() == [[1, 2, 0, 3]]
