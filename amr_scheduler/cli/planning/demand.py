"""``amr-scheduler demand``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from amr_scheduler.cli import common, inputs
from amr_scheduler.cli.planning import scenarios


@click.command("demand")
@common.site_option
@scenarios.history_option
@click.option("--journal", type=common.FILE, help="A scheduler's journal. It may be running.")
@inputs.reading_options
@common.json_option
def command(
    site_file: Path,
    history_files: tuple[Path, ...],
    journal: Path | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Show the demand that a scheduler learns from past days.

    \b
    Example:
      amr-scheduler demand --site config/hospital.yaml --history config/requests.csv
    """
    from amr_scheduler import api
    from amr_scheduler.cli.tables import LongTable, console
    from amr_scheduler.fleet.journal.past_requests import past_requests
    from amr_scheduler.fleet.journal.read_only import read_only
    from amr_scheduler.fleet.learning.demand import WEEKDAY, WEEKEND, LearnedDemand, arrivals_of

    if not (history_files or journal):
        raise click.UsageError("name the past days, with --history or --journal")
    site = api.load_site(site_file)
    past = scenarios.load_history(history_files, site, reading)
    demand = LearnedDemand(site, [arrivals_of(days.requests, days.start) for days in past])
    if journal:
        with read_only(journal) as connection:
            demand.observe(past_requests(connection, 0.0))
    days = {kind: len(demand.days(kind)) for kind in (WEEKDAY, WEEKEND)}
    rates = [
        {
            "day": kind,
            **stream._asdict(),
            "priority": stream.priority.name.lower(),
            "requests": mean,
        }
        for kind in days
        for stream, mean in demand.rates(kind).items()
    ]
    if as_json:
        common.print_json({"days": days, "rates": rates})
        return
    click.echo(f"Days learned from: {days[WEEKDAY]} in the week, {days[WEEKEND]} at weekends\n")
    rows = LongTable("Day", ">Hour", "Origin", "Priority", "Category", ">Requests")
    for *cells, mean in map(dict.values, rates):
        rows.add_row([*cells, f"{mean:.2f}"])
    rows.print_to(console())
