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
    instances, rows = harness.multitrips(data), []
    # The last row shows what the machine allows: its two CPUs may share one core.
    setups = {"One thread": (1, 1), "Two threads": (2, 1), "One thread, two runs at once": (1, 2)}
    for name, (threads, jobs) in setups.items():
        cases = product(instances, range(seeds), [threads], [iterations])
        gaps, seconds = zip(*harness.run_all(name, run, cases, jobs).values(), strict=True)
        rows.append((name, fmean(gaps), fmean(seconds) / jobs))
    harness.print_table(
        f"{iterations:,} iterations",
        ["Setup", "Mean gap", "Seconds for each run", "Share of one thread's"],
        ([name, f"{gap:.2f}%", f"{s:.2f}", f"{s / rows[0][2]:.0%}"] for name, gap, s in rows),
    )


if __name__ == "__main__":
    main()
