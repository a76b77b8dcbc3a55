"""What a workbook's cell shows. As a name, the number 2.1 in the format ``0.00`` is 2.10."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import datetime
from decimal import ROUND_HALF_UP, Context, Decimal

from amr_scheduler.formats.quantities import Exact

_LONGEST = 255
"""Of a format, in Excel."""
_TOKEN = re.compile(r'"[^"]*"|\[[^\]]*\]|[\\_*].|general|y+|m+|d+|h+|s+|.', re.I | re.S)
_PLACES = {"0": "0", "#": "", "?": ""}
"""What each placeholder shows where the number has no digit."""


class Formatted(Exact):
    """The text of a cell's value, which also knows the cell's format."""

    value: float | datetime
    form: str

    @classmethod
    def of(cls, text: str, value: float | datetime, form: str) -> Formatted:
        cell = cls(text)
        cell.value, cell.form = value, form[:_LONGEST]
        return cell


def as_name(cell: str, is_known: Callable[[str], bool] = bool) -> str:
    """Return what a cell shows. A whole number is a known name even if shown as 1,204.00."""
    if not isinstance(cell, Formatted) or cell.form == "General":
        return str(cell)
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(cell.form):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    if isinstance(cell.value, datetime):
        return _moment(cell.value, sections[0]) or str(cell)
    own = 1 if cell.value < 0 else 2 if cell.value == 0 else 0
    tokens = sections[own if own < len(sections) else 0]
    sign = "-" * (cell.value < 0 and len(sections) == 1)
    digits = None if re.search(r"\[[<>=]", cell.form) else _number(abs(cell.value), tokens)
    shown = (sign + digits).strip() if digits else str(cell)
    is_decorated = re.sub(r",|\.0+$", "", shown) == cell and "." not in cell
    return str(cell) if is_decorated and not is_known(shown) and is_known(cell) else shown


def _literal(token: str) -> str:
    if token[0] in "[_*":
        return ""  # Colours, locales and padding.
    return token.strip('"') if token[0] == '"' else token.removeprefix("\\")


def _number(value: float, tokens: list[str]) -> str | None:
    """Return None for percentages, fractions and exponents, which nobody gives a name."""
    if {"%", "E", "e"} & set(tokens) or {"/", "?"} <= set(tokens):
        return None
    if not _PLACES.keys() & set(tokens):
        plain = f"{value:.15g}"
        return "".join(plain if t.lower() in ("general", "@") else _literal(t) for t in tokens)
    point = tokens.index(".") if "." in tokens else len(tokens)
    before, after = tokens[:point], tokens[point + 1 :]
    step = Decimal(1).scaleb(-sum(token in _PLACES for token in after))
    rounded = Decimal(f"{value:.15g}").quantize(step, ROUND_HALF_UP, Context(prec=999))
    whole, _, fraction = f"{rounded:{',' * (',' in before)}f}".partition(".")
    left = _filled([t for t in reversed(before) if t != ","], whole.lstrip("0")[::-1])
    right = _filled(after, fraction.rstrip("0"))
    return "".join([*reversed(left), *tokens[point : point + 1], *right])


def _filled(tokens: list[str], digits: str) -> list[str]:
    """Deal out digits from the decimal point outwards. The last place takes all that are left."""
    places = [index for index, token in enumerate(tokens) if token in _PLACES]
    pieces = [_PLACES[token] if token in _PLACES else _literal(token) for token in tokens]
    for index, digit in zip(places, digits, strict=False):
        pieces[index] = digit
    rest = digits[len(places) :][::-1]
    pieces.insert(places[-1] + 1 if places else 0, rest)
    return pieces


def _moment(value: datetime, tokens: list[str]) -> str | None:
    """A spreadsheet makes a date of a room called 2-10, and may still show it so."""
    has_hours, pieces = False, []
    for token in tokens:
        letter = token[0].lower()
        has_hours |= letter == "h"
        month_or_minute = value.minute if has_hours else value.month
        parts = {"d": value.day, "m": month_or_minute, "h": value.hour, "s": value.second}
        if letter == "y":
            pieces.append(f"{value:%Y}" if len(token) > 2 else f"{value:%y}")
        elif letter in parts and len(token) <= 2:
            pieces.append(str(parts[letter]).zfill(len(token)))
        elif letter.isalpha():
            return None  # Its words depend on the reader's language.
        else:
            pieces.append(_literal(token))
    return "".join(pieces).strip()
