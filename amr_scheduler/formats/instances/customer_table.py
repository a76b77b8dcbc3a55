"""Reads the table of a Solomon file, as it was published or as a spreadsheet saves it."""

from __future__ import annotations

import math
import re
from pathlib import Path

from amr_scheduler.errors import InputError
from amr_scheduler.formats.findings import shown
from amr_scheduler.formats.text import read_text

MAX_LINES = 100_000
_LARGEST = 1e9
_END = [999, 0, 0, 0, 0, 0, 0]
"""The row that closes the table in some collections."""
_NUMBER = re.compile(r"[-+]?[\d.]")
_HEADERS = tuple(
    re.compile(pattern)
    for pattern in (
        r"cust.*|id|no|number|node.*",
        r"x|xcoord.*",
        r"y|ycoord.*",
        r"demand.*",
        r"ready.*|earliest.*",
        r"due.*|latest.*",
        r"service.*",
    )
)


def read_table(path: Path) -> list[tuple[int, list[float]]]:
    """Return each row with its line: number, x, y, demand, ready time, due date, service time."""
    lines = read_text(path).splitlines()
    if len(lines) > MAX_LINES:
        raise InputError(f"{path}: has more than {MAX_LINES:,} lines; keep only the first ones")
    header = next((i for i, line in enumerate(lines) if _is_header(line)), None)
    columns = None if header is None else _columns(cells_of(lines[header]))
    bare = (i for i, line in enumerate(lines) if _is_row(line))
    begin = next(bare, None) if header is None else header + 1
    if begin is None:
        raise InputError(f"{path}: is not a Solomon file: it has no 'CUST NO.' table")
    rows: list[tuple[int, list[float]]] = []
    for number, line in enumerate(lines[begin:], begin + 1):
        cells = cells_of(line)
        is_units = not rows and not any(map(_NUMBER.match, cells))
        if any(cells) and not is_units and cells[0].lower() not in ("total", "sum"):
            try:
                rows.append((number, _row(cells, columns)))
            except ValueError as error:
                raise InputError(f"{path}: line {number}: {error}") from error
    if rows and rows[-1][1] == _END:
        rows.pop()
    if not rows:
        raise InputError(f"{path}: the customer table is empty; its first row is the depot")
    return rows


def cells_of(line: str) -> list[str]:
    line = line.replace('"', "").rstrip(",; \t")
    if ";" in line:
        return [cell.strip().replace(",", ".") for cell in line.split(";")]
    if "," in line and not re.search(r"\d\s+\d", line):
        return [cell.strip() for cell in line.split(",")]
    is_tabbed = "\t" in line and not _NUMBER.match(line.strip())
    return re.split(r"\t+", line.strip()) if is_tabbed else line.replace(",", ".").split()


def is_numbers(cells: list[str]) -> bool:
    return all(map(_NUMBER.match, cells))


def number_in(cell: str) -> float:
    try:
        value = float(cell)
    except ValueError:
        value = math.nan
    if not abs(value) <= _LARGEST:
        raise ValueError(f"{shown(cell)} is no number between -1e9 and 1e9")
    return value


def _is_header(line: str) -> bool:
    is_published = re.match(r"\W*cust(\b|_)", line, re.I) is not None
    return is_published or ("demand" in line.lower() and _columns(cells_of(line)) is not None)


def _is_row(line: str) -> bool:
    return len(cells := cells_of(line)) == len(_HEADERS) and is_numbers(cells)


def _columns(headers: list[str]) -> list[int] | None:
    """Return where each value is, if separators tell the headers apart."""
    words = [re.sub(r"[^a-z]", "", header.lower()) for header in headers]
    found = [[i for i, word in enumerate(words) if form.fullmatch(word)] for form in _HEADERS]
    # Split at spaces, "CUST NO." is two headers.
    is_split = any(word in ("time", "date") for word in words) or len(found[0]) > 1
    return [places[0] for places in found] if all(found) and not is_split else None


def _row(cells: list[str], columns: list[int] | None) -> list[float]:
    if columns and len(cells) > max(columns):
        cells = [cells[index] for index in columns]
    needs = "needs 7 numbers: number, x, y, demand, ready time, due date, service time"
    if len(cells) != len(_HEADERS):
        raise ValueError(f"{needs}; it has {len(cells)}")
    try:
        return [number_in(cell) for cell in cells]
    except ValueError as error:
        raise ValueError(f"{needs}; {error}") from error
