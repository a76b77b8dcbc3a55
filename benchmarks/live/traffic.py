"""Conflicts, waiting and promises, where many robots share a building."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import click

from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.request import Request, why_cut_off
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.simulation.scenario import Scenario, simulate
from benchmarks.demand import HOSPITAL
from benchmarks.live.scenarios import narrow_hospital, scenario

_MAIN = "from amr_scheduler.cli.main import main; main()"
_HOURS = 3


def crowded(robots: int, layers: int) -> Scenario:
    """The morning of so many mixed days, laid over each other."""
    days = [scenario("mixed", robots, seed) for seed in range(layers)]
    end = days[0].start + _HOURS * 3600
    requests = (replace(r, id=f"{n}-{r.id}") for n, d in enumerate(days) for r in d.requests)
    return replace(days[0], requests=[r for r in requests if (r.ready or 0.0) < end])


def imported(building: Path, robots: int, count: int) -> Scenario:
    """Synthetic requests between a public building's places, half of them from its depot."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "site.yaml")
        command = [sys.executable, "-c", _MAIN, "import-rmf", building, "--out", path]
        subprocess.run(command, check=True, capture_output=True)
        site = load_site(path).with_robots(robots)
    travel, random, start = Travel(site), Random(0), scenario("mixed", 1).start
    places = [name for name in site.places if name != site.depot and not why_cut_off(name, travel)]
    requests = []
    for number in range(count):
        origin, destination = random.sample(places, 2)
        ready, priority = start + random.uniform(0, _HOURS * 3600), random.choice([0, 1, 1, 2])
        origin = random.choice(["", origin])
        requests.append(
            Request(f"r{number}", destination, 2, ready, priority=priority, origin=origin)
        )
    return Scenario(site, requests, start)


@click.command(help=__doc__ + " BUILDING is Open-RMF's clinic.building.yaml.")
@click.argument("building", type=click.Path(True, path_type=Path))
@click.option("--days", default=3)
@click.option("--processes", default=2)
@click.option("--row", "rows", type=click.IntRange(1, 6), multiple=True, help="Only these.")
def main(building: Path, days: int, processes: int, rows: tuple[int, ...]) -> None:
    shipped = scenario("mixed", tuple(load_site(HOSPITAL).robots))
    cases = {
        "The shipped day": shipped,
        "The same, with zones and doors": replace(shipped, site=narrow_hospital()),
        "The imported clinic": imported(building, 8, 200),
        "The shipped day, with many robots": scenario("mixed", 25),
        "Three mornings at once": crowded(25, 3),
        "Six mornings at once": crowded(25, 6),
    }
    click.echo(
        "| Site | Robots | Requests | Conflicts | Undelivered | Waiting | Promised | On time |"
    )
    click.echo("|---" * 8 + "|")
    for name, case in [[*cases.items()][row - 1] for row in rows] or cases.items():
        mean = simulate(case, days, processes).mean
        waiting = mean("waiting_seconds") / mean("travel_seconds")
        click.echo(
            f"| {name} | {len(case.site.robots)} | {len(case.requests)} | {mean('conflicts'):g} "
            f"| {mean('undelivered'):g} | {waiting:.1%} | {mean('promised_on_time'):.1%} "
            f"| {mean('on_time'):.1%} |"
        )


if __name__ == "__main__":
    main()
