"""The timetable and the audit trail as CSV for spreadsheets. No cell can become a formula."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime, tzinfo
from io import StringIO

from amr_scheduler.fleet.journal.audit_trail import AuditEvent
from amr_scheduler.fleet.plans.day_plan import DayPlan
from amr_scheduler.formats.exports.trip_stops import departure, stops_of
from amr_scheduler.hospital.site import Site

Cell = str | int | float | None

_TIMETABLE = (
    "robot",
    "trip",
    "departure",
    "request",
    "destination",
    "floor",
    "arrival",
    "arrival_sd",
    "deadline",
    "on_time",
    "timezone",
    "note",
    "origin",
    "pickup",
    "category",
)
_AUDIT = ("time", "timezone", *AuditEvent._fields[1:])

# A spreadsheet that splits at semicolons ignores our quotes, so a cell can begin after one too.
# The last four signs are the full-width forms, which East Asian spreadsheets take for the others.
_FORMULA = re.compile(r'(?:^|(?<=;))(?=[\s"]*[=+\-@\uff1d\uff0b\uff0d\uff20])')
_BREAKS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ufeff]")


def timetable_csv(plan: DayPlan, site: Site) -> Iterator[str]:
    """A row for each request. Those that are not planned come last, with the reason."""
    zone, notes = site.timezone, dict(plan.warnings)
    planned = (
        (
            robot,
            number,
            _local(departure(trip), zone),
            name,
            task.place,
            task.floor,
            _local(task.eta or 0.0, zone),
            round(task.eta_sd),
            _local(plan.deadlines[name], zone),
            round(task.on_time, 4),
            _offset(task.eta or 0.0, zone),
            notes.get(name, ""),
            load.place,
            _local(load.eta or 0.0, zone),
            plan.requests[name].category,
        )
        for robot, trips in plan.trips.items()
        for number, trip in enumerate(trips, 1)
        for name, load, task in stops_of(trip)
    )
    left_out = ({"request": name, "note": f"not planned: {why}"} for name, why in plan.unplanned)
    blanks = ([row.get(column, "") for column in _TIMETABLE] for row in left_out)
    return _lines(_TIMETABLE, [*planned, *blanks])


def audit_csv(events: Iterable[AuditEvent], zone: tzinfo) -> Iterator[str]:
    return _lines(_AUDIT, ((_local(e.time, zone), _offset(e.time, zone), *e[1:]) for e in events))


def as_text(text: str) -> str:
    """Put an apostrophe before what a spreadsheet would compute, and keep the text on one line."""
    return _FORMULA.sub("'", _BREAKS.sub(" ", text))


def _lines(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> Iterator[str]:
    # Without the byte-order mark, Excel does not read UTF-8.
    yield f"\ufeff{','.join(header)}\r\n"
    for row in rows:
        line = StringIO()
        cells = (as_text(cell) if isinstance(cell, str) else cell for cell in row)
        csv.writer(line, quoting=csv.QUOTE_NONNUMERIC).writerow(cells)
        yield line.getvalue()


def _local(moment: float, zone: tzinfo) -> str:
    """Spreadsheets read this as a time, and one with an offset as text."""
    return f"{datetime.fromtimestamp(round(moment), zone):%Y-%m-%d %H:%M:%S}"


def _offset(moment: float, zone: tzinfo) -> str:
    offset = f"{datetime.fromtimestamp(round(moment), zone):%z}"
    return f"UTC{offset[:3]}:{offset[3:5]}"
