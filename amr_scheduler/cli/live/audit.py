"""``amr-scheduler audit``."""

from __future__ import annotations

from datetime import datetime, timedelta, tzinfo
from pathlib import Path

import click

from amr_scheduler.cli import common, outputs

_DATE = click.DateTime(["%Y-%m-%d"])


@click.command("audit")
@click.argument("journal", type=common.FILE)
@click.argument("names", metavar="[ID]...", nargs=-1)
@click.option("--from", "first", type=_DATE, metavar="DATE", help="The first day, as 2027-03-01.")
@click.option("--to", "last", type=_DATE, metavar="DATE", help="The last day.")
@click.option(
    "--site",
    "site_file",
    type=common.FILE,
    help="A site file, for its time zone. [default: this computer's]",
)
@click.option("--csv", "csv_file", type=common.FILE, metavar="FILE.csv", help="Write it there.")
@common.json_option
def command(
    journal: Path,
    names: tuple[str, ...],
    first: datetime | None,
    last: datetime | None,
    site_file: Path | None,
    csv_file: Path | None,
    as_json: bool,
) -> None:
    """Show what became of requests and who did what, from a scheduler's journal, even a live one.

    \b
    Example:
      amr-scheduler audit /var/lib/amr/fleet.db --from 2027-03-01 --csv audit.csv
    """
    from dateutil.tz import tzlocal

    from amr_scheduler.cli.tables import LongTable, console, origin_cell
    from amr_scheduler.fleet.journal.audit_trail import audit_trail, orders_given
    from amr_scheduler.formats.exports.csv_export import audit_csv
    from amr_scheduler.formats.site.site_file import load_site
    from amr_scheduler.formats.times import iso

    outputs.check([csv_file], [journal, Path(f"{journal}-wal"), site_file])
    zone = load_site(site_file).timezone if site_file else tzlocal()
    since = _midnight(first or datetime.min, 0, zone)
    until = _midnight(last or datetime.max, 1, zone)
    if csv_file:
        with audit_trail(journal, names, since, until) as events:
            outputs.write(csv_file, audit_csv(events, zone))
        if not as_json:
            return
    with audit_trail(journal, names, since, until) as events:
        found = list(events)
    orders = [o for o in orders_given(journal, since, until) if not names or o.name in names]
    if as_json:
        common.print_json(
            {
                "events": [e._asdict() | {"time": iso(e.time, zone)} for e in found],
                "orders": [o._asdict() | {"time": iso(o.time, zone)} for o in orders],
            }
        )
        return
    if found:
        rows = LongTable(
            "Time", "Request", "Category", "Origin", "Destination", "State", "Robot", "By", "Reason"
        )
        for e in found:
            item = ("?", "?") if e.origin is None else (e.category, origin_cell(e.origin))
            what = (e.request, *item, e.destination)
            rows.add_row((_local(e.time, zone), *what, e.state, e.robot, e.by, e.reason))
        rows.print_to(console())
    else:
        click.echo("No events.")
    if orders:
        click.echo()
        rows = LongTable("Time", "Order", "Name", "By")
        for order in orders:
            rows.add_row((_local(order.time, zone), *order[1:]))
        rows.print_to(console())


def _local(moment: float, zone: tzinfo) -> str:
    return f"{datetime.fromtimestamp(moment, zone):%Y-%m-%d %H:%M:%S}"


def _midnight(day: datetime, days_later: int, zone: tzinfo) -> float:
    # Time zones overflow at the calendar's ends.
    day = min(max(day, datetime(1970, 1, 2)), datetime(3000, 1, 1))
    return (day.replace(tzinfo=zone) + timedelta(days_later)).timestamp()
