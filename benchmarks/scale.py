"""How ``amr-scheduler plan`` grows, on synthetic days in the shipped six-floor hospital."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import chain, count, islice, product
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import click

from benchmarks import demand, harness

SIZES = (200, 500, 1000, 2000)
REQUESTS_PER_ROBOT = 20
_COMMAND = (sys.executable, "-c", "from amr_scheduler.cli.main import main; main()")


class Run(NamedTuple):
    planned: int
    on_time: float
    robots: int
    reading: float
    planning: float
    megabytes: float


def write_day(path: Path, pattern: str, size: int, seed: int) -> None:
    """Lay synthetic days over each other until there are enough requests."""
    days = (demand.rows(pattern, 100 * seed + day)[1:] for day in count(1))
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow([*demand.rows(pattern, 0)[0], "remark"])
        for number, (_, *row) in enumerate(islice(chain.from_iterable(days), size)):
            writer.writerow([f"rx-{number}", *row, "synthetic"])


def run(size: int, seed: int, seconds: float, pattern: str) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        requests, output = Path(folder, "requests.csv"), Path(folder, "plan.json")
        write_day(requests, pattern, size, seed)
        options = (
            f"--robots {size // REQUESTS_PER_ROBOT} --time-limit {seconds} --seed {seed} --json"
        )
        command = [*_COMMAND, "plan", "--site", demand.HOSPITAL, requests, *options.split()]
        started = time.monotonic()
        with (
            output.open("w") as out,
            subprocess.Popen(command, stdout=out, stderr=subprocess.PIPE) as process,
        ):
            # The note on the unknown column comes when the input has been read.
            process.stderr.readline()
            read = time.monotonic()
            errors = process.stderr.read()
            _, status, usage = os.wait4(process.pid, 0)
        ended = time.monotonic()
        if status:
            raise click.ClickException(f"planning {size} requests failed: {errors.decode()}")
        plan = json.loads(output.read_text())
    trips = [robot["trips"] for robot in plan["robots"] if robot["trips"]]
    chances = [stop["on_time"] for trip in chain(*trips) for stop in trip["stops"]]
    megabytes = usage.ru_maxrss * 1024 / 1e6
    return Run(len(chances), fmean(chances), len(trips), read - started, ended - read, megabytes)


@click.command(help=__doc__)
@harness.seeds_option
@click.option("--seconds", type=click.FloatRange(0), default=5.0, show_default=True)
@click.option("--demand", "pattern", type=click.Choice(list(demand.PATTERNS)), default="mixed")
def main(seeds: int, seconds: float, pattern: str) -> None:
    harness.print_hardware()
    results = harness.run_all("Scale", run, product(SIZES, range(seeds), [seconds], [pattern]), 1)

    def row(size: int) -> list[object]:
        runs = [results[size, seed, seconds, pattern] for seed in range(seeds)]
        return [
            size,
            min(r.planned for r in runs),
            f"{fmean(r.on_time for r in runs):.2%}",
            f"{fmean(r.robots for r in runs):.1f} of {size // REQUESTS_PER_ROBOT}",
            f"{fmean(r.reading for r in runs):.2f}",
            f"{max(r.planning for r in runs):.2f}",
            f"{max(r.megabytes for r in runs):.0f}",
        ]

    header = "Requests|Planned|On time|Robots|Start and reading (s)|From then to exit (s)|Peak MB"
    harness.print_table(f"A limit of {seconds:g} s", header.split("|"), map(row, SIZES))


if __name__ == "__main__":
    main()
