"""Takes apart dates and times as people and spreadsheets write them.

dateutil's parser is not used, because it fills in what is missing and swaps what does not fit.
"""

from __future__ import annotations

import re
from datetime import date, timedelta
from typing import NamedTuple

from amr_scheduler.errors import InputError
from amr_scheduler.formats.findings import shown
from amr_scheduler.formats.quantities import Exact
from amr_scheduler.hospital.names import plain
from amr_scheduler.hospital.periods import DAY

ORDERS = ("dmy", "mdy", "ymd")
_YEARS = range(1970, 3000)
_LONGEST = 80
_EXCEL_EPOCH = date(1899, 12, 30)

# English, German, French, Spanish, Italian, Dutch and Portuguese.
_MONTH_NAMES = (
    "january januar jänner janvier enero gennaio januari janeiro",
    "february februar février fevrier febrero febbraio februari fevereiro",
    "march märz maerz mrz mars marzo maart mrt março",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
_WEEKDAYS = (
    "monday tuesday wednesday thursday friday saturday sunday montag dienstag mittwoch donnerstag "
    "freitag samstag sonntag lundi mardi mercredi jeudi vendredi samedi dimanche lunes martes "
    "miércoles jueves viernes sábado domingo lunedì martedì mercoledì giovedì venerdì sabato "
    "domenica maandag dinsdag woensdag donderdag vrijdag zaterdag zondag"
)
_WEEKDAY_STARTS = {name[:n] for name in _WEEKDAYS.split() for n in range(2, len(name) + 1)}

_WEEKDAY = re.compile(r"([^\W\d]+)\.?,? ")
_WORD = r"[^\W\d_]{3,10}"
_NTH = r"(?:st|nd|rd|th|er)?"
_DATES = tuple(
    re.compile(rf"{form}(?![\d:])")
    for form in (
        r"(?P<y>\d{4})(?:[-/]|\. ?|[年년] ?)(?P<m>\d\d?)(?:[-/]|\. ?|[月월] ?)(?P<d>\d\d?)[.日일]?",
        r"(?P<y>20\d\d)(?P<m>\d\d)(?P<d>\d\d)",
        r"(?P<a>\d\d?)(?P<mark>[-/.]) ?(?P<b>\d\d?)(?P=mark) ?(?P<c>\d{4}|\d\d)",
        rf"(?P<d>\d\d?){_NTH}\.?[-/ ]?(?:de |of )?(?P<m>{_WORD})\.?,?[-/ ]?(?:de )?"
        r"(?P<y>\d{4}|\d\d(?![.h]\d| ?[ap]\.?m))",
        rf"(?P<m>{_WORD})\.?[-/ ](?P<d>\d\d?){_NTH},?[-/ ](?P<y>\d{{4}})",
        rf"(?P<y>\d{{4}})[-/ ](?P<m>{_WORD})\.?[-/ ](?P<d>\d\d?)",
    )
)
_BETWEEN = re.compile(r",? ?(?:(?:at|um|à|om|-) |t)?")
_CLOCK = re.compile(
    r"(?:(?P<h>\d\d?)(?:(?P<mark>[:.h])(?P<m>\d\d)(?:[:.](?P<s>\d\d(?:[.,]\d+)?))?)?"
    r"|(?P<digits>\d{3,4}|\d{6}))"
    r"(?: ?(?P<half>[ap])(?:\.? ?m\.?)?| ?(?P<word>h|hrs?|hours|uhr|uur|o'clock))?"
    r"(?: ?(?P<utc>z|utc|gmt)?(?: ?(?P<sign>[+-])(?P<oh>\d\d?)(?::?(?P<om>[0-5]\d))?)?"
    r"| (?P<zone>[a-z]{3,5}))"
)
_WORDS = {"noon": "12:00", "12 noon": "12:00", "midday": "12:00", "midnight": "24:00"}
_SERIAL = re.compile(r"(0|[3-6]\d{4})(?:[.,](\d+))?")


class Written(NamedTuple):
    """What a text says, before it is put on a calendar."""

    text: str
    days: dict[str, date]
    """The date under each order that makes it one; empty for a time alone."""
    seconds: float | None = None
    """After midnight."""
    offset: float | None = None
    """Seconds ahead of UTC."""
    zone: str = ""
    """An abbreviation such as CET."""


def parse_written(cell: str, *, bare_digits: bool = False) -> Written:
    """Read a date, a time or both. With ``bare_digits``, 1430 is a time."""
    text = plain(cell) if len(cell) <= _LONGEST else ""
    written = _serial(cell, text) or _spelled(cell, text, bare_digits)
    if written is None:
        raise InputError(
            f"{shown(cell)} is not a time; write it like 07:30, 7:30 pm or 2027-03-01 07:30"
        )
    return written


def looks_like_time(cell: str) -> bool:
    try:
        parse_written(cell)
    except InputError:
        return False
    return True


def _serial(cell: str, text: str) -> Written | None:
    """Read the days that Excel counts, from a cell that has lost its format."""
    if not (match := _SERIAL.fullmatch(text)):
        return None
    whole, fraction = int(match[1]), match[2] or ""
    if not whole and len(fraction) < (1 if isinstance(cell, Exact) else 3):
        return None
    days = dict.fromkeys(ORDERS, _EXCEL_EPOCH + timedelta(whole)) if whole else {}
    return Written(cell, days, round(float(f"0.{fraction}") * DAY) if fraction else None)


def _spelled(cell: str, text: str, bare_digits: bool) -> Written | None:
    dated = _date_in(text)
    if not dated and (weekday := _WEEKDAY.match(text)) and weekday[1] in _WEEKDAY_STARTS:
        dated = _date_in(text[weekday.end() :])
    days, rest = {}, text
    if dated:
        days, rest = _days(dated.groupdict()), dated.string[dated.end() :]
        if not days:
            return None
        if not rest:
            return Written(cell, days)
        rest = _BETWEEN.sub("", rest, count=1)
    clock = _CLOCK.fullmatch(_WORDS.get(rest, rest))
    seconds = _seconds(clock, isinstance(cell, Exact), bare_digits or bool(days)) if clock else None
    if not clock or seconds is None:
        return None
    offset = 0.0 if clock["utc"] else None
    if clock["sign"]:
        # 07:30-08:00 is a window, unless the rest is written as a program would.
        is_iso = bool(days) and text[:4].isdigit() and " -" not in rest
        if int(clock["oh"]) > 14 or not (
            clock["sign"] == "+" or clock["utc"] or is_iso or (days and clock["s"])
        ):
            return None
        offset = float(f"{clock['sign']}1") * (3600 * int(clock["oh"]) + 60 * int(clock["om"] or 0))
    return Written(cell, days, seconds, offset, clock["zone"] or "")


def _date_in(text: str) -> re.Match[str] | None:
    return next(filter(None, (form.match(text) for form in _DATES)), None)


def _days(parts: dict[str, str]) -> dict[str, date]:
    if "mark" not in parts:
        day = _date(parts["y"], parts["m"], parts["d"])
        return dict.fromkeys(ORDERS, day) if day else {}
    a, b, c = parts["a"], parts["b"], parts["c"]
    readings = {"dmy": _date(c, b, a), "mdy": _date(c, a, b), "ymd": _date(a, b, c)}
    return {order: day for order, day in readings.items() if day}


def _date(year: str, month: str, day: str) -> date | None:
    if not month.isdigit():
        named = [
            number
            for number, names in enumerate(_MONTH_NAMES, 1)
            if any(name.startswith(month) for name in names.split())
        ]
        month = str(named[0]) if len(named) == 1 else "0"
    try:
        found = date(int(year) + 2000 * (len(year) == 2), int(month), int(day))
    except ValueError:
        return None
    return found if found.year in _YEARS else None


def _seconds(clock: re.Match[str], is_exact: bool, bare_digits: bool) -> float | None:
    is_marked = bool(clock["half"] or clock["word"])
    hour, minute, second = clock["h"], clock["m"] or "0", clock["s"] or "0"
    if digits := clock["digits"]:
        # 900 and 1800 might be meant as seconds, but not 0900.
        if not (is_marked or bare_digits or (len(digits) == 4 and digits[0] == "0")):
            return None
        digits = digits.zfill(4)
        hour, minute, second = digits[:2], digits[2:4], digits[4:] or "0"
    elif not is_marked and (not clock["m"] or (clock["mark"] == "." and (is_exact or hour == "0"))):
        return None
    hours, seconds = int(hour), float(second.replace(",", "."))
    if int(minute) > 59 or seconds >= 60 or (clock["half"] and not 1 <= hours <= 12):
        return None
    if clock["half"]:
        hours = hours % 12 + 12 * (clock["half"] == "p")
    total = 3600 * hours + 60 * int(minute) + seconds
    # A spreadsheet's sum of times runs on past midnight.
    return total if total <= DAY or is_exact else None
