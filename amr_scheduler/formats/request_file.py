"""Reads a request file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from amr_scheduler.errors import InputError, did_you_mean
from amr_scheduler.formats.request_rows import Row, read_rows
from amr_scheduler.formats.times import dated, parse_moment, parse_start
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Priority, Site

_TIMES = ("ready", "earliest", "latest")
COLUMNS = ("id", "origin", "destination", "weight", *_TIMES, "service", "priority")


@dataclass(frozen=True)
class Demand:
    """A day's requests."""

    requests: Sequence[Request]
    start: float
    """The POSIX time at which the day's work starts."""
    notes: Sequence[str] = ()
    """What was ignored or assumed in reading them."""


def load_requests(path: str | Path, site: Site, start: str | None = None) -> Demand:
    """Read the requests in a CSV, TSV, YAML or JSON file.

    A cell that cannot be read raises ``InputError``. A request that can be read but not served is
    returned with the others, for the planner to refuse by name.

    Parameters
    ----------
    start
        A date, a time or both. By default the site's ``day_start`` on the first date in the file,
        or today. Times without a date belong to that day.
    """
    path = Path(path)
    rows = read_rows(path)
    moments = (
        dated(str(row.cells.get(column, "")), site.timezone) for row in rows for column in _TIMES
    )
    first_day = min((moment.date() for moment in moments if moment), default=None)
    try:
        begins = parse_start(start, site, first_day)
    except InputError as error:
        raise InputError(f"start: {error}") from error

    requests, labels = [], dict[str, str]()
    for row in rows:
        try:
            request = _request(row, site, site.local(begins).date())
        except InputError as error:
            raise InputError(f"{path}: {row.label}: {error}") from error
        if labels.setdefault(request.id, row.label) != row.label:
            raise InputError(
                f"{path}: {row.label}: id {request.id!r} is already used in {labels[request.id]}; "
                "give each request its own"
            )
        requests.append(request)
    ignored = dict.fromkeys(column for row in rows for column in row.cells if column not in COLUMNS)
    notes = [f"{path}: column {name!r} is ignored{did_you_mean(name, COLUMNS)}" for name in ignored]
    return Demand(requests, begins, notes)


def _request(row: Row, site: Site, day: date) -> Request:
    readers: dict[str, Callable[[str], Any]] = {
        **dict.fromkeys(("id", "origin", "destination"), str),
        **dict.fromkeys(("weight", "service"), _number),
        **dict.fromkeys(_TIMES, lambda text: parse_moment(text, site.timezone, day)),
        "priority": _priority,
    }
    values: dict[str, Any] = {"id": row.label.replace(" ", "-"), "destination": ""}
    for column, read in readers.items():
        cell = row.cells.get(column, "")
        try:
            if not isinstance(cell, str):
                raise InputError(f"must be text or a number, not {cell!r:.40}")
            if cell:
                values[column] = read(cell)
        except InputError as error:
            raise InputError(f"{column}: {error}") from error
    return Request(**values)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError as error:
        raise InputError(
            f"{text!r:.40} is not a number; write it like 12.5, without a unit"
        ) from error


def _priority(text: str) -> Priority:
    if text.upper() not in Priority.__members__:
        raise InputError(f"{text!r:.40} is not a priority; write routine, urgent or stat")
    return Priority[text.upper()]
