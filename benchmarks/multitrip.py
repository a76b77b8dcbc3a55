"""The default search beside PyVRP, on the public multi-trip instances."""

import time
from functools import cache
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import click
import pyvrp

from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search, solve
from benchmarks import harness


class Entrant(NamedTuple):
    solver: str
    seconds: float
    threads: int = 1

    def __str__(self) -> str:
        return f"{self.solver}, {self.seconds:g} s" + f", {self.threads} threads" * (
            self.threads > 1
        )


ENTRANTS = (Entrant("PyVRP", 1), Entrant("PyVRP", 10), Entrant("Ours", 1), Entrant("Ours", 10, 2))


def gap(entrant: Entrant, instance: harness.Multitrip, seed: int) -> float:
    # CPU time, where that is the same thing on an idle machine, so that a busy one matters less.
    clock = time.process_time if entrant.threads == 1 else time.monotonic
    if entrant.solver == "Ours":
        problem, search = instance.load(), Search("default", seed, entrant.threads)
        return instance.gap(
            solve(problem, Budget(None, entrant.seconds, clock=clock), search).routes
        )
    data = pyvrp.read(instance.path, round_func="dimacs")
    # PyVRP's second begins when it first asks, after it has set itself up.
    budget = cache(lambda: Budget(None, entrant.seconds, clock=clock))
    best = pyvrp.solve(data, lambda _: budget().is_spent(0), seed, collect_stats=False).best
    routes = [[visit.idx + 1 if visit.is_client() else 0 for visit in r] for r in best.routes()]
    return instance.gap(routes)


@click.command(help=__doc__)
@harness.data_argument
@harness.seeds_option
@harness.jobs_option
@click.option("--quick", is_flag=True, help="Only the runs of one second.")
def main(data: Path, seeds: int, jobs: int, quick: bool) -> None:
    harness.print_hardware()
    instances = harness.multitrips(data)
    entrants = [entrant for entrant in ENTRANTS if entrant.seconds == 1 or not quick]
    gaps = {}
    for entrant in entrants:
        cases = product([entrant], instances, range(seeds))
        gaps |= harness.run_all(str(entrant), gap, cases, max(jobs // entrant.threads, 1))
    groups = {instance.path.stem: [instance] for instance in instances}
    for size in sorted({instance.size for instance in instances}):
        groups[f"**{size} customers**"] = [i for i in instances if i.size == size]
    groups["**All**"] = instances

    def mean(entrant: Entrant, group: list[harness.Multitrip]) -> str:
        return f"{fmean(gaps[entrant, i, seed] for i, seed in product(group, range(seeds))):.2f}%"

    harness.print_table(
        "Mean gap to the best known cost",
        ["Instance", *entrants],
        ([name, *(mean(e, group) for e in entrants)] for name, group in groups.items()),
    )


if __name__ == "__main__":
    main()
