"""The on-time probability promised at loading, against what happens."""

from dataclasses import replace

import click

from amr_scheduler.simulation.scenario import simulate
from amr_scheduler.simulation.world.delays import slowed
from benchmarks.live.scenarios import scenario

# Fleets so small that some deliveries are late. With ample ones, both figures are simply 100%.
FLEETS = {"rounds": (2, 3), "pressing": (3, 4), "appointments": (3, 4), "mixed": (3, 4)}
"""For the site file's world, and for the slower one."""


@click.command()
@click.option("--days", default=10)
@click.option("--processes", default=2)
@click.option("--demand", "patterns", type=click.Choice(list(FLEETS)), multiple=True)
def main(days: int, processes: int, patterns: tuple[str, ...]) -> None:
    click.echo(
        "| Demand | World | Robots | Promised | On time | Gap, points |\n|---|---|---|---|---|---|"
    )
    for pattern in patterns or FLEETS:
        robots, more = FLEETS[pattern]
        usual, slow = scenario(pattern, robots), scenario(pattern, more)
        slow = replace(slow, world=slowed(slow.site, 1.3))
        for name, case in {
            "as the site file": usual,
            "lognormal delays": replace(usual, skewed=True),
            "30% slower, one day learned": replace(slow, learning_days=1),
            "30% slower, learning off": replace(slow, learn=False),
        }.items():
            summary = simulate(case, days, processes)
            promised, on_time = summary.mean("promised_on_time"), summary.mean("on_time")
            click.echo(
                f"| {pattern} | {name} | {len(case.site.robots)} | {promised:.1%} | {on_time:.1%} "
                f"| {100 * (promised - on_time):+.1f} |"
            )


if __name__ == "__main__":
    main()
