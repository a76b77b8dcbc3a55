"""The default search beside PyVRP and VROOM, on Li & Lim's pickup and delivery instances."""

import math
import time
from itertools import product
from pathlib import Path
from statistics import fmean

import click

from amr_scheduler.formats.instances.li_lim import load_li_lim
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search, solve
from benchmarks import harness
from benchmarks.checker import InfeasibleError, check_li_lim, read_li_lim
from benchmarks.pickup_peers import with_pyvrp, with_vroom

SECONDS = {100: 1.0, 200: 10.0}
"""By the number of tasks."""

Score = tuple[float, float]
"""Vehicles and distance; infinite for a plan that breaks a rule."""


def ours(path: Path, seconds: float, seed: int) -> list[list[int]]:
    problem = load_li_lim(path)
    budget = Budget(seconds=seconds, clock=time.process_time)
    routes = solve(problem, budget, Search(seed=seed)).routes
    return [[problem.place(stop) for stop in route if stop] for route in routes]


SOLVERS = {"Ours": ours, "PyVRP": with_pyvrp, "VROOM": with_vroom}


def size_of(path: Path) -> int:
    return 100 * (len(read_li_lim(path)[2]) // 100)


def record(path: Path) -> Score:
    lines = path.with_suffix(".sol").read_text("latin-1").splitlines()
    routes = (line.partition(":")[2] for line in lines if line.startswith("Route"))
    return check_li_lim(path, [list(map(int, route.split())) for route in routes])


def score(solver: str, path: Path, seed: int) -> Score:
    try:
        return check_li_lim(path, SOLVERS[solver](path, SECONDS[size_of(path)], seed))
    except InfeasibleError:
        return math.inf, math.inf


def summary(runs: list[tuple[Score, Score, Score]]) -> list[str]:
    """Each run has the solver's score, the record, and our score."""
    gaps = [100 * (own[1] / best[1] - 1) for own, best, _ in runs if own[0] <= best[0]]
    feasible = [(own, best) for own, best, _ in runs if own[0] < math.inf]
    ranks = [((own[0], round(own[1], 2)), (us[0], round(us[1], 2))) for own, _, us in runs]
    return [
        f"{len(feasible)} of {len(runs)}",
        str(len(gaps)),
        f"{sum(own[0] - best[0] for own, best in feasible):.0f}",
        f"{fmean(gaps):.2f}%" if gaps else "",
        str(sum(gap <= 1 for gap in gaps)),
        f"{sum(own < us for own, us in ranks)} / {sum(own > us for own, us in ranks)}",
    ]


@click.command(help=__doc__)
@harness.data_argument
@harness.seeds_option
@harness.jobs_option
@click.option("--solver", "solvers", type=click.Choice(list(SOLVERS)), multiple=True)
@click.option("--every", type=click.IntRange(1), default=1, help="Only every n-th instance.")
def main(data: Path, seeds: int, jobs: int, solvers: tuple[str, ...], every: int) -> None:
    harness.print_hardware()
    paths = [p for p in sorted((data / "li_lim").glob("*.txt")) if size_of(p) in SECONDS][::every]
    if not paths or not all(path.with_suffix(".sol").exists() for path in paths):
        raise click.UsageError(f"{data / 'li_lim'} needs .txt files, each with its .sol")
    names = list(dict.fromkeys(["Ours", *(solvers or SOLVERS)]))
    scores = harness.run_all("Li & Lim", score, product(names, paths, range(seeds)), jobs)
    records = {path: record(path) for path in paths}
    harness.print_table(
        "Vehicles and distance, with the first seed",
        ["Instance", "Record", *names],
        (
            [p.stem, *(f"{v:.0f} / {d:.2f}" for v, d in (best, *(scores[n, p, 0] for n in names)))]
            for p, best in records.items()
        ),
    )
    rows = []
    for size, name in product(sorted({*map(size_of, paths)}), names):
        cases = product([path for path in paths if size_of(path) == size], range(seeds))
        runs = [(scores[name, *case], records[case[0]], scores["Ours", *case]) for case in cases]
        rows.append([f"{size} tasks, {SECONDS[size]:g} s", name, *summary(runs)])
    header = "Set|Solver|Feasible|The record's vehicles|Extra vehicles|Mean gap there|Within 1%"
    harness.print_table("All runs", [*header.split("|"), "Ahead of / behind ours"], rows)


if __name__ == "__main__":
    main()
