"""Reads a request file of any kind as rows of text."""

from __future__ import annotations

import csv
import io
import json
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from amr_scheduler.errors import InputError
from amr_scheduler.formats.findings import Findings, shown
from amr_scheduler.formats.quantities import Exact
from amr_scheduler.formats.requests.columns import HEADER_ROWS, find_header
from amr_scheduler.formats.requests.reading_flags import Reading
from amr_scheduler.formats.requests.rows import MAX_ROWS, Row, rows_of_entries, rows_of_table
from amr_scheduler.formats.site_outline import SiteOutline
from amr_scheduler.formats.text import (
    ENCODING_REMEDY,
    code_page,
    decode,
    read_bytes,
    unicode_encoding,
)
from amr_scheduler.formats.yaml_text import parse_yaml

MAX_JSON_VALUES = 2_000_000

_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\n"])"?[,;\t ]*\n', re.I)
_HEAD_CHARACTERS = 2**16


@dataclass(frozen=True)
class Source:
    rows: list[Row]
    has_decimal_point: bool
    """The kind of file implies it: where commas separate, they mark no decimals."""


def read_source(findings: Findings, reading: Reading, site: SiteOutline) -> Source:
    data, suffix, places = read_bytes(findings.path), findings.path.suffix.lower(), site.places
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is an old or password-protected workbook; save it as plain xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        # openpyxl takes a while to import.
        from amr_scheduler.formats.requests.workbook import read_sheet

        sheet = read_sheet(data, reading, findings)
        return Source(rows_of_table(sheet, reading, places, findings), False)
    text = _text(data, reading, [*places, *site.categories], findings)
    if suffix in (".yaml", ".yml", ".json"):
        document = _json(text) if suffix == ".json" else parse_yaml(text, findings.error)
        return Source(rows_of_entries(document, reading, findings), True)
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    separator = declared[1] if declared else _separator(text, reading)
    table = _records(text, separator)
    return Source(rows_of_table(table, reading, places, findings, separator), separator == ",")


def _text(data: bytes, reading: Reading, names: Collection[str], findings: Findings) -> str:
    if encoding := unicode_encoding(data) or reading.encoding:
        return decode(data, encoding, ENCODING_REMEDY)
    try:
        data.decode()
    except UnicodeDecodeError:
        if page := code_page(data, [*names, *reading.columns.values()]):
            findings.note("", f"is not UTF-8, and is read as {page}; --encoding names another")
            return decode(data, page, ENCODING_REMEDY)
    # Unknown bytes do no harm in a column that is ignored. In any other, they are an error.
    return decode(data, "utf-8", ENCODING_REMEDY, "surrogateescape")


def _separator(text: str, reading: Reading) -> str:
    """Return the separator under which the best header is found."""

    def rating(separator: str) -> tuple[int, int]:
        head = _reader(text[:_HEAD_CHARACTERS], separator, strict=False)
        rows = list(islice(head, HEADER_ROWS)) or [[]]
        count, index = find_header(rows, reading.columns)
        return count, len(rows[index])

    return max(_SEPARATORS, key=rating)


def _reader(text: str, separator: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ", strict=strict
    )


def _records(text: str, separator: str) -> Iterator[tuple[int, Sequence[str]]]:
    # A quote that is never closed swallows the rows below it, which only a strict reader notices.
    # That one would also refuse spaces after a closing quote.
    if separator != " ":
        mark = re.escape(separator)
        text = re.sub(rf'"(?<=[^\s"{mark}]") +(?=[{mark}\n]|\Z)', '"', text)
    number = 0
    try:
        for number, cells in enumerate(_reader(text, separator, strict=True), 1):
            if any(cells):
                yield number, cells
    except csv.Error as error:
        raise InputError(f"row {number + 1}: {error}; check its quotes") from error


def _json(text: str) -> Any:
    if text.count(",") + text.count("[") > MAX_JSON_VALUES:
        raise InputError(f"holds more than {MAX_JSON_VALUES:,} values; split it")
    mappings = 0

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal mappings
        mappings += 1
        if mappings > 5 * MAX_ROWS:
            raise InputError(f"has more than {MAX_ROWS:,} requests; split it")
        made: dict[str, Any] = {}
        for key, value in pairs:
            if key in made:
                raise InputError(f"key {shown(key)} is repeated in one request; remove one")
            made[key] = value
        return made

    try:
        return json.loads(
            text, object_pairs_hook=mapping, parse_int=str, parse_float=Exact, parse_constant=str
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: is not valid JSON: {error.msg}") from error
    except RecursionError as error:
        raise InputError("is nested too deeply for a list of requests") from error
