"""Puts written times on a site's calendar and clocks."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from typing import Protocol

from amr_scheduler.errors import InputError
from amr_scheduler.formats.findings import shown
from amr_scheduler.formats.written_times import ORDERS, Written, parse_written
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.site import moment_on

OVERNIGHT = DAY / 2
"""A time without a date that is this far before the one that it follows is on the next day."""
RECENT = DAY / 4
"""A time without a date is last evening's, not tonight's, if that was no longer ago than this."""

_DOTTED = re.compile(r"\d\. ?\d\d?\. ?\d\d")


class Clocks(Protocol):
    """What times need of a site."""

    @property
    def timezone(self) -> tzinfo: ...
    @property
    def day_start(self) -> float: ...


@dataclass(frozen=True)
class Calendar:
    zone: tzinfo
    date_order: str | None = None
    repeated_hour: str | None = None
    has_flags: bool = True
    """Whether the two above can be given, so that an error may advise it."""

    def day(self, written: Written) -> date | None:
        """Return the date that is written, if there is one."""
        if not written.days:
            return None
        order = self.date_order or date_order_of([written])
        if order is None:
            raise InputError(ambiguous_date(written, has_flags=self.has_flags))
        if order not in written.days:
            raise InputError(
                f"{shown(written.text)} is no date in the order {order}; correct it"
                + ", or give another --date-order" * self.has_flags
            )
        return written.days[order]

    def moment(self, written: Written, day: date) -> float:
        """Return the POSIX time of a written time of day, on this day."""
        if written.seconds is None:
            raise InputError(f"{shown(written.text)} has no time of day; add one, such as 07:30")
        wall = datetime.combine(day, time()) + timedelta(seconds=written.seconds)
        if written.offset is not None:
            return wall.replace(tzinfo=timezone.utc).timestamp() - written.offset
        both = [wall.replace(tzinfo=self.zone, fold=fold) for fold in (0, 1)]
        if written.zone:
            both = [local for local in both if (local.tzname() or "").lower() == written.zone]
            if not both:
                raise InputError(
                    f"{shown(written.text)} is not on the site's clocks; write an offset, as in "
                    "2027-03-01T07:30+01:00"
                )
        first, second = both[0].timestamp(), both[-1].timestamp()
        back = datetime.fromtimestamp(first, self.zone).replace(tzinfo=None)
        if abs(back - wall) > timedelta(seconds=1):
            raise InputError(
                f"{wall:%H:%M} does not exist on {wall:%Y-%m-%d}, when the clocks go forward for "
                "daylight saving time; write a time before or after the change"
            )
        if first != second and not self.repeated_hour:
            raise InputError(
                f"{wall:%H:%M} comes twice on {wall:%Y-%m-%d}, when daylight saving time ends; "
                f"write {both[0].isoformat(timespec='minutes')} or "
                f"{both[1].isoformat(timespec='minutes')}"
                + ", or give --repeated-hour first or second"
                * self.has_flags
            )
        return second if self.repeated_hour == "second" else first

    def days_of(self, times: Iterable[Written], day: date | None, start: datetime) -> list[date]:
        """Return the date of each of a request's times, which are given in their natural order.

        A time without a date has that of the time before it, or ``day``, or the start's. It moves
        to the next day if it is then far in the past, as the end of 23:30 to 00:30 is.
        """
        days, is_dated, before = [], day is not None, 0.0
        day = day or start.date()
        for written in times:
            seconds = written.seconds or 0.0
            if own := self.day(written):
                day, is_dated = own, True
            elif before - seconds >= OVERNIGHT:
                day += timedelta(1)
            days.append(day)
            before = seconds
        begins = 3600 * start.hour + 60 * start.minute + start.second
        if not is_dated and day == start.date() and begins - before >= OVERNIGHT:
            return [day + timedelta(1) for day in days]
        return days


def date_order_of(dates: Iterable[Written], near: date | None = None) -> str | None:
    """Return the order that a file's dates are in, or None if that is open and matters.

    ``near`` is a day on which the work is known to start.
    """
    telling = [w for w in dates if w.days and [*w.days.values()] != [w.days.get("ymd")] * 3]
    # A year of two digits comes first only on request.
    fitting = {order: sum(order in w.days for w in telling) for order in ORDERS[:2]}
    if fitting["dmy"] != fitting["mdy"]:
        return max(fitting, key=fitting.__getitem__)
    differing = [w for w in telling if len({w.days[o] for o in fitting if o in w.days}) > 1]
    if all(_DOTTED.search(w.text) for w in differing):
        return "dmy"
    if near:
        close = [o for o in fitting if all(abs((w.days[o] - near).days) <= 7 for w in differing)]
        if len(close) == 1:
            return close[0]
    return None


def ambiguous_date(written: Written, *, has_flags: bool = True) -> str:
    one, other = (f"{written.days[order].day} {written.days[order]:%B}" for order in ORDERS[:2])
    return (
        f"{shown(written.text)} may be {one} or {other}; write it like "
        f"{written.days['dmy']}"
        + ", or settle it with --date-order dmy or --date-order mdy"
        * has_flags
    )


def time_of_day(text: str) -> float | None:
    """Return the seconds after midnight of a time without a date or zone, or else None."""
    try:
        written = parse_written(text)
    except InputError:
        return None
    return None if written.days or written.zone or written.offset is not None else written.seconds


def parse_start(
    text: str | None, site: Clocks, day: date | None = None, calendar: Calendar | None = None
) -> float:
    """Return the start of a day's work: ``day_start`` on ``day`` or today, unless ``text`` says."""
    calendar = calendar or Calendar(site.timezone, has_flags=False)
    written = parse_written(text) if text else Written("", {})
    day = calendar.day(written) or day or datetime.now(site.timezone).date()
    if written.seconds is None:
        return moment_on(day, site.day_start, site.timezone)
    return calendar.moment(written, day)


def iso(moment: float, zone: tzinfo) -> str:
    return datetime.fromtimestamp(round(moment, 3), zone).isoformat(timespec="milliseconds")


def clock_time(moment: float | None, today: datetime, *, seconds: bool = False) -> str:
    """Write a time for people: with its date on another day, and its zone in a repeated hour."""
    if moment is None:
        return ""
    local = datetime.fromtimestamp(moment, today.tzinfo)
    text = f"{local:%H:%M:%S}" if seconds else f"{local:%H:%M}"
    if local.replace(fold=0).utcoffset() != local.replace(fold=1).utcoffset():
        text += f" {local:%Z}"
    return text if local.date() == today.date() else f"{local.day} {local:%b} {text}"
