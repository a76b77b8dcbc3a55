"""The benchmarks' independent checker agrees with the evaluator, and refuses broken plans."""

from importlib.util import find_spec

import pytest
from support.planning import checker, objective, solomon_file, vrplib_file

from amr_scheduler.formats.instances.solomon import load_solomon
from amr_scheduler.formats.instances.vrplib import load_vrplib
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search, solve

needs_vrplib = pytest.mark.skipif(not find_spec("vrplib"), reason="needs the pip extra 'bench'")


@needs_vrplib
@pytest.mark.parametrize("deterministic", [False, True])
def test_hospital_costs_agree(tmp_path, deterministic):
    path = solomon_file(tmp_path, 30)
    problem = load_solomon(path, "P2", 25, deterministic=deterministic)
    routes = solve(problem, Budget(500), Search()).routes
    score = checker.check_hospital(path, "P2", 25, routes, spread=not deterministic)
    assert score.cost == pytest.approx(objective(problem, routes))


@needs_vrplib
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


@pytest.mark.parametrize(
    ("routes", "message"),
    [
        ([[1, 2]], "exactly once"),
        ([[2, 1, 3, 4]], "not on board"),
        ([[1, 3, 2, 4]], "overloads"),
        ([[3, 4, 1, 2]], "task 1 is reached late"),
        ([[1, 2], [3, 4]], "too many vehicles"),
    ],
)
def test_each_fault_in_a_plan_with_pickups_is_found(tmp_path, routes, message):
    path = tmp_path / "pickups.txt"
    rows = ["1 10 1", "0 0 0 0 0 99 0 0 0", "1 1 0 6 0 5 0 0 2", "2 2 0 -6 0 99 0 1 0"]
    path.write_text("\n".join([*rows, "3 3 0 6 0 99 0 0 4", "4 4 0 -6 0 99 0 3 0"]))
    assert checker.check_li_lim(path, [[1, 2, 3, 4]]) == (1, 8)
    with pytest.raises(checker.InfeasibleError, match=message):
        checker.check_li_lim(path, routes)
