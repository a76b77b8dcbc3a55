"""Many short days with random faults: is anything lost, delivered twice, or stuck?"""

import sys
from collections import Counter
from dataclasses import replace
from functools import cache
from multiprocessing import Pool
from random import Random

import click

from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.fleet.learning.times import LearnedTimes
from amr_scheduler.protocol import TaskKind
from amr_scheduler.simulation.scenario import Scenario, live
from benchmarks.demand import PATTERNS
from benchmarks.live.scenarios import scenario

REQUESTS, ROBOTS, FAULTS = 8, 3, 6


@cache
def whole_day(pattern: str) -> Scenario:
    return scenario(pattern, ROBOTS, faults=FAULTS)


def one_day(number: int) -> Counter[str]:
    whole = whole_day(list(PATTERNS)[number % len(PATTERNS)])
    first = Random(number).randrange(len(whole.requests) - REQUESTS)
    requests = whole.requests[first : first + REQUESTS]
    day = live(
        replace(whole, requests=requests, start=requests[0].ready or 0.0), number, LearnedTimes()
    )
    record, depot = day.record, day.site.places[day.site.depot]
    loaded, delivered, returned = (
        Counter(name for _, name in record.handled(kind))
        for kind in (TaskKind.LOAD, TaskKind.DELIVER, TaskKind.UNLOAD)
    )
    counts: Counter[str] = Counter()
    for name in (request.id for request in requests):
        state = record.statuses[name].state
        counts[state.name.lower()] += 1
        is_true = state.is_final and delivered[name] == (state == DeliveryState.DELIVERED)
        counts["lost"] += not is_true or loaded[name] != delivered[name] + returned[name]
        counts["twice"] += loaded[name] > 1 or delivered[name] > 1
    for robot in day.world.robots.values():
        counts["stuck"] += robot.floor != depot.floor or robot.true_pose.distance_to(depot.pose) > 2
    counts["stuck"] += sum(bool(state.session) for state in day.world.states())
    if counts["lost"] or counts["twice"] or counts["stuck"]:
        click.echo(f"day {number}: {dict(counts)}", err=True)
    return counts


@click.command()
@click.option("--days", default=1000)
@click.option("--processes", default=2)
def main(days: int, processes: int) -> None:
    total: Counter[str] = Counter()
    with Pool(processes) as pool:
        for counts in pool.imap_unordered(one_day, range(days), chunksize=10):
            total.update(counts)
    click.echo(
        f"{days} days of {REQUESTS} requests, {ROBOTS} robots and {FAULTS} faults: {dict(total)}"
    )
    sys.exit(bool(total["lost"] or total["twice"] or total["stuck"]))


if __name__ == "__main__":
    main()
