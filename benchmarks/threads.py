"""How much sooner two threads reach the quality of one, on the multi-trip instances."""

from itertools import product
from pathlib import Path
from statistics import fmean

import click

from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search, solve
from benchmarks import harness


def run(
    instance: harness.Multitrip, seed: int, threads: int, iterations: int
) -> tuple[float, float]:
    solution = solve(instance.load(), Budget(iterations), Search("default", seed, threads))
    return instance.gap(solution.routes), solution.seconds


@click.command(help=__doc__)
@harness.data_argument
@harness.seeds_option
@click.option("--iterations", type=click.IntRange(1), default=300_000, show_default=True)
def main(data: Path, seeds: int, iterations: int) -> None:
    harness.print_hardware()
    cases = product(harness.multitrips(data), range(seeds), (1, 2), [iterations])
    results = harness.run_all("Threads", run, cases, 1)
    means = {}
    for threads in (1, 2):
        own = [result for case, result in results.items() if case[2] == threads]
        means[threads] = [fmean(column) for column in zip(*own, strict=True)]
    harness.print_table(
        f"{iterations:,} iterations",
        ["Threads", "Mean gap", "Seconds", "Share of one thread's time"],
        (
            [threads, f"{gap:.2f}%", f"{seconds:.2f}", f"{seconds / means[1][1]:.0%}"]
            for threads, (gap, seconds) in means.items()
        ),
    )


if __name__ == "__main__":
    main()
