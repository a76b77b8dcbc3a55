"""``amr-scheduler simulate``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from amr_scheduler.cli import common, inputs, outputs
from amr_scheduler.cli.planning import scenarios
from amr_scheduler.cli.progress import progress_bar


@click.command("simulate")
@inputs.options
@scenarios.options
@common.robots_option
def command(
    files: inputs.Files,
    robots: int | None,
    report: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Live a day many times under random delays.

    Requests become known at their ready time. The figures are means per day.

    \b
    Example:
      amr-scheduler simulate --site config/hospital.yaml config/requests.csv --robots 3
    """
    from amr_scheduler import api
    from amr_scheduler.cli.tables import add_row, console, table

    site, demand, options = scenarios.prepare(files, report, options, robots)
    with progress_bar() as progress:
        result = api.simulate(site, demand, progress=progress, **options)
    if report:
        from amr_scheduler.web.report.report import simulation_report

        with progress_bar() as progress:
            page = simulation_report(result, outputs.sources(files, demand), progress)
        outputs.write(report, [page])
    scenarios.warn_of(result.rejected)
    for name, reason in result.why_undelivered.items():
        common.tell(f"warning: {name!r} was not delivered on every day: {reason}")
    if as_json:
        common.print_json(result.to_dict())
        return
    interval = scenarios.span(result.on_time_interval, ".1%")
    fleet = f"{result.robots} robots, policy {result.policy}"
    click.echo(f"Means of {result.days} simulated days with {fleet}\n")
    click.echo(f"Delivered         {result.delivered:.1f} of {result.requests:.0f}")
    click.echo(f"Undelivered       {result.undelivered:.1f}")
    click.echo(f"On time           {result.on_time:.1%} (95% interval: {interval})")
    click.echo(f"Quoted on time    {result.quoted_on_time:.1%}, at ordering")
    click.echo(f"Promised on time  {result.promised_on_time:.1%}, at loading")
    click.echo(f"Trips             {result.trips:.0f}")
    click.echo(f"Elevator rides    {result.elevator_rides:.0f}")
    click.echo(f"Travel            {result.travel_seconds / 60:.0f} min")
    click.echo(f"Waiting           {result.waiting_seconds / 60:.1f} min, for other robots")
    click.echo(f"Conflicts         {result.conflicts:.3g}")
    click.echo(f"Cost              {result.cost:.0f}\n")
    rows = table("Priority", ">Requests", ">Quoted", ">Promised", ">On time")
    for name, own in result.by_priority.items():
        shares = (f"{own[key]:.1%}" for key in ("quoted_on_time", "promised_on_time", "on_time"))
        if own["requests"]:
            add_row(rows, (name, f"{own['requests']:.0f}", *shares))
    console().print(rows)
