"""The benchmarks' independent checker agrees with the evaluator, and refuses broken plans."""

import pytest
from support.planning import objective, solomon_file, vrplib_file

from amr_scheduler.formats.instances.solomon import load_solomon
from amr_scheduler.formats.instances.vrplib import load_vrplib
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search, solve

pytest.importorskip("vrplib", reason="needs the pip extra 'bench'")
checker = pytest.importorskip("benchmarks.checker", reason="needs the checkout's root on the path")


@pytest.mark.parametrize("deterministic", [False, True])
def test_hospital_costs_agree(tmp_path, deterministic):
    path = solomon_file(tmp_path, 30)
    problem = load_solomon(path, "P2", 25, deterministic=deterministic)
    routes = solve(problem, Budget(500), Search()).routes
    score = checker.check_hospital(path, "P2", 25, routes, spread=not deterministic)
    assert score.cost == pytest.approx(objective(problem, routes))


def test_multi_trip_costs_agree_and_each_fault_is_found(tmp_path):
    path = vrplib_file(tmp_path, 20)
    problem = load_vrplib(path)
    routes = solve(problem, Budget(2000), Search()).routes
    assert checker.check_multitrip(path, routes) == pytest.approx(objective(problem, routes))
    faults = {
        "exactly once": [[1]],
        "too many vehicles": [[number] for number in range(1, 21)],
        "overloaded": [list(range(1, 21))],
        "late": [route[::-1] for route in routes],
    }
    for message, broken in faults.items():
        with pytest.raises(checker.InfeasibleError, match=message):
            checker.check_multitrip(path, broken)
