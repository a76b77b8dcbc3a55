"""``solve`` beside that of another release, on the multi-trip and the hospital benchmark."""

import json
import subprocess
import sys
from itertools import product
from pathlib import Path
from statistics import fmean, stdev

import click

from benchmarks import harness

_MAIN = "from amr_scheduler.cli.main import main; main()"


def cost(instance: harness.Hospital | harness.Multitrip, seed: int, checkout: Path) -> float:
    options = ["solve", str(instance.path.absolute()), "--time-limit=1", f"--seed={seed}", "--json"]
    command = [sys.executable, "-c", _MAIN, *options]
    printed = subprocess.run(command, cwd=checkout, capture_output=True, check=True).stdout
    return instance.cost(json.loads(printed)["routes"])


@click.command(help=__doc__ + " OTHER is its checkout, with the kernel built in place.")
@harness.data_argument
@click.argument("other", type=click.Path(True, False, path_type=Path))
@harness.seeds_option
@harness.jobs_option
def main(data: Path, other: Path, seeds: int, jobs: int) -> None:
    harness.print_hardware()
    own, rows = Path(__file__).parents[1], []
    for name, instances in (
        ("Multi-trip", harness.multitrips(data)),
        ("Hospital", harness.hospitals(data)),
    ):
        costs = harness.run_all(name, cost, product(instances, range(seeds), [own, other]), jobs)
        cases = list(product(instances, range(seeds)))
        ratios = [costs[i, seed, own] / costs[i, seed, other] for i, seed in cases]
        error = stdev(ratios) / len(ratios) ** 0.5
        rows.append([name, len(ratios), f"{fmean(ratios):.4f}", f"{error:.4f}"])
    harness.print_table(
        "One second", ["Set", "Runs", "Cost over the other's", "Standard error"], rows
    )


if __name__ == "__main__":
    main()
