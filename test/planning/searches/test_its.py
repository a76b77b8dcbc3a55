from collections import Counter
from random import Random

import numpy as np
import pytest
from support.planning import assert_valid, corridor, for_seeds, hospital, objective, public

from amr_scheduler.formats.instances.solomon import load_solomon
from amr_scheduler.planning import _kernel
from amr_scheduler.planning._kernel import Operator
from amr_scheduler.planning.problem import ProblemRequest
from amr_scheduler.planning.searches import its
from amr_scheduler.planning.searches.its import ImprovedTabuSearch
from amr_scheduler.planning.searches.start import greedy_start


class Wheel(Random):
    """Records each spin of the roulette, and can be fixed to one operator."""

    def __init__(self, fixed=None):
        super().__init__(0)
        self.fixed, self.spins = fixed, []

    def choices(self, operators, weights):
        (operator,) = (
            [self.fixed] if self.fixed is not None else super().choices(operators, weights)
        )
        self.spins.append((operator, list(weights)))
        return [operator]


def search_on(problem, wheel, **options):
    return ImprovedTabuSearch(greedy_start(problem), len(problem.requests), wheel, **options)


def starred_move(problem, route, operator, request):
    plan = _kernel.Plan(_kernel.Problem(problem), [route])
    move, _ = plan.scan(operator, [request], True, np.zeros((len(route) + 1,) * 2, np.int32), 0)
    if move:
        plan.apply(move)
    return plan.routes()[0]


def test_the_papers_start_takes_a_new_robot_where_ours_reloads():
    requests = [ProblemRequest(1, 60, earliest=e) for e in (30, 10, 20)]
    problem = corridor([10], requests, robots=3)
    assert greedy_start(problem).routes() == [[2], [3], [1]]
    assert greedy_start(problem, reloading=True).routes() == [[2, 0, 3, 0, 1], [], []]


def test_the_start_takes_a_new_robot_rather_than_be_late():
    requests = [ProblemRequest(1, latest=10), ProblemRequest(2, earliest=1, latest=10)]
    assert greedy_start(corridor([10, -10], requests, robots=2)).routes() == [[1], [2]]


def test_the_papers_start_on_c208():
    problem = load_solomon(public("solomon/C208.txt"))
    assert greedy_start(problem).cost == pytest.approx(2903.8, abs=0.05)


@pytest.mark.parametrize(
    ("operator", "after"), [(Operator.SWAP, [3, 2, 1]), (Operator.RELOCATION, [3, 1, 2])]
)
def test_a_late_request_gets_ahead_of_one_that_is_due_later(operator, after):
    requests = [ProblemRequest(n, latest=h, late_cost=80) for n, h in [(1, 999), (2, 5), (3, 10)]]
    problem = corridor([20, 30, -10], requests)
    assert starred_move(problem, [1, 2, 3], operator, 3) == after
    assert starred_move(problem, [1, 2, 3], operator, 1) == [1, 2, 3]


def test_a_stretch_whose_windows_open_ever_sooner_is_reversed():
    windows = [(300, 310), (200, 210), (100, 110), (400, 410)]
    requests = [ProblemRequest(1, earliest=e, latest=h, late_cost=80) for e, h in windows]
    problem = corridor([10], requests)
    assert starred_move(problem, [1, 2, 3, 4], Operator.TWO_OPT, 1) == [3, 2, 1, 4]
    assert starred_move(problem, [3, 2, 1, 4], Operator.TWO_OPT, 3) == [3, 2, 1, 4]


def test_a_tabu_move_is_made_only_if_it_gives_a_new_best_plan():
    aspirations = 0
    for seed in range(10):
        wheel = Wheel()
        search, last_made = search_on(hospital(seed, 14), wheel), {}
        for iteration in range(200):
            best = search.best_cost
            if move := search.step():
                key = (wheel.spins[-1][0], frozenset(move.requests))
                if iteration - last_made.get(key, -999) <= its.TENURE:
                    assert search.plan.cost < best
                    aspirations += 1
                last_made[key] = iteration
    assert aspirations > 0


def test_a_move_is_allowed_again_after_its_tenure():
    requests = [ProblemRequest(1, second_cost=1), ProblemRequest(2)]
    search = search_on(corridor([10, 20], requests), Wheel(Operator.SWAP), tenure=3)
    assert [i for i in range(9) if search.step()] == [0, 4, 8]


def test_operators_are_rewarded_and_the_roulette_follows_every_ten_iterations():
    wheel = Wheel()
    search, earned = search_on(hospital(3, 14), wheel), Counter()
    for iteration in range(40):
        if iteration % 10 == 0:
            expected = [1 + earned[operator] for operator in its.OPERATORS]
        best, move = search.best_cost, search.step()
        operator, weights = wheel.spins[-1]
        assert weights == pytest.approx(expected)
        if move:
            earned[operator] += its.BEST_REWARD if search.best_cost < best else its.OTHER_REWARD
    assert len(set(expected)) > 1


@for_seeds(40)
def test_a_fleet_in_mid_work_keeps_a_valid_plan_and_remembers_the_best(seed):
    problem = hospital(seed)
    search = search_on(problem, Random(seed))
    costs = [search.plan.cost]
    for _ in range(50):
        search.step()
        assert_valid(problem, search.plan.routes())
        costs.append(search.plan.cost)
    assert objective(problem, search.best_routes) == pytest.approx(min(costs), rel=1e-7, abs=1e-4)
