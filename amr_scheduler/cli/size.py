"""``amr-scheduler size``."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import click

from amr_scheduler.cli import common, scenarios


@click.command("size")
@scenarios.options
@click.option(
    "--service-level",
    type=common.Number(0, 1),
    default=0.95,
    show_default=True,
    metavar="P",
    help="The share of requests that must be on time.",
)
@click.option(
    "--max-robots",
    type=click.IntRange(1, 1000),
    default=100,
    show_default=True,
    metavar="N",
    help="The largest fleet to try.",
)
def command(
    service_level: float, max_robots: int, days: int, threads: int, as_json: bool, **options: Any
) -> None:
    """Find how many robots, like the site's first, this demand needs.

    Each fleet size is simulated as by simulate. The exit status is 1 if none is enough.

    \b
    Example:
      amr-scheduler size --site config/hospital.yaml config/requests.csv --service-level 0.98
    """
    from amr_scheduler.cli.tables import add_row, console, table
    from amr_scheduler.simulation.scenario import Summary
    from amr_scheduler.simulation.sizing import first_guess, smallest_fleet

    scenario = scenarios.load_scenario(**options)

    def simulate(robots: int) -> Summary:
        return scenarios.simulate_with_progress(
            replace(scenario, site=scenario.site.with_robots(robots)), days, threads
        )

    sizing = smallest_fleet(service_level, first_guess(scenario), max_robots, simulate)
    curve = [{"robots": n, **scenarios.figures(summary)} for n, summary in sizing.curve.items()]
    rejected = scenarios.rejections(next(iter(sizing.curve.values())))
    if as_json:
        about = {"service_level": service_level, "policy": scenario.policy, "days": days}
        common.print_json({"robots": sizing.robots, **about, "curve": curve, "rejected": rejected})
    else:
        rows = table(">Robots", ">On time", "95% interval", ">Cost", "95% interval")
        for point in curve:
            share = f"{point['on_time']:.1%}", scenarios.span(point["on_time_interval"], ".1%")
            cost = f"{point['cost']:.0f}", scenarios.span(point["cost_interval"], ".0f")
            add_row(
                rows,
                (point["robots"], *share, *cost),
                "bold" if point["robots"] == sizing.robots else None,
            )
        if sizing.robots:
            click.echo(f"Robots needed for {100 * service_level:g}% on time: {sizing.robots}\n")
        console().print(rows)
    if sizing.robots is None:
        raise click.ClickException(
            f"no fleet of up to {max(sizing.curve)} robots reaches {100 * service_level:g}%; "
            "plan names the requests that cannot be on time"
        )
    interval = sizing.curve[sizing.robots].on_time_interval()
    if interval is None or interval[0] < service_level:
        common.tell("note: the interval reaches below the level; more --days would narrow it")
