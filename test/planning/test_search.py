import math
from dataclasses import replace
from itertools import count
from random import Random
from threading import Event, Timer, get_ident

import pytest
from support.planning import (
    assert_valid,
    corridor,
    for_seeds,
    hospital,
    objective,
    solomon_file,
    vrplib_file,
)

from amr_scheduler.formats.instances.solomon import load_solomon
from amr_scheduler.formats.instances.vrplib import load_vrplib
from amr_scheduler.planning import _kernel
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.problem import ProblemRequest
from amr_scheduler.planning.search import ALGORITHMS, DAY_ITERATIONS, Search, solve
from amr_scheduler.planning.searches.hybrid import HybridSearch
from amr_scheduler.planning.searches.start import greedy_start, warm_start
from amr_scheduler.planning.timetable import timetables

FOR_EVER = 10**12


@pytest.fixture
def benchmark(tmp_path):
    return load_solomon(solomon_file(tmp_path, 60))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@for_seeds(30)
def test_every_search_keeps_the_rules_and_never_worsens_its_start(algorithm, seed):
    problem, search = hospital(seed), Search(algorithm, seed, threads=1 + seed % 3)
    assert_valid(problem, solve(problem, Budget(100), search).routes)
    start = greedy_start(problem).routes()
    routes = solve(problem, Budget(100), search, start=start).routes
    assert_valid(problem, routes)
    assert objective(problem, routes) <= objective(problem, start) + 1e-4


def test_short_default_search_is_no_worse_than_the_greedy_plan(tmp_path):
    problem = load_solomon(solomon_file(tmp_path, 100))
    greedy = objective(problem, greedy_start(problem, reloading=True).routes())
    assert objective(problem, warm_start(problem, []).routes()) > greedy
    assert objective(problem, solve(problem, Budget(1), Search()).routes) <= greedy


@pytest.mark.parametrize("algorithm", [*ALGORITHMS, "exact"])
def test_nothing_to_do_is_a_plan(algorithm):
    assert solve(corridor([], [], robots=2), Budget(10), Search(algorithm)).routes == [[], []]


@pytest.mark.parametrize("algorithm", ["its", "ts", "vns"])
def test_the_default_search_beats_the_papers_searches_which_beat_their_starts(benchmark, algorithm):
    start, searched = (solve(benchmark, Budget(n), Search(algorithm)).routes for n in (0, 200))
    default = solve(benchmark, Budget(5000), Search()).routes
    costs = [objective(benchmark, routes) for routes in (default, searched, start)]
    assert costs[0] < costs[1] < costs[2]


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_the_same_seed_iterations_and_threads_give_the_same_plan(benchmark, threads):
    first, again, other = (
        solve(benchmark, Budget(2000, seconds), Search("default", seed, threads))
        for seed, seconds in ((1, None), (1, 3600), (2, None))
    )
    assert first.routes == again.routes != other.routes
    assert first.iterations == 2000


def test_threads_share_the_work(benchmark, monkeypatch):
    anneal, workers = _kernel.anneal, set()

    def watched(*arguments, **options):
        workers.add(get_ident())
        return anneal(*arguments, **options)

    monkeypatch.setattr(_kernel, "anneal", watched)
    solve(benchmark, Budget(5000), Search(threads=2))
    assert len(workers) == 2


@pytest.mark.parametrize("iterations", [1, DAY_ITERATIONS])
def test_its_runs_however_small_the_budget(iterations):
    problem = hospital(0, 25)
    search = HybridSearch(problem, warm_start(problem, []), Budget(iterations), Random(0), 1)
    search.run()
    assert search.tabu_iterations >= 1


@for_seeds(20)
def test_no_budget_only_inserts_what_is_new(seed):
    problem = hospital(seed, 12)
    new = next(n for n in range(1, 13) if not problem.request(n).on_board)
    before = [[n for n in route if abs(n) != new] for route in greedy_start(problem).routes()]
    solution = solve(problem, Budget(0), Search(), start=before)
    assert_valid(problem, solution.routes)
    order = [[n for n in route if abs(n) not in (0, new)] for route in solution.routes]
    assert order == [[n for n in route if n] for route in before]
    assert solution.iterations == 0


def test_a_start_that_has_become_impossible_is_planned_afresh():
    requests = [ProblemRequest(1, 80, robot=0, on_board=True), ProblemRequest(1, 30)]
    assert solve(corridor([10], requests), Budget(0), Search(), start=[[2, 1]]).routes == [
        [1, 0, 2]
    ]


@pytest.mark.parametrize(("min_gain", "reloads"), [(19, 0), (21, 1)])
def test_the_start_is_kept_unless_enough_is_saved(min_gain, reloads):
    problem = corridor([10], [ProblemRequest(1), ProblemRequest(1)])
    found = solve(problem, Budget(500), Search(), start=[[1, 0, 2]], min_gain=min_gain).routes
    assert found[0].count(0) == reloads


@pytest.mark.parametrize("algorithm", ["default", "its", "ts", "vns"])
def test_a_search_ends_when_its_time_is_up(benchmark, algorithm):
    ticks = count()
    budget = Budget(FOR_EVER, 0.1, clock=lambda: next(ticks) / 1000)
    solution = solve(benchmark, budget, Search(algorithm))
    assert solution.iterations > 0
    assert 0.1 <= solution.seconds < 0.11


def test_a_search_can_be_stopped_from_another_thread(benchmark):
    stop = Event()
    Timer(0.1, stop.set).start()
    assert_valid(benchmark, solve(benchmark, Budget(FOR_EVER, stop=stop), Search(threads=2)).routes)


@pytest.mark.parametrize("size", [1, 2, 3])
def test_a_tiny_problem_does_not_wait_for_the_clock(size):
    assert solve(hospital(0, size), Budget(seconds=3600), Search()).iterations < 5000


def test_the_service_level_is_met_at_the_price_of_a_robot():
    requests = [ProblemRequest(place, latest=130, late_cost=10) for place in (1, 2)]
    problem = corridor([100, -100], requests, robots=2, variance=1, robot_cost=1000)
    assert sum(map(bool, solve(problem, Budget(500), Search()).routes)) == 1
    problem = replace(problem, service_level=0.95)
    tables = timetables(problem, solve(problem, Budget(500), Search()).routes)
    assert min(stop.on_time for table in tables for stop in table.drops) >= 0.95


def test_a_robot_with_a_long_route_is_saved_if_another_has_time():
    requests = [
        ProblemRequest(1, 100, earliest=100 * n, latest=100 * n + 50, late_cost=500)
        for n in range(80)
    ]
    problem = corridor([10], requests, robots=2, robot_cost=100)
    start = [list(range(1, 81, 2)), list(range(2, 81, 2))]
    assert sum(map(bool, solve(problem, Budget(3000), Search(), start=start).routes)) == 1


def test_the_plan_does_not_depend_on_where_the_clocks_zero_lies(tmp_path):
    problem, shift = load_vrplib(vrplib_file(tmp_path, 30)), 2**20
    later = replace(
        problem,
        requests=tuple(
            replace(r, ready=r.ready + shift, earliest=r.earliest + shift, latest=r.latest + shift)
            for r in problem.requests
        ),
        robots=tuple(replace(r, free=replace(r.free, mean=shift)) for r in problem.robots),
    )
    assert (
        solve(later, Budget(2000), Search()).routes == solve(problem, Budget(2000), Search()).routes
    )


@pytest.mark.parametrize("options", [{"algorithm": "best"}, {"threads": 0}])
def test_an_impossible_search_is_refused(options):
    with pytest.raises(ValueError, match="must be"):
        Search(**options)


def test_a_budget_needs_a_limit():
    with pytest.raises(ValueError, match="needs a number"):
        Budget()
    assert Budget(5).seconds_left == math.inf
