"""The times of a request that someone types now, at a command line or into a form."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, timedelta, timezone

from amr_scheduler.errors import InputError
from amr_scheduler.formats.times import OVERNIGHT, RECENT, Calendar, time_of_day
from amr_scheduler.formats.written_times import parse_written

_MINUTES_AHEAD = re.compile(r"\+\d{1,6}(\.\d+)?")


def parse_typed(texts: Mapping[str, str], now: datetime, prefix: str = "") -> dict[str, float]:
    """Return the POSIX times of those of ``ready``, ``earliest`` and ``latest`` that are given.

    ``+20`` is 20 minutes from now. A time without a date follows the one before it, or the present.
    An error names its key after the ``prefix``.
    """
    moments = _following(texts, now, prefix, 0)
    first = next(iter(texts), None)
    if first is None or moments[first] - now.timestamp() < OVERNIGHT:
        return moments
    # After midnight, 23:55 is likelier to have just passed than to be nearly a day away.
    try:
        earlier = _following(texts, now, prefix, -1)
    except InputError:
        return moments
    begins, ends = earlier[first], max(earlier.values())
    is_current = now.timestamp() - begins <= RECENT or now.timestamp() <= ends
    is_dated_later = any(earlier[key] == moments[key] >= moments[first] for key in texts)
    return earlier if is_current and not is_dated_later else moments


def _following(texts: Mapping[str, str], now: datetime, prefix: str, days: int) -> dict[str, float]:
    moments, follows = {}, now + timedelta(days)
    for key, text in texts.items():
        try:
            moments[key] = _moment(key, text, now, follows)
        except InputError as error:
            raise InputError(f"{prefix}{key}: {error}") from error
        follows = datetime.fromtimestamp(moments[key], now.tzinfo)
    return moments


def _moment(key: str, text: str, now: datetime, follows: datetime) -> float:
    if _MINUTES_AHEAD.fullmatch(text):
        return now.timestamp() + 60 * float(text)
    calendar, written = Calendar(now.tzinfo or timezone.utc, has_flags=False), parse_written(text)
    (day,) = calendar.days_of([written], None, follows)
    seconds = time_of_day(text)
    if seconds is None:
        return calendar.moment(written, day)
    if day < now.date() and seconds < 3600 * follows.hour + 60 * follows.minute:
        day += timedelta(1)
    # As the clocks go back, a deadline is the first that can still be kept.
    both = [replace(calendar, repeated_hour=n).moment(written, day) for n in ("first", "second")]
    if key == "latest":
        return both[0] if both[0] >= max(now.timestamp(), follows.timestamp()) else both[1]
    return min(both, key=lambda moment: abs(moment - max(now.timestamp(), follows.timestamp())))
