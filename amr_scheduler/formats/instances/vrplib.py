"""Reads a multi-trip VRPLIB file: a given fleet, hard windows and release times."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

import numpy as np

from amr_scheduler.errors import InputError
from amr_scheduler.formats.instances.variants import SOLVED, other_variant
from amr_scheduler.formats.text import read_text
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import Period
from amr_scheduler.planning.problem import Problem, ProblemRequest, ProblemRobot

MAX_CUSTOMERS = 2_000

_TENTHS = 10
"""The problem counts in tenths. They are whole, so rounding cannot make an arrival late."""
_LARGEST = 1e9
_KEYS = ("DIMENSION", "VEHICLES", "CAPACITY", "SERVICE_TIME", "EDGE_WEIGHT_TYPE")
_SIGNATURE = re.compile(r"^[^\S\n]*(DIMENSION\b|NODE_COORD_SECTION)", re.M)
_NAMED = re.compile(r"^[^\S\n]*([A-Za-z]\w*)[^\S\n]*:?(.*)", re.M)
_REMARKS = ("NAME", "COMMENT", "TYPE", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE")
_COLUMNS = {
    "NODE_COORD_SECTION": 3,
    "DEMAND_SECTION": 2,
    "TIME_WINDOW_SECTION": 3,
    "RELEASE_TIME_SECTION": 2,
    "SERVICE_TIME_SECTION": 2,
    "VEHICLES_RELOAD_DEPOT_SECTION": 2,
    "DEPOT_SECTION": 1,
}


def is_vrplib(path: Path) -> bool:
    return _SIGNATURE.search(read_text(path)) is not None


def load_vrplib(path: Path, requests: int | None = None) -> Problem:
    """Return the instance of a file's first ``requests`` customers, by default all of them.

    Distances are truncated to one decimal, as for the published solutions. Costs are in the file's
    units.
    """
    file = _File(path)
    size = file.whole("DIMENSION", MAX_CUSTOMERS + 1)
    count = size - 1 if requests is None else requests
    if count >= size:
        raise InputError(f"{path}: has {size - 1} customers, not {count}; ask for fewer")
    vehicles, capacity = file.whole("VEHICLES", MAX_CUSTOMERS), file.number("CAPACITY")
    file.check_kind(vehicles)
    xy = np.array(file.table("NODE_COORD_SECTION", size))[: count + 1]
    demands = file.table("DEMAND_SECTION", size)
    windows = file.table("TIME_WINDOW_SECTION", size)
    releases = file.table("RELEASE_TIME_SECTION", size, 0.0)
    usual = file.number("SERVICE_TIME") if "SERVICE_TIME" in file.keys else 0.0
    services = file.table("SERVICE_TIME_SECTION", size, usual)

    legs = np.zeros((count + 1, count + 1, 4))
    legs[..., 0] = np.floor(_TENTHS * np.sqrt(((xy[:, None] - xy) ** 2).sum(axis=-1)))
    opening, closing = map(_tenths, windows[0])
    # More than any plan's distance, so that no search trades a window for a shorter way.
    late_cost = 1 + 2 * count * float(legs.max()) / _TENTHS
    customers = []
    for node in range(1, count + 1):
        (weight,), way = demands[node], float(legs[0, node, 0])
        earliest, latest, ready, service = map(
            _tenths, (*windows[node], *releases[node], *services[node])
        )
        # Whoever serves this customer must still be back before the depot closes.
        latest = min(latest, closing - service - way)
        if not 0 <= weight <= capacity:
            cause = f"demand must be between 0 and the capacity, {capacity:g}, not {weight:g}"
            raise file.row_error("DEMAND_SECTION", node, cause)
        if service < 0:
            raise file.row_error("SERVICE_TIME_SECTION", node, "a service time cannot be negative")
        if max(earliest, max(opening, ready) + way) > latest:
            cause = "no vehicle can serve this node in its window and return in time; widen it"
            raise file.row_error("TIME_WINDOW_SECTION", node, cause)
        customers.append(
            ProblemRequest(
                node, weight, ready, earliest, latest, Normal(service), late_cost, 100 / _TENTHS
            )
        )
    return Problem(
        legs=legs,
        periods=(Period(math.inf, 1.0, 0.0),),
        requests=tuple(customers),
        robots=(ProblemRobot(capacity, free=Normal(opening)),) * vehicles,
        travel_cost=1 / _TENTHS,
        hard_windows=True,
    )


def _tenths(value: float) -> float:
    return round(_TENTHS * value, 6)


def _meant(name: str, absent: list[str]) -> str:
    """Take a name for a slip only if it is very near one that the file lacks."""
    is_known = name in (*_KEYS, *_COLUMNS)
    return name if is_known else (*get_close_matches(name[:40].upper(), absent, 1, 0.9), name)[0]


@dataclass
class _File:
    """A file's keys and sections, each value with its line number."""

    path: Path
    keys: dict[str, tuple[int, str]] = field(default_factory=dict)
    sections: dict[str, list[tuple[int, list[float]]]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        section, whole = None, read_text(self.path)
        values = {named[1]: named[2].strip() for named in _NAMED.finditer(whole)}
        absent = [name for name in (*_KEYS, *_COLUMNS) if name not in values]
        if variant := other_variant({_meant(name, absent) for name in islice(values, 100)}, values):
            raise InputError(f"{self.path}: is {variant}; {SOLVED}")
        for line, text in enumerate(map(str.strip, whole.split("\n")), 1):
            named = _NAMED.match(text)
            name, value = (named[1], named[2].strip()) if named else (text, "")
            if name == "EOF":
                break
            if name in self.keys or name in self.sections:
                raise self.error(line, f"{name} is given twice; remove one")
            if name in _COLUMNS:
                section, self.sections[name] = name, []
            elif name in _KEYS:
                self.keys[name] = (line, value)
            elif section and text and not text[0].isalpha():
                self._add_row(section, line, text.split())
            elif text and name not in _REMARKS:
                meant = _meant(name, absent)
                hint = f"did you mean {meant!r}?" if meant != name else SOLVED
                raise self.error(line, f"{name[:40]!r} is not supported; {hint}")

    def error(self, line: int, cause: str) -> InputError:
        return InputError(f"{self.path}: line {line}: {cause}")

    def row_error(self, section: str, row: int, cause: str) -> InputError:
        return self.error(self.sections[section][row][0], cause)

    def number(self, key: str) -> float:
        line, text = self._key(key)
        if (value := self._parse(line, text)) < 0:
            raise self.error(line, f"{key} cannot be negative")
        return value

    def whole(self, key: str, most: int) -> int:
        value = self.number(key)
        if not (value.is_integer() and 1 <= value <= most):
            raise self.error(self.keys[key][0], f"{key} must be a whole number from 1 to {most:,}")
        return int(value)

    def table(self, name: str, size: int, default: float | None = None) -> list[list[float]]:
        """Return a section's rows, without their numbers."""
        if name not in self.sections:
            if default is None:
                raise InputError(f"{self.path}: has no {name}; a multi-trip file needs one")
            return [[default]] * size
        rows = self.sections[name]
        for expected, (line, row) in enumerate(rows, 1):
            if row[0] != expected:
                raise self.error(line, f"row {expected} is expected here, not {row[0]:g}")
        if len(rows) != size:
            raise InputError(f"{self.path}: {name} has {len(rows)} rows, and needs {size}")
        return [row[1:] for _, row in rows]

    def check_kind(self, vehicles: int) -> None:
        self._key("EDGE_WEIGHT_TYPE")
        self.table("VEHICLES_RELOAD_DEPOT_SECTION", vehicles)
        for name in ("VEHICLES_RELOAD_DEPOT_SECTION", "DEPOT_SECTION"):
            for line, row in self.sections.get(name, ()):
                if row[-1] != 1 and row != [-1]:
                    raise self.error(line, f"node 1 must be the only depot; {SOLVED}")

    def _key(self, key: str) -> tuple[int, str]:
        if key not in self.keys:
            raise InputError(f"{self.path}: has no {key}; add a line '{key}: ...'")
        return self.keys[key]

    def _add_row(self, section: str, line: int, words: list[str]) -> None:
        if len(words) != _COLUMNS[section]:
            raise self.error(line, f"a row of {section} needs {_COLUMNS[section]} numbers")
        if len(self.sections[section]) > MAX_CUSTOMERS:
            raise self.error(line, f"at most {MAX_CUSTOMERS:,} customers can be solved")
        self.sections[section].append((line, [self._parse(line, word) for word in words]))

    def _parse(self, line: int, word: str) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if not abs(value) <= _LARGEST:
            raise self.error(line, f"{word[:40]!r} is not a number between -1e9 and 1e9")
        return value
