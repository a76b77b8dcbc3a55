"""What I-TS and ruin and recreate each contribute to the default search, in one second."""

import time
from collections.abc import Iterable
from itertools import product
from operator import truediv
from pathlib import Path
from random import Random
from statistics import fmean, stdev
from typing import Any

import click

from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.problem import Route
from amr_scheduler.planning.search import DAY_ITERATIONS
from amr_scheduler.planning.searches.hybrid import TABU_SHARE, HybridSearch
from amr_scheduler.planning.searches.start import cold_start
from benchmarks import harness

TABU_SHARES = {"I-TS alone": 1.0, "Ruin and recreate alone": 0.0, "Default": TABU_SHARE}
PAIR = ("Default", "Ruin and recreate alone")
SHORT_SEEDS = 30
TARGETS = {
    "C108": 2065.1,
    "C208": 1139.8,
    "R101": 5116.4,
    "R202": 1220.8,
    "RC101": 5264.9,
    "RC202": 1505.5,
}
"""The costs that the default search was built to reach."""


def routes(
    variant: str,
    instance: harness.Hospital | harness.Multitrip,
    seed: int,
    iterations: int | None = None,
) -> list[Route]:
    problem = instance.load()
    budget = Budget(iterations) if iterations else Budget(seconds=1, clock=time.process_time)
    search = HybridSearch(problem, cold_start(problem), budget, Random(seed), threads=1)
    search.run(TABU_SHARES[variant])
    return search.best.routes()


@click.command(help=__doc__)
@harness.data_argument
@harness.seeds_option
@harness.jobs_option
def main(data: Path, seeds: int, jobs: int) -> None:
    harness.print_hardware()
    hospitals, multitrips = harness.hospitals(data), harness.multitrips(data)
    cases = product(TABU_SHARES, [*hospitals, *multitrips], range(seeds))
    plans = harness.run_all("Ablation", routes, cases, jobs)

    def hospital_cell(variant: str, group: list[harness.Hospital]) -> str:
        scores = [i.score(plans[variant, i, seed]) for i, seed in product(group, range(seeds))]
        chance = fmean(score.service_probability for score in scores)
        return f"{fmean(score.cost for score in scores):.1f} ({chance:.2f})"

    def hospital_row(name: str, group: list[harness.Hospital]) -> list[str]:
        target = fmean(TARGETS[instance.path.stem] for instance in group)
        return [name, *(hospital_cell(variant, group) for variant in TABU_SHARES), f"{target:.1f}"]

    def multitrip_cell(variant: str) -> str:
        gaps = [i.gap(plans[variant, i, seed]) for i, seed in product(multitrips, range(seeds))]
        feasible = [gap for gap in gaps if gap < float("inf")]
        return f"{fmean(feasible or gaps):.2f}%, {len(feasible)} of {len(gaps)} feasible"

    groups = {instance.name: [instance] for instance in hospitals} | {"**Mean**": hospitals}
    harness.print_table(
        "Mean cost (service probability), and mean gap",
        ["Instance", *TABU_SHARES, "Target"],
        [
            *map(hospital_row, groups, groups.values()),
            ["**Multi-trip**", *map(multitrip_cell, TABU_SHARES), "0.4%"],
        ],
    )

    cases = product(PAIR, hospitals, range(SHORT_SEEDS), [DAY_ITERATIONS])
    plans |= harness.run_all("Short searches", routes, cases, jobs)

    def ratio_row(name: str, runs: Iterable[tuple[Any, ...]]) -> list[object]:
        ratios = [
            truediv(*(run[0].cost(plans[(variant, *run)]) for variant in PAIR)) for run in runs
        ]
        error = stdev(ratios) / len(ratios) ** 0.5
        return [name, len(ratios), f"{fmean(ratios):.4f}", f"{error:.4f}"]

    short = product(hospitals, range(SHORT_SEEDS), [DAY_ITERATIONS])
    harness.print_table(
        "What I-TS adds",
        ["Set", "Runs", "Cost with I-TS over cost without", "Standard error"],
        [
            ratio_row("Multi-trip, 1 s", product(multitrips, range(seeds))),
            ratio_row("Hospital, 1 s", product(hospitals, range(seeds))),
            ratio_row(f"Hospital, {DAY_ITERATIONS} iterations", short),
        ],
    )


if __name__ == "__main__":
    main()
