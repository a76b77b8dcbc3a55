"""Reads a request file."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path
from typing import Any, Literal

from amr_scheduler.errors import InputError
from amr_scheduler.formats.findings import Findings, shown
from amr_scheduler.formats.requests.cells import Cells
from amr_scheduler.formats.requests.reading_flags import Reading
from amr_scheduler.formats.requests.row_times import DATED, RowTimes, nearest_start
from amr_scheduler.formats.requests.rows import Row
from amr_scheduler.formats.requests.sources import read_source
from amr_scheduler.formats.site_outline import SiteOutline, outline_of
from amr_scheduler.formats.times import (
    Calendar,
    ambiguous_date,
    date_order_of,
    parse_start,
    time_of_day,
)
from amr_scheduler.formats.written_times import Written, parse_written
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Site

_ORDER_IN_HEADER = {"dmy": re.compile(r"d+\Wm+\Wy"), "mdy": re.compile(r"m+\Wd+\Wy")}


@dataclass(frozen=True)
class Demand:
    """A day's requests."""

    requests: Sequence[Request]
    start: float
    """The POSIX time at which the day's work starts."""
    notes: Sequence[str] = ()
    """What was ignored or assumed in reading them."""


def load_requests(
    path: str | Path,
    site: Site,
    start: str | date | None = None,
    *,
    encoding: str | None = None,
    sheet: str | int | None = None,
    decimal: Literal["point", "comma"] | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    repeated_hour: Literal["first", "second"] | None = None,
    columns: Mapping[str, str] | None = None,
) -> Demand:
    """Read the requests in a CSV, TSV, xlsx, YAML or JSON file.

    A cell that cannot be read raises ``InputError``. A request that can be read but not served is
    returned with the others, for the planner to refuse by name.

    Parameters
    ----------
    start
        A date, a time or both. By default the site's ``day_start`` on the first date in the file,
        or today. Times without a date belong to that day.
    encoding, sheet, decimal, date_order, repeated_hour
        They settle what the file leaves ambiguous, and are asked for by the error when it does.
    columns
        Headers that are not recognised, as in ``{"destination": "Unit"}``.
    """
    sheet = None if sheet is None else str(sheet)
    reading = Reading(encoding, sheet, decimal, date_order, repeated_hour, columns or {})
    start = start.isoformat() if isinstance(start, date) else start
    findings = Findings(Path(path))
    with findings.catching():
        requests, begins = read_requests(findings, site, start, reading)
    if findings.errors:
        raise findings.summary()
    return Demand(list(requests.values()), begins, [str(note) for note in findings.remarks])


def read_requests(
    findings: Findings, site: Site | SiteOutline, start: str | None, reading: Reading
) -> tuple[dict[str, Request], float]:
    """Return the requests by row, and the start. A cell with an error counts as empty."""
    site = outline_of(site)
    reading = _for_site(reading, site)
    source = read_source(findings, reading, site)
    cells = Cells(source, reading, site, findings)
    rows = [(row, cells.values(row)) for row in source.rows]
    try:
        # The file's order of day and month says nothing about the command line's.
        on_its_own = Calendar(site.timezone, reading.date_order, reading.repeated_hour)
        near = on_its_own.day(parse_written(start)) if start else None
        calendar = replace(on_its_own, date_order=_date_order(rows, reading, near, findings))
        begins = parse_start(start, site, min(_days(rows, calendar), default=None), on_its_own)
        if start and time_of_day(start) is not None:
            begins = nearest_start(begins, (written for *_, written in _dates(rows)), calendar)
    except InputError as error:
        raise InputError(f"start: {error}") from error

    times = RowTimes(calendar, datetime.fromtimestamp(begins, site.timezone), site.day_start, cells)
    if start and parse_written(start).seconds is not None:
        times.find_last_evening(rows)
    requests, labels = {}, dict[str, str]()
    for row, values in rows:
        fields: dict[str, Any] = {"id": row.label.replace(" ", "-"), "destination": ""}
        fields |= {name: value for name, value in values.items() if name not in DATED}
        fields.update(times.of(row, values))
        request = requests[row.label] = Request(**fields)
        if labels.setdefault(request.id, row.label) != row.label:
            cause = f"{shown(request.id)} is already used in {labels[request.id]}"
            cells.error(row, "id", f"{cause}; give each request its own")
    for moved, when in (
        (times.overnight, "after midnight"),
        (list(times.last_evening), "on the evening before the start"),
    ):
        if moved:
            more = f", as in {len(moved) - 1:,} more" if moved[1:] else ""
            findings.note(moved[0], f"a time is taken to be {when}{more}")
    findings.errors.sort(key=lambda finding: position(finding.where))
    return requests, begins


def _for_site(reading: Reading, site: SiteOutline) -> Reading:
    """Where the site has no use for a category or for slots, such a header means something else."""
    why = {}
    if not site.categories and "category" not in reading.columns:
        why["category"] = "the site file has no 'categories'"
    if not site.has_slots and "slots" not in reading.columns:
        why["slots"] = "no robot in the site file has 'slots'"
    return replace(reading, columns={**reading.columns, **dict.fromkeys(why, "")}, why_ignored=why)


def position(label: str) -> int:
    """Return the number in a label such as ``row 7``, for sorting."""
    return int(label.rpartition(" ")[2] or 0)


_Rows = Sequence[tuple[Row, dict[str, Any]]]


def _dates(rows: _Rows) -> Iterator[tuple[Row, str, Written]]:
    for row, values in rows:
        for name in DATED:
            if name in values and values[name].days:
                yield row, name, values[name]


def _date_order(rows: _Rows, reading: Reading, near: date | None, findings: Findings) -> str:
    if reading.date_order:
        return reading.date_order
    units = [column.unit for row, _ in rows[:1] for column in row.columns.values()]
    for order, pattern in _ORDER_IN_HEADER.items():
        if any(map(pattern.match, units)):
            return order
    dates = list({written.text: written for _, _, written in _dates(rows)}.values())
    if certain := date_order_of(dates):
        return certain
    row, name, written = next(
        (row, name, written)
        for row, name, written in _dates(rows)
        if date_order_of([written]) is None
    )
    if likely := date_order_of(dates, near):
        taken = f"{shown(written.text)} is read as {written.days[likely]}, which is near the start"
        findings.note(row.label, f"{name}: {taken}; --date-order overrules that")
    else:
        findings.error(row.label, f"{name}: {ambiguous_date(written)}")
    return likely or "dmy"


def _days(rows: _Rows, calendar: Calendar) -> Iterator[date]:
    """Yield the file's dates, as the site's calendar has them."""
    for _, _, written in _dates(rows):
        if day := written.days.get(calendar.date_order or ""):
            if written.offset is not None and written.seconds is not None:
                day = datetime.fromtimestamp(calendar.moment(written, day), calendar.zone).date()
            yield day
