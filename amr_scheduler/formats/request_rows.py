"""Reads a request file of any kind as rows of text."""

from __future__ import annotations

import csv
import io
import json
from collections.abc import Iterator
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any, NamedTuple

from amr_scheduler.errors import InputError, did_you_mean
from amr_scheduler.formats.text import read_text
from amr_scheduler.formats.yaml_text import read_yaml

MAX_ROWS = 100_000


class Row(NamedTuple):
    label: str
    """Where a person finds it, such as ``row 7``."""
    cells: dict[str, Any]
    """By column name in lower case. Text is stripped, and an empty cell is ''."""


def read_rows(path: Path) -> list[Row]:
    suffix = path.suffix.lower()
    if suffix in (".xlsx", ".xls", ".ods"):
        raise InputError(f"{path}: workbooks cannot be read; save the sheet as CSV UTF-8")
    if suffix in (".yaml", ".yml"):
        rows = _entries(path, read_yaml(path))
    elif suffix == ".json":
        rows = _entries(path, _read_json(path))
    else:
        rows = _table(path)
    taken = list(islice(rows, MAX_ROWS + 1))
    if len(taken) > MAX_ROWS:
        raise InputError(f"{path}: has more than {MAX_ROWS:,} requests; split it")
    return taken


def _read_json(path: Path) -> Any:
    try:
        return json.loads(read_text(path), parse_int=str, parse_float=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}: line {error.lineno}: is not valid JSON: {error.msg}") from error
    except RecursionError as error:
        raise InputError(f"{path}: is nested too deeply for a list of requests") from error


def _entries(path: Path, document: Any) -> Iterator[Row]:
    if isinstance(document, dict) and "requests" in document:
        document = document["requests"]
    if not isinstance(document, list | None):
        raise InputError(f"{path}: must be a list of requests, or have one under 'requests'")
    for number, entry in enumerate(document or [], 1):
        label = f"request {number}"
        if not isinstance(entry, dict):
            raise InputError(f"{path}: {label}: must be a mapping such as {{destination: ward_1}}")
        columns = _columns(f"{path}: {label}", list(entry))
        cells = (cell.strip() if isinstance(cell, str) else cell for cell in entry.values())
        yield Row(label, {k: "" if v is None else v for k, v in zip(columns, cells, strict=True)})


def _table(path: Path) -> Iterator[Row]:
    text = read_text(path)
    header = text.lstrip().partition("\n")[0]
    separator = max(",;\t|", key=header.count)
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    columns: list[str] = []
    number = 0
    try:
        for number, raw in enumerate(reader, 1):
            cells = [cell.strip() for cell in raw]
            if not any(cells):
                continue
            if not columns:
                columns = _columns(f"{path}: row {number}", cells)
            elif any(cells[len(columns) :]):
                raise InputError(
                    f"{path}: row {number}: has more cells than the header; "
                    f"put quotes around a cell that contains {separator!r}"
                )
            else:
                pairs = zip_longest(columns, cells, fillvalue="")
                yield Row(f"row {number}", {column: cell for column, cell in pairs if column})
    except csv.Error as error:
        raise InputError(f"{path}: row {number + 1}: {error}; check its quotes") from error
    if not columns:
        raise InputError(f"{path}: is empty; it needs a header with the column 'destination'")


def _columns(where: str, names: list[str]) -> list[str]:
    columns = [name.strip().lower() for name in names]
    if "destination" not in columns:
        near = [name for name in names if did_you_mean(name, ["destination"])]
        remedy = f"rename {near[0]!r}" if near else "add it"
        raise InputError(f"{where}: 'destination' is missing; {remedy}")
    seen: set[str] = set()
    for column in filter(None, columns):
        if column in seen:
            raise InputError(f"{where}: {column!r} appears twice; remove one")
        seen.add(column)
    return columns
