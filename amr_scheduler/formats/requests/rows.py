"""Picks the requests out of a table or a list, and leaves titles, totals and footers behind."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple
from unicodedata import normalize

from amr_scheduler.errors import InputError, did_you_mean
from amr_scheduler.formats.findings import Findings, shown
from amr_scheduler.formats.requests.columns import (
    HEADER_ROWS,
    MAX_COLUMNS,
    Column,
    column_of,
    find_header,
    is_unit,
    match_columns,
    unit_in,
)
from amr_scheduler.formats.requests.reading_flags import COLUMNS, TIMES, Reading
from amr_scheduler.hospital.names import MAX_NAME_LENGTH, Names, folded

MAX_ROWS = 100_000
UNCALCULATED = "#FORMULA"
"""Stands for a formula whose result is not in the workbook."""

_MOST_NOTES = 20
_SUMMED = frozenset(("weight", "service", "slots"))
_TOTAL = (
    r"(?:(?:grand|sub) ?)?(?:totals?|totale|totaal|sum|summe|gesamt(?:summe|ergebnis)?|"
    r"zwischensumme|somme|suma|合计|合計|итого)"
)
_TOTAL_LABEL = re.compile(
    rf"{_TOTAL}(?: (?:weight|kg|requests|deliveries|orders|items|général))?(?: ?[:(].*| \d.*)?"
)
_TOTAL_WORD = re.compile(rf"^{_TOTAL}\b|\b{_TOTAL}:?$")
_TOTAL_OF = re.compile(rf"{_TOTAL}:? (?:for )?(.+)|(.+) {_TOTAL}:?")
_RULE = re.compile(r"[-=:+_ ]*")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')

Table = Iterable[tuple[int, Sequence[str]]]
"""Rows with their numbers."""


class Row(NamedTuple):
    label: str
    """Where a person finds it, such as ``row 7``."""
    cells: dict[str, str]
    """By column, without the empty ones."""
    columns: Mapping[str, Column]


def rows_of_table(
    table: Table, reading: Reading, places: Collection[str], findings: Findings, separator: str = ""
) -> list[Row]:
    filled = ((number, cells) for number, cells in table if "".join(cells).strip())
    lines = list(islice(filled, MAX_ROWS + 2 * HEADER_ROWS))
    if not lines:
        raise InputError("is empty; it needs a header with the column 'destination'")
    _, index = find_header([cells for _, cells in lines[:HEADER_ROWS]], reading.columns)
    (number, raw_header), body = lines[index], lines[index + 1 :]
    _require_few(len(body))
    header, names = [_clean(cell) for cell in raw_header[: MAX_COLUMNS + 1]], Names(places)
    try:
        columns = match_columns(header, [cells for _, cells in body[:HEADER_ROWS]], reading.columns)
    except InputError as error:
        raise InputError(f"row {number}: {error}") from error
    if index:
        findings.note(f"row {number}", "is the header; what is above it is skipped")
    _note_columns(dict.fromkeys(header), [columns], reading, findings)
    if body and _take_units(body[0][1], columns, names):
        findings.note(f"row {body.pop(0)[0]}", "is read as the columns' units")

    rows, skipped = [], []
    last = next((n for n, cells in reversed(body) if _cell(cells, columns["destination"])), 0)
    for number, cells in body:
        row = _row(f"row {number}", cells, columns)
        if cells == raw_header or _RULE.fullmatch("".join(cells)):
            continue
        is_remark = cells[0].startswith("# ") and row.cells.get("destination", "") not in names
        is_footer = number > last > 0 and _is_footer(row, cells)
        if is_remark or is_footer or _is_total(row, cells, names):
            skipped.append(number)
        elif "".join(cells[len(header) :]).strip() or _has_slipped(cells, header):
            remedy = f"put quotes around a cell that contains {separator!r}"
            findings.error(row.label, f"has more cells than the header; {remedy}")
        else:
            rows.append(row)
    for number in skipped[:_MOST_NOTES]:
        findings.note(f"row {number}", "is skipped as a total or a remark")
    if len(skipped) > _MOST_NOTES:
        findings.note("", f"{len(skipped) - _MOST_NOTES:,} more totals are skipped")
    return rows


def rows_of_entries(document: Any, reading: Reading, findings: Findings) -> list[Row]:
    if isinstance(document, dict):
        lists = [value for key, value in document.items() if folded(key) == "requests"]
        document = lists[0] if len(lists) == 1 else document
    elif document is None:
        raise InputError("is empty; for a day without requests, write []")
    if not isinstance(document, list | None):
        raise InputError("must be a list of requests, or have one under 'requests'")
    _require_few(len(document or []))
    rows, by_keys = [], dict[tuple[str, ...], dict[str, Column]]()
    for number, entry in enumerate(document or [], 1):
        label = f"request {number}"
        try:
            if not isinstance(entry, dict):
                raise InputError("must be a mapping such as {destination: ward_1}")
            if any(key[:1].isdigit() and value is None for key, value in entry.items()):
                raise InputError("a comma has split a number in two; write decimals with a point")
            keys, values = tuple(entry), list(entry.values())
            cells = [value if isinstance(value, str) else "" for value in values]
            if keys not in by_keys:
                by_keys[keys] = match_columns(keys, [cells], reading.columns)
            for name, column in by_keys[keys].items():
                if not all(isinstance(values[index], str | None) for index in column.indices):
                    raise InputError(f"{name}: must be text or a number")
        except InputError as error:
            findings.error(label, str(error))
        else:
            rows.append(_row(label, cells, by_keys[keys]))
    if by_keys:
        headers = dict.fromkeys(key for keys in by_keys for key in keys)
        _note_columns(headers, by_keys.values(), reading, findings)
    return rows


def _require_few(rows: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"has more than {MAX_ROWS:,} requests; split it")


def _row(label: str, cells: Sequence[str], columns: Mapping[str, Column]) -> Row:
    texts = ((name, _cell(cells, column)) for name, column in columns.items())
    return Row(label, {name: text for name, text in texts if text}, columns)


def _cell(cells: Sequence[str], column: Column) -> str:
    parts = [_clean(cells[index]) for index in column.indices if index < len(cells)]
    return parts[0] if len(parts) == 1 else " ".join(parts).strip()


def _clean(cell: str) -> str:
    text = cell.strip()
    if not text.isascii() and len(text) <= 4 * MAX_NAME_LENGTH:
        text = normalize("NFC", text).strip("\u200b\u200e\u200f\ufeff").strip()
    # This is how exports keep Excel from dropping the zeros of 007.
    if text[:1] == "=" and (kept := _KEPT_AS_TEXT.fullmatch(text)):
        return kept[1]
    # An unchanged cell keeps its class.
    return cell if text == cell else text


def _take_units(cells: Sequence[str], columns: dict[str, Column], places: Names) -> bool:
    """Tell whether the row below the header holds units, and add them to the columns if so."""
    row = _row("", cells, columns).cells
    measures = {name: row[name] for name in ("weight", "service", "date", *TIMES) if name in row}
    if row.get("destination", "") in places or not all(map(is_unit, measures.values())):
        return False
    units = {name: unit for name, text in measures.items() if (unit := unit_in(text).strip("-"))}
    for name, unit in units.items():
        columns[name] = columns[name]._replace(unit=unit)
    return bool(units)


def _is_total(row: Row, cells: Sequence[str], places: Names) -> bool:
    destination = row.cells.get("destination", "")
    if destination in places:
        return _TOTAL_LABEL.fullmatch(folded(row.cells.get("id", ""))) is not None
    labels = [folded(cell) for cell in cells if 0 < len(cell) <= MAX_NAME_LENGTH]
    if any(map(_TOTAL_LABEL.fullmatch, labels)):
        return True
    if row.cells.keys() <= {"id", *_SUMMED}:
        return any(map(_TOTAL_WORD.search, labels))
    # Total parenteral nutrition is an item, so the rest has to be a place.
    parts = map(_TOTAL_OF.fullmatch, labels)
    return any(part and (part[1] or part[2]) in places for part in parts)


def _is_footer(row: Row, cells: Sequence[str]) -> bool:
    """Tell whether a row below the last destination is a bare sum, or a line of prose."""
    filled = [cell.strip() for cell in cells if cell.strip()]
    if len(filled) == len(row.cells) and row.cells.keys() <= _SUMMED:
        return True
    return filled[0].endswith(":") or (len(filled) == 1 and " " in filled[0])


def _has_slipped(cells: Sequence[str], header: Sequence[str]) -> bool:
    """Where every line ends in a separator, one too many in a row does not make it too long."""
    return not header[-1] and len(cells) > len(header) and bool(cells[len(header) - 1].strip())


def _note_columns(
    headers: Collection[str],
    matched: Iterable[Mapping[str, Column]],
    reading: Reading,
    findings: Findings,
) -> None:
    used = {
        header: name
        for columns in matched
        for name, column in columns.items()
        for header in column.headers
    }
    for name, wanted in reading.columns.items():
        if wanted and name not in used.values():
            findings.error("", f"there is no column {shown(wanted)}{did_you_mean(wanted, headers)}")
    if renamed := [f"{shown(h)} as {n}" for h, n in used.items() if not folded(h).startswith(n)]:
        findings.note("", f"reading {', '.join(renamed[:_MOST_NOTES])}")
    ignored = [header for header in headers if header and header not in used]
    unused = [name for name in COLUMNS if name not in (*used.values(), *reading.why_ignored)]
    for header in ignored[:_MOST_NOTES]:
        why = reading.why_ignored.get(column_of(header))
        more = f", since {why}" if why else did_you_mean(header, unused)
        findings.note("", f"column {shown(header)} is ignored{more}")
    if len(ignored) > _MOST_NOTES:
        findings.note("", f"{len(ignored) - _MOST_NOTES:,} more columns are ignored")
