"""How long a simulated day of 300 requests takes, and whether it repeats."""

import time

import click

from amr_scheduler.simulation.scenario import simulate
from benchmarks.demand import PATTERNS
from benchmarks.live.scenarios import scenario

ROBOTS = 4


@click.command()
def main() -> None:
    click.echo("| Demand | Seconds | Times real time | Repeats |\n|---|---|---|---|")
    for pattern in PATTERNS:
        case, began = scenario(pattern, ROBOTS), time.perf_counter()
        first = simulate(case, 1)
        seconds = time.perf_counter() - began
        span = max(request.ready or 0.0 for request in case.requests) - case.start
        click.echo(
            f"| {pattern} | {seconds:.1f} | {span / seconds:,.0f} | {first == simulate(case, 1)} |"
        )


if __name__ == "__main__":
    main()
