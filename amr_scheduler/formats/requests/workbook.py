"""Reads a sheet of an xlsx workbook as rows of text."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any
from zipfile import ZipFile

from openpyxl import load_workbook
from openpyxl.utils.cell import coordinate_to_tuple

from amr_scheduler.errors import InputError
from amr_scheduler.formats.findings import Findings, shown
from amr_scheduler.formats.quantities import KILOGRAMS, SECONDS, Exact
from amr_scheduler.formats.requests.columns import HEADER_ROWS, MAX_COLUMNS, find_header
from amr_scheduler.formats.requests.number_formats import Formatted
from amr_scheduler.formats.requests.package import Package, Sheet
from amr_scheduler.formats.requests.reading_flags import Reading
from amr_scheduler.formats.requests.rows import MAX_ROWS, UNCALCULATED
from amr_scheduler.hospital.names import Names

MAX_CELLS = 5_000_000

_LAST_ROW = 2**20
_FIRST_DAYS = datetime(1899, 12, 30), datetime(1899, 12, 31), datetime(1904, 1, 1)
"""Day 0 of the calendars of Strict Open XML, of Windows and of old Macs."""
_CELL = rb"([A-Z]{1,3}[0-9]{1,7})"
# What openpyxl's streaming reader does not tell, or only after reading everything.
_VALUE_END, _ROW_END = re.compile(rb"</(?:\w+:)?(?:v|is)>"), re.compile(rb"</(?:\w+:)?row>")
_MERGED = re.compile(rb'mergeCell ref="%b:%b"' % (_CELL, _CELL))
_HIDDEN_ROW = re.compile(rb'<(?:\w{1,9}:)?row [^<>]*hidden="(?:1|true)"')
_NO_RESULT = re.compile(
    rb'<c r="%b"(?![^<>]*t="str")[^<>]*><f(?:[^<>]*/>|[^<>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
    % _CELL
)

Lines = dict[int, list[str]]


def read_sheet(data: bytes, reading: Reading, findings: Findings) -> list[tuple[int, list[str]]]:
    """Return the numbered rows of the sheet that holds the requests."""
    try:
        with ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            # They are about styles and extensions, which no request depends on.
            warnings.simplefilter("ignore")
            package = Package(archive)
            filled_rows = [_filled_rows(sheet.xml) for sheet in package.sheets]
            cells = load_workbook(package.plain(), read_only=True, data_only=True).worksheets
            index = _choose(package.sheets, cells, reading, findings)
            head = list(_lines(cells[index], HEADER_ROWS, MAX_COLUMNS).values())
            width = max(map(len, head), default=1)
            if width * filled_rows[index] > MAX_CELLS:
                raise InputError(f"has more than {MAX_CELLS:,} cells; remove some columns")
            lines = _lines(cells[index], _LAST_ROW, width)
            _complete(lines, package.sheets[index].xml, findings)
    except InputError:
        raise
    except Exception as error:
        # Between them, zipfile, the XML parser and openpyxl raise nearly every kind.
        raise InputError(
            f"is damaged, or is no xlsx workbook ({shown(str(error))}); save it again"
        ) from error
    width = max(map(len, lines.values()), default=0)
    return [(number, cells + [""] * (width - len(cells))) for number, cells in lines.items()]


def _filled_rows(xml: bytes) -> int:
    position = rows = 0
    while (value := _VALUE_END.search(xml, position)) and (
        end := _ROW_END.search(xml, value.end())
    ):
        position, rows = end.end(), rows + 1
        if rows > MAX_ROWS + 1:
            raise InputError(f"has a sheet of more than {MAX_ROWS:,} rows; split it")
    return rows


def _choose(sheets: list[Sheet], cells: list[Any], reading: Reading, findings: Findings) -> int:
    every = range(len(sheets))
    by_title = {sheets[index].title: index for index in every}
    if reading.sheet is not None:
        by_name = {str(index + 1): index for index in every} | by_title
        if (name := Names(by_title).spelling(reading.sheet)) in by_name:
            return by_name[name]
        titles = ", ".join(map(shown, by_title))
        raise InputError(f"has no sheet {shown(reading.sheet)}; its sheets are {titles}")
    visible = [index for index in every if sheets[index].is_visible] or every
    if len(visible) == 1:
        return visible[0]
    heads = (list(_lines(cells[index], HEADER_ROWS, MAX_COLUMNS).values()) for index in visible)
    # One known header alone may be a list of the wards.
    ratings = [min(find_header(head, reading.columns)[0], 2) for head in heads]
    best = [index for index, rating in zip(visible, ratings, strict=True) if rating == max(ratings)]
    if len(best) > 1 and max(ratings):
        titles = ", ".join(shown(sheets[index].title) for index in best)
        raise InputError(f"has requests on the sheets {titles}; choose one with --sheet")
    findings.note("", f"reading the sheet {shown(sheets[best[0]].title)}; --sheet names another")
    return best[0]


def _lines(sheet: Any, rows: int, columns: int) -> Lines:
    # Some programs write a wrong size, which would cut rows off.
    sheet.reset_dimensions()
    lines: Lines = {}
    previous = None
    for number, cells in enumerate(islice(sheet.iter_rows(max_col=columns), rows), 1):
        if cells is previous:
            continue  # One empty tuple stands for every missing row.
        previous = cells
        texts = ["" if cell.value is None else _text(cell) for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            lines[number] = texts
    return lines


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, str | bool):
        return str(value)
    try:
        form = cell.number_format or ""
    except IndexError:  # It names a style that the workbook lacks.
        form = ""
    if isinstance(value, int | float):
        return Formatted.of(_number(value, form), value, form)
    if isinstance(value, timedelta):
        return Exact(_duration(value))
    if isinstance(value, time):
        value = datetime.combine(_FIRST_DAYS[1], value)
    elif not isinstance(value, datetime):
        return Exact(value.isoformat())
    # Excel's fractions of a day fall a little short of whole seconds.
    value = (value + timedelta(seconds=0.5)).replace(microsecond=0)
    if _FIRST_DAYS[0] <= value < datetime(1905, 1, 1):
        # A time, or a sum of times that has passed midnight.
        text = _duration(value - max(day for day in _FIRST_DAYS if day <= value))
    else:
        is_date = value.time() == time() and "h" not in form.lower()
        text = value.date().isoformat() if is_date else value.isoformat(" ")
    return Formatted.of(text, value, form)


def _duration(value: timedelta) -> str:
    minutes, seconds = divmod(round(value.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _number(value: float, form: str) -> str:
    """Write a number with what its format adds to its meaning: leading zeros, or a unit."""
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    if not form.strip("0") and text.isdigit():
        return text.zfill(len(form))
    unit = re.sub(r"General|[^A-Za-z]", "", form.partition(";")[0]).lower()
    return f"{text} {unit}" if unit in KILOGRAMS or unit in SECONDS else text


def _complete(lines: Lines, xml: bytes, findings: Findings) -> None:
    """Fill in the cells that look full in a spreadsheet, but are stored empty."""

    def put(row: int, column: int, text: str) -> None:
        if row in lines and column <= MAX_COLUMNS:
            lines[row] += [""] * (column - len(lines[row]))
            lines[row][column - 1] = text

    for formula in _NO_RESULT.finditer(xml):
        put(*coordinate_to_tuple(formula[1].decode()), UNCALCULATED)
    for row, column, top in islice(_merged_downwards(xml), MAX_CELLS):
        if above := lines.get(top, [])[column - 1 : column]:
            put(row, column, above[0])
    if hidden := sum(1 for _ in _HIDDEN_ROW.finditer(xml)):
        findings.note(
            "", f"rows that are hidden or filtered out are read too; there are {hidden:,}"
        )


def _merged_downwards(xml: bytes) -> Iterator[tuple[int, int, int]]:
    """Yield each cell that continues one above it: its row, its column and that one's row."""
    for merged in _MERGED.finditer(xml):
        (top, column), (bottom, _) = (coordinate_to_tuple(end.decode()) for end in merged.groups())
        for row in range(top + 1, bottom + 1):
            yield row, column, top
