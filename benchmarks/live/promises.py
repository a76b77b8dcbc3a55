"""The on-time probability given at ordering and at loading, against what happens."""

from functools import partial
from itertools import product
from multiprocessing import Pool
from typing import Any

import click

from amr_scheduler.hospital.site import Priority
from amr_scheduler.simulation.world.delays import slowed
from benchmarks.live.scenarios import STRAINED, history, lived, scenario

WORLDS = ("site", "history", "lognormal", "slower", "slower-unlearned")


def changes(world: str, pattern: str) -> dict[str, Any]:
    slow = slowed(scenario(pattern, 1).site, 1.3)
    return {
        "site": {},
        "history": {"history": history(pattern)},
        "lognormal": {"skewed": True},
        "slower": {"world": slow, "learning_days": 1},
        "slower-unlearned": {"world": slow, "learn": False},
    }[world]


def row(days: int, job: tuple[str, str]) -> str:
    world, pattern = job
    robots = STRAINED[pattern] + world.startswith("slower")
    summary = lived(pattern, robots, range(days), **changes(world, pattern))
    on_time, kinds = summary.mean("on_time"), [summary.by_priority(kind) for kind in Priority]
    cells = [world, pattern, str(robots), f"{on_time:.1%}"]
    for figure in ("quoted_on_time", "promised_on_time"):
        gaps = (f"{100 * (getattr(k, figure) - k.on_time):+.1f}" for k in kinds if k.requests)
        cells += [f"{100 * (summary.mean(figure) - on_time):+.1f}", ", ".join(gaps)]
    return f"| {' | '.join(cells)} |"


@click.command()
@click.option("--days", default=10)
@click.option("--processes", default=2)
@click.option("--demand", "patterns", type=click.Choice(list(STRAINED)), multiple=True)
@click.option("--world", "worlds", type=click.Choice(WORLDS), multiple=True, default=["site"])
def main(days: int, processes: int, patterns: tuple[str, ...], worlds: tuple[str, ...]) -> None:
    click.echo(
        "| World | Demand | Robots | On time | Quote | By priority | Promise | By priority |"
    )
    click.echo("|---|---|---|---|---|---|---|---|")
    with Pool(processes) as pool:
        for line in pool.imap(partial(row, days), product(worlds, patterns or STRAINED)):
            click.echo(line)


if __name__ == "__main__":
    main()
