"""Reads the cells of a request file, in the light of what the whole file shows."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from amr_scheduler.errors import InputError, did_you_mean
from amr_scheduler.formats.findings import Findings, shown
from amr_scheduler.formats.quantities import UNITS, decimal_marks, parse_quantity
from amr_scheduler.formats.requests.number_formats import as_name
from amr_scheduler.formats.requests.reading_flags import TIMES, Reading
from amr_scheduler.formats.requests.rows import UNCALCULATED, Row
from amr_scheduler.formats.requests.sources import Source
from amr_scheduler.formats.site_outline import SiteOutline
from amr_scheduler.formats.text import ENCODING_REMEDY, UNDECODED
from amr_scheduler.formats.written_times import Written, looks_like_time, parse_written
from amr_scheduler.hospital.names import MAX_NAME_LENGTH, Names, folded, plain
from amr_scheduler.hospital.site import Priority

_PRIORITIES = {
    word: priority
    for priority, words in (
        (Priority.ROUTINE, "routine normal standard regular low"),
        (Priority.URGENT, "urgent high asap urgente dringend"),
        (Priority.STAT, "stat emergency immediate critical notfall"),
    )
    for word in words.split()
}
_NOTHING = frozenset(("-", "--", "n/a", "na", "none", "null", "nat"))
_UNTIL = re.compile(r"\s*(?:[-\u2013\u2014~/]|\b(?:to|until|bis)\b)\s*")
_LEADING_ZERO = re.compile(r"\b0\d{3}$|^0\d{3}\b")
_HALF = re.compile(r"[ap]\.? ?m", re.I)
# Not three zeros, since 1,000 may be a thousand.
_SLOTS = re.compile(r"([+-]?\d{1,9})(?:[.,]0{1,2})? ?(?:(?:slot|compartment|drawer)s?)?")


class Cells:
    def __init__(
        self, source: Source, reading: Reading, site: SiteOutline, findings: Findings
    ) -> None:
        places, self._findings = Names(site.places), findings
        self._names = {"destination": places, "origin": places, "category": Names(site.categories)}
        self._noted: set[str] = set()
        self._marks = _marks(source, reading)
        times = _distinct(source.rows, (*TIMES, "window"))
        self._bare_digits = any(map(_LEADING_ZERO.search, times))

    def values(self, row: Row) -> dict[str, Any]:
        """Return a row's readable cells by column. Times and the date stay as they are written."""
        values: dict[str, Any] = {}
        for name, cell in row.cells.items():
            try:
                values |= self._read(name, cell, row)
            except InputError as error:
                self.error(row, name, str(error))
        return values

    def error(self, row: Row, name: str, cause: str) -> None:
        column = row.columns.get(name)
        if column and not folded(header := column.headers[-1]).startswith(name):
            cause += f"; if {shown(header)} is something else, give --column {name}="
        self._findings.error(row.label, f"{name}: {cause}")

    def _read(self, name: str, cell: str, row: Row) -> dict[str, Any]:
        if UNDECODED.search(cell):
            raise InputError(f"is not UTF-8 text; {ENCODING_REMEDY}")
        if cell == UNCALCULATED:
            raise InputError("is a formula without its result; open the workbook and save it")
        if name == "id":
            return {name: as_name(cell)}
        if names := self._names.get(name):
            cell = names.spelling(as_name(cell, names.__contains__))
            if name == "destination" or cell in names:
                return {name: cell}
        if len(cell) > MAX_NAME_LENGTH:
            raise InputError(f"has more than {MAX_NAME_LENGTH} characters")
        if plain(cell) in _NOTHING:
            if name not in self._noted:
                self._noted.add(name)
                self._findings.note(row.label, f"{name}: {shown(cell)} is read as an empty cell")
            return {}
        unit = row.columns[name].unit
        if name in UNITS:
            return {name: parse_quantity(cell, UNITS[name], unit, self._marks)}
        if name == "priority":
            return {name: _priority(cell)}
        if name == "slots":
            return {name: _slots(cell)}
        if names:
            return {name: str(cell)}
        if name == "window":
            if row.cells.keys() & {"earliest", "latest"}:
                raise InputError("is given beside earliest or latest; keep one or the other")
            return dict(zip(TIMES[1:], self._window(cell, unit), strict=True))
        written = self._time(cell, unit)
        if name == "date" and (written.seconds or not written.days):
            raise InputError(f"{shown(cell)} is not a date alone; write it like 2027-03-01")
        return {name: written}

    def _time(self, cell: str, unit: str) -> Written:
        written = parse_written(cell, bare_digits=self._bare_digits or unit == "hhmm")
        if unit in ("utc", "gmt", "z") and written.offset is None and not written.zone:
            return written._replace(offset=0.0)
        return written

    def _window(self, cell: str, unit: str) -> tuple[Written, Written]:
        for dash in _UNTIL.finditer(cell):
            ends = cell[: dash.start()], cell[dash.end() :]
            try:
                begins, closes = (self._time(end, unit) for end in ends)
            except InputError:
                continue
            # In "1:00-2:00 pm", the pm is meant for both.
            half = _HALF.search(ends[1])
            if half and looks_like_time(both := f"{ends[0]} {half[0]}"):
                shared = self._time(both, unit)
                if (shared.seconds or 0) <= (closes.seconds or 0):
                    begins = shared
            return begins, closes
        raise InputError(f"{shown(cell)} is not a window; write it like 07:30-08:00")


def _distinct(rows: Sequence[Row], names: Collection[str]) -> Iterator[str]:
    cells = (row.cells[name] for row in rows for name in names if name in row.cells)
    return iter({cell for cell in cells if len(cell) <= MAX_NAME_LENGTH})


def _marks(source: Source, reading: Reading) -> dict[str, str]:
    """Return the decimal mark to assume in ``1,250`` and in ``1.250``, where there are grounds."""
    if reading.decimal:
        return dict.fromkeys(".,", "." if reading.decimal == "point" else ",")
    seen = decimal_marks(_distinct(source.rows, UNITS))
    if len(seen) == 1:
        return dict.fromkeys(".,", seen.pop())
    return {".": "."} if source.has_decimal_point and not seen else {}


def _slots(cell: str) -> int:
    if match := _SLOTS.fullmatch(plain(cell)):
        return int(match[1])
    raise InputError(f"{shown(cell)} is not a whole number; write it like 2")


def _priority(cell: str) -> Priority:
    word = plain(cell).strip(".! ")
    if word not in _PRIORITIES:
        names = [priority.name.lower() for priority in Priority]
        remedy = did_you_mean(word, names) or "; write routine, urgent or stat"
        raise InputError(f"{shown(cell)} is not a priority{remedy}")
    return _PRIORITIES[word]
