"""Reads a sheet of an xlsx workbook as rows of text."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Iterator
from datetime import datetime, time, timedelta
from itertools import islice
from typing import Any
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from openpyxl.reader.excel import ExcelReader
from openpyxl.utils.cell import coordinate_to_tuple

from amr_scheduler.errors import InputError
from amr_scheduler.formats.findings import Findings, shown
from amr_scheduler.formats.quantities import KILOGRAMS, SECONDS, Exact
from amr_scheduler.formats.requests.columns import HEADER_ROWS, MAX_COLUMNS, find_header
from amr_scheduler.formats.requests.reading_flags import Reading
from amr_scheduler.formats.requests.rows import MAX_ROWS, UNCALCULATED
from amr_scheduler.hospital.names import Names

MAX_UNPACKED_BYTES = 64 * 2**20
MAX_PARTS = 2_000
MAX_CELLS = 5_000_000

_LAST_ROW = 2**20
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
            filled_rows = _check_limits(archive)
            reader = ExcelReader(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            reader.read()
            sheet = _choose(reader.wb.worksheets, reading, findings)
            part = {own.name: link.target for own, link in reader.parser.find_sheets()}[sheet.title]
            head = list(_lines(sheet, HEADER_ROWS, MAX_COLUMNS).values())
            width = max(map(len, head), default=1)
            if width * filled_rows[part] > MAX_CELLS:
                raise InputError(f"has more than {MAX_CELLS:,} cells; remove some columns")
            lines = _lines(sheet, _LAST_ROW, width)
            _complete(lines, archive.read(part), findings)
    except InputError:
        raise
    except Exception as error:
        # Between them, zipfile, the XML parser and openpyxl raise nearly every kind.
        raise InputError(
            f"is damaged, or is no xlsx workbook ({shown(str(error))}); save it again"
        ) from error
    width = max(map(len, lines.values()), default=0)
    return [(number, cells + [""] * (width - len(cells))) for number, cells in lines.items()]


def _check_limits(archive: ZipFile) -> dict[str, int]:
    """Return how many rows with a value each part has."""
    parts, filled_rows = archive.infolist(), {}
    if len(parts) > MAX_PARTS:
        raise InputError(f"has more than {MAX_PARTS:,} parts; save the requests' sheet on its own")
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"unpacks to more than {MAX_UNPACKED_BYTES // 2**20} MiB; save the requests' sheet "
            "on its own, or as CSV"
        )
    is_plain = all(part.compress_type in (ZIP_STORED, ZIP_DEFLATED) for part in parts)
    if not is_plain or "[Content_Types].xml" not in archive.namelist():
        raise InputError("is no xlsx workbook; save it as xlsx or CSV")
    for part in parts:
        with archive.open(part) as file:
            # With a size, so that a part which understates its own is not unpacked whole.
            content = file.read(part.file_size)
        if b"<!ENTITY" in content.replace(b"\0", b""):
            raise InputError("declares XML entities, as no spreadsheet does; save it again")
        position = rows = 0
        while (value := _VALUE_END.search(content, position)) and (
            end := _ROW_END.search(content, value.end())
        ):
            position, rows = end.end(), rows + 1
            if rows > MAX_ROWS + 1:
                raise InputError(f"has a sheet of more than {MAX_ROWS:,} rows; split it")
        filled_rows[part.filename] = rows
    return filled_rows


def _choose(sheets: list[Any], reading: Reading, findings: Findings) -> Any:
    by_title = {sheet.title: sheet for sheet in sheets}
    if reading.sheet is not None:
        by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
        if sheet := (by_number | by_title).get(Names(by_title).spelling(reading.sheet)):
            return sheet
        titles = ", ".join(map(shown, by_title))
        raise InputError(f"has no sheet {shown(reading.sheet)}; its sheets are {titles}")
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    if len(visible) == 1:
        return visible[0]
    heads = (list(_lines(sheet, HEADER_ROWS, MAX_COLUMNS).values()) for sheet in visible)
    # One known header alone may be a list of the wards.
    ratings = [min(find_header(head, reading.columns)[0], 2) for head in heads]
    best = [sheet for sheet, rating in zip(visible, ratings, strict=True) if rating == max(ratings)]
    if len(best) > 1 and max(ratings):
        titles = ", ".join(shown(sheet.title) for sheet in best)
        raise InputError(f"has requests on the sheets {titles}; choose one with --sheet")
    findings.note("", f"reading the sheet {shown(best[0].title)}; --sheet names another")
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
    form = cell.number_format or ""
    if isinstance(value, int | float):
        return _number(value, form)
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    elif isinstance(value, datetime) and value.year < 1905:
        # A sum of times that has passed midnight, on the first days of Excel's calendar.
        value -= datetime(1899, 12, 31) if value.year < 1904 else datetime(1904, 1, 1)
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return Exact(f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}")
    if not isinstance(value, datetime):
        return Exact(value.isoformat())
    # Excel's fractions of a day fall a little short of whole seconds.
    value = (value + timedelta(seconds=0.5)).replace(microsecond=0)
    is_date = value.time() == time() and "h" not in form.lower()
    return Exact(value.date().isoformat() if is_date else value.isoformat(" "))


def _number(value: float, form: str) -> str:
    """Write a number with what its format adds to its meaning: leading zeros, or a unit."""
    text = f"{value:.15g}" if isinstance(value, float) else str(value)
    if not form.strip("0") and text.isdigit():
        return Exact(text.zfill(len(form)))
    unit = re.sub(r"General|[^A-Za-z]", "", form.partition(";")[0]).lower()
    return Exact(f"{text} {unit}" if unit in KILOGRAMS or unit in SECONDS else text)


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
