import json
import os
import signal
import sys

import pytest
from support.planning import (
    assert_valid,
    checker,
    li_lim_file,
    objective,
    solomon_file,
    vrplib_file,
)

from amr_scheduler.cli.common import run
from amr_scheduler.cli.planning import solve
from amr_scheduler.formats.instances.solomon import load_solomon
from amr_scheduler.formats.instances.vrplib import load_vrplib
from amr_scheduler.planning import _kernel
from amr_scheduler.planning.search import ALGORITHMS


@pytest.fixture
def solved(monkeypatch, capfd):
    def solved(path, options):
        monkeypatch.setattr(sys, "argv", ["solve", str(path), *options.split()])
        with pytest.raises(SystemExit) as end:
            run(solve.command, "solve")
        return end.value.code, *capfd.readouterr()

    return solved


def assert_truthful(problem, out):
    document = json.loads(out)
    routes = document["routes"] + [[]] * (len(problem.robots) - len(document["routes"]))
    assert_valid(problem, routes)
    assert document["cost"] == pytest.approx(objective(problem, routes))
    return document


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_solomon_file_is_solved_as_the_hospital_benchmark(solved, tmp_path, algorithm):
    path = solomon_file(tmp_path, 20)
    options = f"--period p2 --requests 12 --algorithm {algorithm} --iterations 50 --json"
    status, out, err = solved(path, options)
    assert (status, err) == (0, "")
    assert not assert_truthful(load_solomon(path, "P2", 12), out)["optimal"]


@pytest.mark.parametrize("algorithm", ["default", "its", "exact"])
@pytest.mark.parametrize("factors", [(7, 1000, 0.5, 45), (0, 0, 0, 1e6)])
def test_cost_factors_and_capacity_are_those_given(solved, tmp_path, algorithm, factors):
    pytest.importorskip("vrplib", reason="the checker needs it")
    path = solomon_file(tmp_path, 5)
    flags = "--robot-cost {} --late-cost {} --travel-cost {} --capacity {}".format(*factors)
    document = json.loads(
        solved(path, f"{flags} --algorithm {algorithm} --iterations 5000 --json")[1]
    )
    spread = algorithm != "exact"
    score = checker.check_hospital(path, "P1", 5, document["routes"], spread, factors)
    assert document["cost"] == pytest.approx(score.cost)


@pytest.mark.parametrize("write", [vrplib_file, li_lim_file])
def test_files_with_their_own_cost_refuse_the_factors(solved, tmp_path, write):
    status, _, err = solved(write(tmp_path, 5), "--late-cost 0")
    assert (status, "only a Solomon file takes --late-cost" in err) == (2, True)


def test_exact_solves_the_deterministic_case_and_says_that_it_is_proven(solved, tmp_path):
    path = solomon_file(tmp_path, 5)
    _, out, _ = solved(path, "--algorithm exact --json")
    assert assert_truthful(load_solomon(path, deterministic=True), out)["optimal"]
    assert "without variance, proven optimal" in solved(path, "--algorithm exact")[1]


def test_a_multi_trip_file_is_solved_as_it_stands(solved, tmp_path):
    path = vrplib_file(tmp_path, 25)
    _, out, _ = solved(path, "--iterations 3000 --threads 2 --json")
    document = assert_truthful(load_vrplib(path), out)
    assert (document["feasible"], document["service_probability"]) == (True, 1)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_an_infeasible_plan_is_not_presented(solved, tmp_path, algorithm):
    path = vrplib_file(tmp_path, 60, vehicles=1)
    status, out, err = solved(path, f"--algorithm {algorithm} --iterations 50 --json")
    document = json.loads(out)
    assert (status, document["feasible"], document["routes"]) == (1, False, None)
    assert "no feasible plan was found" in err


def test_routes_are_printed_for_people(solved, tmp_path):
    _, out, _ = solved(solomon_file(tmp_path, 1), "")
    assert out.startswith("Robot 1: 1\nCost ")


def test_ctrl_c_ends_the_search_with_its_best_plan(solved, tmp_path, monkeypatch):
    anneal, path = _kernel.anneal, solomon_file(tmp_path, 60)

    def interrupted(*arguments, **options):
        os.kill(os.getpid(), signal.SIGINT)
        return anneal(*arguments, **options)

    monkeypatch.setattr(_kernel, "anneal", interrupted)
    status, out, _ = solved(path, "--iterations 1000000 --json")
    assert status == 0
    assert assert_truthful(load_solomon(path), out)["iterations"] < 100_000


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("missing.txt", "", "cannot be read"),
        ("synthetic.txt", "--requests 4", "has 3 customers"),
        ("synthetic.txt", "--time-limit nan", "not a finite number"),
        ("synthetic.txt", "--late-cost nan", "not a finite number"),
        ("synthetic.txt", "--robot-cost -1", "'--robot-cost': -1.0 is not in the range"),
        ("synthetic.txt", "--travel-cost 1e300", "'--travel-cost': 1e+300 is not in the range"),
        ("synthetic.txt", "--capacity 0", "'--capacity': 0.0 is not in the range"),
        ("synthetic.txt", "--capacity 0.5", "demand must be at most the capacity, 0.5"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(solved, tmp_path, name, options, message):
    solomon_file(tmp_path, 3)
    status, out, err = solved(tmp_path / name, options)
    assert (status, out) == (2, "")
    assert message in err


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_li_lim_routes_have_the_files_task_numbers_and_pass_the_checker(
    solved, tmp_path, algorithm
):
    path = li_lim_file(tmp_path, 12)
    code, out, _ = solved(path, f"--json --iterations 300 --algorithm {algorithm}")
    document = json.loads(out)
    assert not code
    assert checker.check_li_lim(path, document["routes"]) == pytest.approx(
        (document["vehicles"], document["cost"])
    )


def test_too_few_vehicles_for_li_lim_is_no_plan(solved, tmp_path):
    code, out, err = solved(li_lim_file(tmp_path, 40, vehicles=1), "--json --iterations 300")
    assert (code, json.loads(out)["routes"], "late for tasks" in err) == (1, None, True)
