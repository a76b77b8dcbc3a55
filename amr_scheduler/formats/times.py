"""Times as people write them."""

from __future__ import annotations

import re
from datetime import date, datetime, timezone, tzinfo

from dateutil.parser import isoparse

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.site import Site, moment_on

_TIME_OF_DAY = re.compile(r"(\d{1,2}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_DATE_AND_TIME = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d.*")
_MINUTES_AHEAD = re.compile(r"\+\d{1,6}(\.\d+)?")
_YEARS = range(1970, 3000)


def time_of_day(text: str) -> float | None:
    """Return the seconds after midnight of ``HH:MM`` or ``HH:MM:SS``, or None for other text."""
    match = _TIME_OF_DAY.fullmatch(text)
    if not match:
        return None
    seconds = int(match[1]) * 3600 + int(match[2]) * 60 + float(match[3] or 0)
    return seconds if seconds <= DAY else None


def dated(text: str, zone: tzinfo) -> datetime | None:
    """Return an ISO 8601 date and time in a zone, or None for other text."""
    if not _DATE_AND_TIME.fullmatch(text):
        return None
    try:
        parsed = isoparse(text)
    except (ValueError, OverflowError):
        return None
    if parsed.year not in _YEARS:
        return None
    return parsed.astimezone(zone) if parsed.tzinfo else parsed.replace(tzinfo=zone)


def parse_moment(text: str, zone: tzinfo, day: date) -> float:
    """Return the POSIX time of ``text``. A time without a date belongs to ``day``."""
    if (seconds := time_of_day(text)) is not None:
        return moment_on(day, seconds, zone)
    if (moment := dated(text, zone)) is not None:
        return moment.timestamp()
    raise InputError(f"{text!r:.60} is not a time; write 07:30 or 2027-03-01T07:30")


def parse_relative(text: str, now: datetime) -> float:
    """Like ``parse_moment`` for today, and ``+20`` is 20 minutes from now."""
    if _MINUTES_AHEAD.fullmatch(text):
        return now.timestamp() + 60 * float(text)
    return parse_moment(text, now.tzinfo or timezone.utc, now.date())


def parse_start(text: str | None, site: Site, day: date | None = None) -> float:
    """Return the start of a day's work: ``day_start`` on ``day`` or today, unless ``text`` says."""
    day = day or datetime.now(site.timezone).date()
    if not text:
        return site.moment(day, site.day_start)
    if (midnight := dated(f"{text}T00:00", site.timezone)) is not None:
        return site.moment(midnight.date(), site.day_start)
    return parse_moment(text, site.timezone, day)


def iso(moment: float, zone: tzinfo) -> str:
    return datetime.fromtimestamp(round(moment, 3), zone).isoformat(timespec="milliseconds")
