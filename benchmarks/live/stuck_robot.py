"""STAT orders with one robot of four stuck for good, beside the same with three and with four."""

import math
from multiprocessing import Pool
from random import Random

import click

from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.hospital.site import Priority
from amr_scheduler.planning.search import Search
from amr_scheduler.simulation import day_faults, policies
from amr_scheduler.simulation.day import Day
from amr_scheduler.simulation.world.world import World
from benchmarks.live.scenarios import short_day

REQUESTS = 80
FLEETS = {"4 robots": (4, False), "3 robots": (3, False), "4 robots, one stuck": (4, True)}


def on_time(seed: int, robots: int, is_stuck: bool) -> list[bool]:
    """Of each STAT order from the moment on at which a robot is, or would have been, stuck."""
    given, random = short_day(seed, REQUESTS, robots, "pressing"), Random(seed)
    last = max(request.ready or 0.0 for request in given.requests)
    moment = random.uniform(given.start, (given.start + last) / 2)
    world = World(given.site, seed, now=given.start)
    day = Day(given.site, world, policies.planner(Search(seed=seed), given.iterations))
    day.expect(given.requests)
    if is_stuck:
        robot = random.choice(list(given.site.robots))
        day.at(moment, lambda: day_faults.cause(day, "halted", robot, math.inf))
    day.run(last + 3600, lambda: day.is_over)
    return [
        status.state == DeliveryState.DELIVERED and status.on_time == 1
        for status in day.record.statuses.values()
        if status.request.priority == Priority.STAT and (status.request.ready or 0.0) >= moment
    ]


@click.command()
@click.option("--days", default=40)
@click.option("--processes", default=2)
def main(days: int, processes: int) -> None:
    with Pool(processes) as pool:
        for name, fleet in FLEETS.items():
            each = pool.starmap(on_time, [(seed, *fleet) for seed in range(days)])
            share = sum(map(sum, each)) / sum(map(len, each))
            click.echo(f"{name}: {share:.1%} of {sum(map(len, each))} STAT orders on time")


if __name__ == "__main__":
    main()
