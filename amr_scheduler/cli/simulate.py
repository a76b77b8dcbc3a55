"""``amr-scheduler simulate``."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import click

from amr_scheduler.cli import common, scenarios


@click.command("simulate")
@scenarios.options
@common.robots_option
def command(robots: int | None, days: int, threads: int, as_json: bool, **options: Any) -> None:
    """Live a day many times under random delays.

    Requests become known at their ready time. The figures are means per day.

    \b
    Example:
      amr-scheduler simulate --site config/hospital.yaml config/requests.csv --robots 3
    """
    scenario = scenarios.load_scenario(**options)
    if robots is not None:
        scenario = replace(scenario, site=scenario.site.with_robots(robots))
    summary = scenarios.simulate_with_progress(scenario, days, threads)
    figures, rejected = scenarios.figures(summary), scenarios.rejections(summary)
    fleet = len(scenario.site.robots)
    if as_json:
        about = {
            "policy": scenario.policy,
            "robots": fleet,
            "days": days,
            "iterations": scenario.iterations,
        }
        common.print_json(figures | about | {"rejected": rejected})
        return
    interval = scenarios.span(figures["on_time_interval"], ".1%")
    click.echo(f"Means of {days} simulated days with {fleet} robots, policy {scenario.policy}\n")
    click.echo(f"Delivered         {figures['delivered']:.1f} of {figures['requests']:.0f}")
    click.echo(f"On time           {figures['on_time']:.1%} (95% interval: {interval})")
    click.echo(f"Promised on time  {figures['promised_on_time']:.1%}")
    click.echo(f"Trips             {figures['trips']:.0f}")
    click.echo(f"Elevator rides    {figures['elevator_rides']:.0f}")
    click.echo(f"Travel            {figures['travel_seconds'] / 60:.0f} min")
    click.echo(f"Cost              {figures['cost']:.0f}")
