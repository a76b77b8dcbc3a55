"""Puts the times in a request file's rows on the calendar, around the start of work."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any

from amr_scheduler.errors import InputError
from amr_scheduler.formats.requests.cells import Cells
from amr_scheduler.formats.requests.reading_flags import TIMES
from amr_scheduler.formats.requests.rows import Row
from amr_scheduler.formats.times import OVERNIGHT, RECENT, Calendar
from amr_scheduler.formats.written_times import Written
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.site import moment_on

DATED = ("date", *TIMES)


def nearest_start(start: float, dated: Iterable[Written], calendar: Calendar) -> float:
    """Move a start that has no date of its own across midnight, if the file's times are there."""
    moments = []
    for written in dated:
        with suppress(InputError):  # It is told with its row.
            if day := calendar.day(written):
                moments.append(calendar.moment(written, day))
    if not moments:
        return start
    first, last, local = min(moments), max(moments), datetime.fromtimestamp(start, calendar.zone)
    before, after = ((local + timedelta(days)).timestamp() for days in (-1, 1))
    if start - last >= OVERNIGHT and first - before <= RECENT:
        return before
    return after if after - first <= RECENT and after <= last else start


class RowTimes:
    def __init__(self, calendar: Calendar, start: datetime, day_start: float, cells: Cells) -> None:
        self._calendar, self._start, self._day_start = calendar, start, day_start
        self._cells = cells
        self.overnight: list[str] = []
        """The rows in which a time without a date has moved to the next day."""
        self.last_evening: dict[str, None] = {}
        """The rows, in their order, that begin on the day before the start."""

    def find_last_evening(self, rows: Iterable[tuple[Row, Mapping[str, Any]]]) -> None:
        """After a start at 00:05, 23:55 has just passed, unless the file runs through the day."""
        start = 3600 * self._start.hour + 60 * self._start.minute + self._start.second
        late, others = {}, [float(start)]
        for row, values in rows:
            times = [values[name] for name in TIMES if name in values]
            if not times or "date" in values or times[0].days or times[0].seconds is None:
                continue
            first, last = times[0].seconds, times[-1].seconds or 0.0
            # A start at midnight sharp is that of a calendar day, which has its own evening.
            is_recent = start + DAY - first <= RECENT and (start > 0 or last < first)
            ends = times[-1].days.values()
            if is_recent and (not ends or min(ends) <= self._start.date()):
                late[row.label] = first
            else:
                others.append(first)
        if late and min(late.values()) - max(others) >= OVERNIGHT:
            self.last_evening = dict.fromkeys(late)

    def of(self, row: Row, values: Mapping[str, Any]) -> dict[str, float]:
        calendar, written = self._calendar, dict[str, Written]()
        for name in DATED:
            try:
                if name in values:
                    calendar.day(values[name])
                    written[name] = values[name]
            except InputError as error:
                self._cells.error(row, name, str(error))
        day = calendar.day(written.pop("date")) if "date" in written else None
        if not written and day and day > self._start.date():
            return {"ready": moment_on(day, self._day_start, calendar.zone)}
        if row.label in self.last_evening:
            day = self._start.date() - timedelta(1)
        moments, before, has_moved = {}, day or self._start.date(), False
        days = calendar.days_of(written.values(), day, self._start)
        for (name, time), day in zip(written.items(), days, strict=True):
            has_moved |= day != before and not time.days
            before = day
            try:
                moments[name] = calendar.moment(time, day)
            except InputError as error:
                self._cells.error(row, name, str(error))
        if has_moved:
            self.overnight.append(row.label)
        return moments
