"""A running scheduler's state, for people and as JSON."""

from __future__ import annotations

from datetime import datetime
from functools import partial
from typing import Any

from amr_scheduler.cli.tables import add_row, console, origin_cell, percent, printable, table
from amr_scheduler.fleet.alerts import Level
from amr_scheduler.fleet.deliveries.status import DeliveryStatus
from amr_scheduler.formats.exports.status_json import check_entry, delivery_entry
from amr_scheduler.formats.times import clock_time, iso
from amr_scheduler.ros.scheduler_client import Overview


def document(overview: Overview) -> dict[str, Any]:
    return {
        "time": iso(overview.now, overview.timezone),
        "requests": [delivery_entry(status, overview.timezone) for status in overview.deliveries],
        "checks": list(map(check_entry, overview.checks)),
        "learned_times": overview.learned_times,
        **overview.sharing.entries(),
    }


def print_overview(overview: Overview) -> None:
    now = datetime.fromtimestamp(overview.now, overview.timezone)
    clock = partial(clock_time, today=now, seconds=True)

    def chance(status: DeliveryStatus) -> str:
        return "" if status.eta is None or status.state.is_final else percent(status.on_time)

    # A terminal is narrow, so a fleet that has no use for a column does not get it.
    requests = [status.request for status in overview.deliveries]
    origins, categories = any(r.origin for r in requests), any(r.category for r in requests)
    rows = table(
        "Request",
        *["Category"] * categories,
        *["Origin"] * origins,
        *("Destination", "State", "Robot", "Arrival", "Due", ">On time", "Reason"),
    )
    for s in sorted(
        overview.deliveries, key=lambda s: (s.state.is_final, round(s.on_time, 3), s.deadline or 0)
    ):
        what = (
            s.request.id,
            *[s.request.category] * categories,
            *[origin_cell(s.request.origin)] * origins,
            s.request.destination,
            s.state.name.lower().replace("_", " "),
            s.robot,
        )
        add_row(rows, (*what, clock(s.eta), clock(s.deadline), chance(s), s.reason))
    out = console()
    out.print(f"As of {clock(overview.now)} on {now:%Y-%m-%d}\n")
    out.print(rows if rows.row_count else "No requests.")
    out.print()
    for robot in overview.sharing.robots:
        out.print(printable(f"{robot} {overview.sharing.about(robot)}"))
    if overview.sharing.robots:
        out.print()
    for subject, level, message in overview.checks:
        if level != Level.OK or subject.startswith("robot "):
            style = None if level == Level.OK else "bold red"
            out.print(printable(f"{level.name:6}{subject}: {message}"), style=style)


def print_times(overview: Overview) -> None:
    rows = table("Quantity", "Estimate")
    for row in overview.learned_times.items():
        add_row(rows, row)
    console().print(rows if rows.row_count else "Learning is switched off.")
