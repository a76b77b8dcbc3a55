"""Learns when and where requests are made, from past days. See docs/looking-ahead.md."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from amr_scheduler.hospital.names import Names
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Priority, Site

DAYS = 28
"""So many of the newest days count."""
WEEKDAY, WEEKEND = "weekday", "weekend"
_HOUR = 3600.0
_SATURDAY = 5


class Arrival(NamedTuple):
    """A request, as far as the demand goes."""

    moment: float
    origin: str
    priority: int
    category: str


History = Sequence[Sequence[Arrival]]
"""For each file. Two files are different days even if their dates are the same, or missing."""


class Stream(NamedTuple):
    hour: int
    origin: str
    priority: Priority
    category: str


class LearnedDemand:
    def __init__(self, site: Site, history: History = ()) -> None:
        self._site, self._places = site, Names(site.places)
        self._days: dict[tuple[date, int], Counter[Stream]] = {}
        """By date, and by the number of the file, or 0 for the scheduler's own."""
        self._by_origin: dict[date, dict[int, dict[str, float]]] = {}
        self._expected: tuple[float, dict[str, float]] | None = None
        for number, arrivals in enumerate(history, 1):
            self.observe(arrivals, number)

    def observe(self, arrivals: Iterable[Arrival], file: int = 0) -> None:
        site = self._site
        for moment, origin, priority, category in arrivals:
            local, origin = site.local(moment), self._places.spelling(origin) or site.depot
            if origin in site.places and priority in site.priorities:
                stream = Stream(local.hour, origin, Priority(priority), category)
                self._days.setdefault((local.date(), file), Counter())[stream] += 1
                # The last hour of a day has already looked at the next.
                self._by_origin.pop(local.date() + timedelta(days=1), None)

    def days(self, kind: str, today: date = date.max) -> list[Counter[Stream]]:
        """Return the days of a kind. Its own count only once they are over."""
        past = sorted(key for key in self._days if key[1] or key[0] < today)
        return [self._days[key] for key in past[-DAYS:] if kind_of(key[0]) == kind]

    def rates(self, kind: str, today: date = date.max) -> dict[Stream, float]:
        """Return the mean requests in each hour of a kind of day."""
        days, total = self.days(kind, today), Counter[Stream]()
        for day in days:
            total.update(day)
        return {stream: total[stream] / len(days) for stream in sorted(total)}

    def expected(self, now: float) -> dict[str, float]:
        """Return, by origin, the requests that are expected within an hour."""
        if self._expected is None or self._expected[0] != now // 60:
            expected: dict[str, float] = defaultdict(float)
            gone = self._site.local(now).minute / 60
            for moment, share in ((now, 1 - gone), (now + _HOUR, gone)):
                local = self._site.local(moment)
                for origin, rate in self._hours_of(local.date()).get(local.hour, {}).items():
                    expected[origin] += share * rate
            self._expected = now // 60, dict(expected)
        return self._expected[1]

    def _hours_of(self, day: date) -> dict[int, dict[str, float]]:
        if day not in self._by_origin:
            hours: dict[int, dict[str, float]] = defaultdict(lambda: defaultdict(float))
            # Until there has been a day of its kind, the other kind is the best guess.
            kinds = kind_of(day), WEEKDAY, WEEKEND
            rates = next(filter(None, (self.rates(kind, day) for kind in kinds)), {})
            for stream, rate in rates.items():
                hours[stream.hour][stream.origin] += rate
            near = {d: own for d, own in self._by_origin.items() if abs((d - day).days) == 1}
            self._by_origin = near | {day: hours}
            for key in sorted(key for key in self._days if not key[1] and key[0] < day)[:-DAYS]:
                del self._days[key]
        return self._by_origin[day]


def kind_of(day: date) -> str:
    return WEEKEND if day.weekday() >= _SATURDAY else WEEKDAY


def arrivals_of(requests: Iterable[Request], received: float) -> list[Arrival]:
    return [
        Arrival(received if r.ready is None else r.ready, r.origin, r.priority, r.category)
        for r in requests
    ]
