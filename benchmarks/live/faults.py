"""Many short days with faults that may last for ever, judged by the simulated world's truth."""

import sys
from collections import Counter
from dataclasses import replace
from functools import partial
from multiprocessing import Pool

import click

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.simulation.hard_days import HardDay
from benchmarks.live.scenarios import narrow_hospital, short_day

REQUESTS, ROBOTS, FAULTS = 8, 3, 6
MIXED_REQUESTS, MIXED_ROBOTS = 10, ("amr1", "amr2", "amr5", "amr6")


def hard_day(seed: int, kind: str) -> HardDay:
    if kind == "depot":
        part = short_day(seed, REQUESTS, ROBOTS)
        return HardDay(part.site, part.requests, FAULTS, seed)
    part = short_day(seed, MIXED_REQUESTS, MIXED_ROBOTS, "mixed")
    site = replace(part.site, item=Normal(10.0, 9.0) if seed % 2 else None)
    if kind == "narrow":
        site = replace(narrow_hospital(), robots=site.robots, item=site.item)
    return HardDay(site, part.requests, FAULTS, seed)


def one_day(kind: str, seed: int) -> Counter[str]:
    day = hard_day(seed, kind)
    try:
        wrongs = day.live()
    except RuntimeError as error:
        wrongs = [f"restless: {error}"]
    if wrongs:
        struck = [(kind, at, round(t - day.start), f"{s:.0f}") for kind, at, t, s in day.struck]
        click.echo(f"--first {seed} --days 1: {wrongs[0]}; after {struck}", err=True)
    states = Counter(status.state.name.lower() for status in day.record.statuses.values())
    return states + Counter(w.partition(":")[0] for w in wrongs) + Counter(wrong_days=bool(wrongs))


@click.command()
@click.option("--days", default=10_000)
@click.option("--first", default=0, help="The first day's seed.")
@click.option("--processes", default=2)
@click.option(
    "--kind",
    type=click.Choice(["depot", "mixed", "narrow"]),
    default="depot",
    help="The second has pickups and unlike robots, and the third also zones, doors and chargers.",
)
def main(days: int, first: int, processes: int, kind: str) -> None:
    total: Counter[str] = Counter()
    with Pool(processes) as pool:
        for counts in pool.imap_unordered(
            partial(one_day, kind), range(first, first + days), chunksize=10
        ):
            total.update(counts)
    click.echo(f"{days} days: {dict(total)}")
    sys.exit(bool(total["wrong_days"]))


if __name__ == "__main__":
    main()
