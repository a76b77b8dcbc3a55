"""The processor time that a simulated day takes, for a small fleet and a large one."""

import csv
import subprocess
import sys
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import click

from benchmarks.demand import HOSPITAL, rows

DAYS = {130: 3, 1300: 25}
"""Requests, and robots."""
# It keeps to the public API, so that another release can run it.
_TIMED = """
import sys, time
import amr_scheduler as amr
site = amr.load_site(sys.argv[1]).with_robots(int(sys.argv[3]))
demand, simulate = amr.load_requests(sys.argv[2], site), amr.simulate
began = time.process_time()
day = simulate(site, demand, days=1)
print(time.process_time() - began, day.on_time)
"""


def write_day(path: Path, requests: int) -> None:
    """A sample of so many requests from several days of ``rounds``, all on one day."""
    days = [rows("rounds", seed) for seed in range(5)]
    sample = Random(0).sample([row for day in days for row in day[1:]], requests)
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([days[0][0], *([n, *row[1:]] for n, row in enumerate(sample))])


@click.command()
@click.option("--other", type=click.Path(exists=True, path_type=Path), help="A built checkout.")
def main(other: Path | None) -> None:
    click.echo("| Code | Requests | Robots | Seconds | On time |\n|---|---|---|---|---|")
    checkouts = {"this": HOSPITAL.parents[1]} | ({"other": other} if other else {})
    with TemporaryDirectory() as folder:
        for requests, robots in DAYS.items():
            write_day(day := Path(folder, "requests.csv"), requests)
            for name, root in checkouts.items():
                site = root / "config" / "hospital.yaml"
                command = [sys.executable, "-c", _TIMED, str(site), str(day), str(robots)]
                seconds, on_time = map(float, subprocess.check_output(command, cwd=root).split())
                click.echo(f"| {name} | {requests} | {robots} | {seconds:.1f} | {on_time:.1%} |")


if __name__ == "__main__":
    main()
