"""Without faults, and with robots to spare, every request must be delivered."""

import sys
from dataclasses import replace
from multiprocessing import Pool

import click

from amr_scheduler.simulation.figures import DayResult, result_of
from amr_scheduler.simulation.scenario import live
from benchmarks.live.scenarios import short_day

REQUESTS, ROBOTS = 60, 6


def one_day(seed: int, has_corridors: bool) -> DayResult:
    day = short_day(seed, REQUESTS, ROBOTS)
    if not has_corridors:
        day = replace(day, site=replace(day.site, corridors=(), one_way=(), junctions={}))
    result = result_of(live(day, 0, None), REQUESTS)
    for name, why in (result.rejected | result.why_undelivered).items():
        click.echo(f"--first {seed} --days 1: {name} is {why}", err=True)
    return result


@click.command()
@click.option("--days", default=100)
@click.option("--first", default=0, help="The first day's seed.")
@click.option("--processes", default=2)
def main(days: int, first: int, processes: int) -> None:
    missing = 0
    with Pool(processes) as pool:
        for name, has_corridors in (("with", True), ("without", False)):
            seeds = range(first, first + days)
            results = pool.starmap(one_day, [(seed, has_corridors) for seed in seeds])
            delivered = sum(result.delivered for result in results)
            click.echo(f"{name} corridors: {delivered} of {days * REQUESTS} delivered")
            missing += days * REQUESTS - delivered
    sys.exit(bool(missing))


if __name__ == "__main__":
    main()
