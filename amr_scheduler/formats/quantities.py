"""Weights and durations as people write them: ``12,5``, ``500 g``, ``1.5 min``."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping

from amr_scheduler.errors import InputError
from amr_scheduler.formats.findings import shown
from amr_scheduler.hospital.names import plain


class Exact(str):
    """A cell that a program stored as a number or a time, so that no locale has touched it."""


KILOGRAMS = {
    **dict.fromkeys(("kg", "kgs", "kilo", "kilos", "kilogram", "kilograms"), 1.0),
    **dict.fromkeys(("g", "gr", "gram", "grams"), 1e-3),
    "mg": 1e-6,
    **dict.fromkeys(("lb", "lbs", "pound", "pounds"), 0.45359237),
    **dict.fromkeys(("oz", "ounce", "ounces"), 0.45359237 / 16),
}
SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "sek", "second", "seconds"), 1.0),
    **dict.fromkeys(("min", "mins", "minute", "minutes", "mm:ss"), 60.0),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours", "hh:mm", "h:mm", "hh:mm:ss"), 3600.0),
}
UNITS = {"weight": KILOGRAMS, "service": SECONDS}

_QUANTITY = re.compile(r"([+-]?)([\d.,' ]*\d[.,]?)(e[+-]?\d{1,3})? ?(?:([a-z]+)\.?)?")
_EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_WITH_MARK = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}(?:[{other}' ]\d{{3}})+)(?:[{mark}](\d*))?")
    for mark, other in (".,", ",.")
}
_CLOCK = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Return the decimal marks of the cells that can be read in only one way."""
    marks = set()
    for cell in cells:
        if not isinstance(cell, Exact) and (match := _QUANTITY.fullmatch(plain(cell))):
            fitting = [mark for mark, form in _WITH_MARK.items() if form.fullmatch(match[2])]
            if len(fitting) == 1:
                marks.add(fitting[0])
    return marks


def parse_quantity(
    cell: str, units: Mapping[str, float], unit: str, marks: Mapping[str, str]
) -> float:
    """Return a cell's value in the first of the ``units``.

    Parameters
    ----------
    unit
        The column's, for a cell that has none of its own.
    marks
        For the mark in a number like ``1,250``, which one is the decimal mark, if that is known.
    """
    text = plain(cell)
    if text.lstrip("+-") in ("nan", "inf", "infinity"):
        return float(text)
    if units is SECONDS and (clock := _CLOCK.fullmatch(text)):
        return _duration(clock, unit)
    match = _QUANTITY.fullmatch(text)
    if not match:
        raise _no_number(cell, units)
    sign, digits, exponent, own_unit = match.groups("")
    if own_unit and own_unit not in units:
        raise _no_number(cell, units)
    candidates = ".,"
    if _EITHER.fullmatch(digits):
        mark = digits[-4]
        candidates = mark if exponent or isinstance(cell, Exact) else marks.get(mark, "")
        if not candidates:
            raise InputError(
                f"{shown(cell)} may be {digits.replace(',', '.').rstrip('0').rstrip('.')} or "
                f"{digits.replace(mark, '')}; settle it with --decimal point or --decimal comma"
            )
    for mark in candidates:
        if parts := _WITH_MARK[mark].fullmatch(digits):
            whole = re.sub(r"\D", "", parts[1])
            value = float(f"{sign}{whole}.{parts[2] or 0}{exponent}")
            factor = units.get(own_unit or unit, 1.0)
            # So that 400 g is the same number as 0.4 kg.
            return value if factor == 1 else round(value * factor, 9)
    raise _no_number(cell, units)


def _duration(clock: re.Match[str], unit: str) -> float:
    first, second, third = clock.groups()
    if third is not None:
        return 3600 * int(first) + 60 * int(second) + float(third)
    if SECONDS.get(unit, 1.0) == 1:
        raise InputError(
            f"{clock[0]!r} may be minutes or hours; write 90 s or 0:01:30, or put (mm:ss) in "
            "the header"
        )
    return (60 * int(first) + int(second)) * SECONDS[unit] / 60


def _no_number(cell: str, units: Mapping[str, float]) -> InputError:
    examples = "12.5, 12.5 kg or 500 g" if units is KILOGRAMS else "90, 90 s or 1.5 min"
    return InputError(f"{shown(cell)} is not a number; write it like {examples}")
