"""``amr-scheduler size``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from amr_scheduler.cli import common, inputs, outputs
from amr_scheduler.cli.planning import scenarios
from amr_scheduler.cli.progress import progress_bar


@click.command("size")
@inputs.options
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
    files: inputs.Files,
    service_level: float,
    report: Path | None,
    as_json: bool,
    **options: Any,
) -> None:
    """Find how many robots this demand needs, and of which of the site's kinds.

    Each fleet size is simulated as by simulate. The exit status is 1 if none is enough.

    \b
    Example:
      amr-scheduler size --site config/hospital.yaml config/requests.csv --service-level 0.98
    """
    from amr_scheduler import api
    from amr_scheduler.cli.tables import add_row, console, printable, table
    from amr_scheduler.simulation.sizing import kinds_of, needed_kinds

    site, demand, options = scenarios.prepare(files, report, options)
    with progress_bar() as progress:
        sizing = api.size(site, demand, service_level=service_level, progress=progress, **options)
    if report:
        from amr_scheduler.web.report.report import size_report

        with progress_bar() as progress:
            page = size_report(sizing, outputs.sources(files, demand), progress)
        outputs.write(report, [page])
    scenarios.warn_of(sizing.rejected)
    if as_json:
        common.print_json(sizing.to_dict())
    else:
        rows = table(">Robots", ">On time", "95% interval", ">Cost", "95% interval")
        for robots, point in sizing.curve.items():
            share = f"{point.on_time:.1%}", scenarios.span(point.on_time_interval, ".1%")
            cost = f"{point.cost:.0f}", scenarios.span(point.cost_interval, ".0f")
            add_row(rows, (robots, *share, *cost), "bold" if robots == sizing.robots else None)
        if sizing.robots:
            click.echo(f"Robots needed for {100 * service_level:g}% on time: {sizing.robots}")
            if len(kinds_of(site)) > 1:
                mix = ", ".join(f"{number} like {kind}" for kind, number in sizing.kinds.items())
                ablest = " and ".join(needed_kinds(site, demand.requests))
                click.echo(
                    printable(f"That is {mix}. The other rows have only robots like {ablest}.")
                )
            if sizing.rejected:
                counts = f"{len(sizing.rejected):,} of {len(demand.requests):,}"
                click.echo(f"This leaves out {counts} requests, which no robot can serve.")
            click.echo()
        console().print(rows)
    if sizing.robots is None:
        raise click.ClickException(
            f"no fleet of up to {max(sizing.curve)} robots reaches {100 * service_level:g}%; "
            "plan names the requests that cannot be on time"
        )
    interval = sizing.curve[sizing.robots].on_time_interval
    if interval is None or interval[0] < service_level:
        common.tell("note: the interval reaches below the level; more --days would narrow it")
