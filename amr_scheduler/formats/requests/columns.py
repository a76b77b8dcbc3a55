"""Finds a request file's columns by their headers."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple
from unicodedata import combining, normalize

from amr_scheduler.errors import InputError, did_you_mean
from amr_scheduler.formats.findings import shown
from amr_scheduler.formats.quantities import KILOGRAMS, SECONDS, UNITS
from amr_scheduler.formats.requests.reading_flags import CARGO, COLUMNS, TIMES
from amr_scheduler.formats.text import ENCODING_REMEDY, UNDECODED
from amr_scheduler.formats.written_times import looks_like_time
from amr_scheduler.hospital.names import MAX_NAME_LENGTH, folded, plain

HEADER_ROWS = 50
"""How far down the header may be."""
MAX_COLUMNS = 1_000

# After the bar come the vaguer ones, which count only if nothing better is there.
_SYNONYMS = {
    "id": "request id, request no, request number, order id, order no, order number, delivery id, "
    "job id, identifier | request, order, job, ref, reference, ticket, no, nr, number, auftrag",
    "origin": "source, pickup location, from location | from, von",
    "destination": "dest, deliver to, ship to, drop off, dropoff, to location, ziel, zielort, "
    "destino, destinazione, bestemming | ward, station, department, dept, location, place, room, "
    "target, to, nach",
    "weight": "mass, wt, gewicht, poids, peso | payload, load, kg",
    "ready": "ready from, release, released, available, available from, bereit, bereit ab, pret",
    "earliest": "earliest delivery, earliest arrival, not before, window start, window from, "
    "deliver after, fruhestens, au plus tot | start, after",
    "latest": "latest delivery, latest arrival, deadline, due, due by, deliver by, needed by, "
    "need by, required by, not after, no later than, window end, window to, spatestens, frist, "
    "au plus tard | end, by, before, until, bis",
    "service": "service duration, handover, hand over, handling, unloading, dwell | duration",
    "priority": "prio, urgency, prioritat, priorite, prioridad, priorita, prioriteit",
    "date": "delivery date, datum, fecha",
    "window": "time window, time slot, slot, zeitfenster",
    "category": "goods type, cargo type, kategorie, categorie, categoria | type, kind, cargo",
    "slots": "compartments, drawers, slot count, facher",
}
_RANKED = {name: (name, 0) for name in COLUMNS} | {
    synonym.strip(): (name, rank)
    for name, text in _SYNONYMS.items()
    for rank, group in enumerate(text.split("|"), 1)
    for synonym in group.split(",")
}
_IF_TIMES = {"from": "earliest", "von": "earliest", "to": "latest"}
_OF_ITEM = "^(?:delivery|item|package|parcel|request|requested|order|required|target) "
# Words that change nothing, but only for these columns: an order date is neither an id nor a date.
_FILLERS = (
    (re.compile(rf"{_OF_ITEM}|(?: (?:date|time|datetime|at))+$"), (*TIMES, "service", "window")),
    (re.compile(rf"{_OF_ITEM}|^(?:net|gross|total) | level$"), ("weight", "priority")),
    (
        re.compile(r"^(?:delivery|target) | (?:name|id|code|no|ward|location|place|unit)$"),
        ("destination", "origin"),
    ),
    (re.compile(rf"{_OF_ITEM}|^(?:number|no|num)(?: of)? | (?:name|needed|required)$"), CARGO),
)
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_SUFFIX = re.compile(rf"(?: in)? ({'|'.join([*KILOGRAMS, *SECONDS, 'utc'])})$")


class Column(NamedTuple):
    headers: tuple[str, ...]
    """Two where a date and its time are side by side."""
    indices: tuple[int, ...]
    unit: str
    """What the header adds, such as ``kg``, ``utc`` or ``dd/mm/yyyy``."""


class _Header(NamedTuple):
    words: str
    unit: str
    column: str = ""
    rank: float = 0
    """Of several headers for one column, the lowest counts."""


def find_header(rows: Sequence[Sequence[str]], chosen: Mapping[str, str]) -> tuple[int, int]:
    """Return how many columns the likeliest header has, and its index among the rows."""
    named = {folded(header): column for column, header in chosen.items() if header}
    uncounted = {"", *(column for column in CARGO if chosen.get(column) == "")}

    def count(row: Sequence[str]) -> int:
        cells = filter(None, row[:MAX_COLUMNS])
        return len({named.get(folded(cell)) or _header(cell).column for cell in cells} - uncounted)

    counts = [count(row) for row in rows] or [0]
    return max(counts), counts.index(max(counts))


def match_columns(
    headers: Sequence[str], below: Sequence[Sequence[str]], chosen: Mapping[str, str]
) -> dict[str, Column]:
    """Return the columns by name. The rows ``below`` show whether From and To are times."""
    if len(headers) > MAX_COLUMNS:
        raise InputError(f"has more than {MAX_COLUMNS:,} columns; remove some")
    named = {folded(header): column for column, header in chosen.items() if header}
    candidates: dict[str, list[tuple[float, int]]] = {}
    for index, text in enumerate(headers):
        words, _, column, rank = _header(text)
        cells = (row[index] for row in below if index < len(row))
        if words in _IF_TIMES and any(map(looks_like_time, cells)):
            column = _IF_TIMES[words]
        if named and folded(text) in named:
            candidates.setdefault(named[folded(text)], []).append((0, index))
        elif column and column not in chosen:
            candidates.setdefault(column, []).append((rank, index))
    if "destination" not in candidates:
        raise InputError(_no_destination(headers, chosen))
    return {name: _best(name, ranked, headers) for name, ranked in candidates.items()}


def column_of(header: str) -> str:
    """Return the column that a header names, or nothing."""
    return _header(header).column


def is_unit(text: str) -> bool:
    """Tell whether a cell could be in a row of units below the header."""
    text = unit_in(text)
    is_pattern = re.fullmatch(r"[-/.: dhmsy]*|text|time|date|units?|utc", text)
    return bool(is_pattern) or text in KILOGRAMS or text in SECONDS


def unit_in(text: str) -> str:
    return plain(text[:MAX_NAME_LENGTH]).strip("()[]. ").removeprefix("in ")


def _best(name: str, ranked: list[tuple[float, int]], headers: Sequence[str]) -> Column:
    dates = [index for _, index in ranked if _header(headers[index]).words.endswith(" date")]
    if name in TIMES and len(dates) == 1 < len(ranked):
        ranked = [pair for pair in ranked if pair[1] not in dates]
    else:
        dates = []
    (rank, index), *others = sorted(ranked)
    header, unit = headers[index], _header(headers[index]).unit
    if others and others[0][0] == rank:
        other = headers[others[0][1]]
        if folded(other) == folded(header):
            raise InputError(f"{shown(header)} appears twice; remove one")
        raise InputError(
            f"both {shown(header)} and {shown(other)} may be the {name}; choose one, as in "
            f"--column {shown(f'{name}={header}')}"
        )
    if name in UNITS and unit not in (*UNITS[name], "", "optional"):
        known = "kg, g or lb" if name == "weight" else "s or min"
        raise InputError(f"{shown(header)} has an unknown unit; use {known}")
    return Column(tuple(headers[i] for i in (*dates, index)), (*dates, index), unit)


def _no_destination(headers: Sequence[str], chosen: Mapping[str, str]) -> str:
    if wanted := chosen.get("destination"):
        return f"there is no column {shown(wanted)}{did_you_mean(wanted, headers)}"
    if any(map(UNDECODED.search, headers)):
        return f"is not UTF-8 text; {ENCODING_REMEDY}"
    near = [header for header in headers if did_you_mean(header, ["destination"])]
    remedy = f"rename {shown(near[0])}" if near else "add it"
    return f"'destination' is missing; {remedy}, or name its header with --column destination=NAME"


@lru_cache(4096)
def _header(text: str) -> _Header:
    # Excel's escape for a line break survives in what other programs make of a workbook.
    text = plain(re.sub(r"_x000[AD]_|(?<=[a-z])(?=[A-Z])", " ", text[:MAX_NAME_LENGTH]))
    text = "".join(letter for letter in normalize("NFD", text) if not combining(letter))
    bracketed = _BRACKETS.search(text)
    unit = unit_in(bracketed[1]) if bracketed else ""
    words = " ".join(re.findall(r"[^\W_]+", _BRACKETS.sub(" ", text).replace("#", " no ")))
    if suffix := _SUFFIX.search(words):
        words, unit = words[: suffix.start()], suffix[1]
    if words in _RANKED:
        return _Header(words, unit, *_RANKED[words])
    for filler, columns in _FILLERS:
        column, rank = _RANKED.get(filler.sub("", words), ("", 0))
        if column in columns:
            return _Header(words, unit, column, rank + 0.5)
    return _Header(words, unit)
