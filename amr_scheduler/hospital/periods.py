"""The site's peak hours as a timeline of speeds."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from amr_scheduler.hospital.site import Peak, Site

DAY = 86_400.0


class Period(NamedTuple):
    """Mean seconds per metre and per level, up to ``end`` and from the end of the one before."""

    end: float
    pace: float
    ride: float


def peak_at(site: Site, moment: float) -> Peak | None:
    local = site.local(moment)
    seconds = local.hour * 3600 + local.minute * 60 + local.second
    return next(
        (p for p in site.peaks if (seconds - p.begin) % DAY < ((p.end - p.begin) % DAY or DAY)),
        None,
    )


class Timeline:
    """It keeps the last days that it has worked out, since a time zone is slow to ask."""

    def __init__(self, site: Site) -> None:
        self._site = site
        self._kept: tuple[float, float, int, list[Period]] = 0.0, 0.0, 0, []
        """The starts for which they hold, for how many days, and the periods in POSIX time."""

    def periods(self, start: float, horizon: float) -> tuple[Period, ...]:
        """Return the periods of ``horizon`` seconds from POSIX time ``start``, relative to it.

        The last period never ends.
        """
        site, days, kept = self._site, math.ceil(horizon / DAY), self._kept
        if not (kept[0] <= start < kept[1] and days == kept[2]):
            first_day = site.local(start).date()
            midnights = site.moment(first_day, 0.0), site.moment(first_day, DAY)
            self._kept = kept = *midnights, days, list(self._from(first_day, days))
        periods: list[Period] = []
        for until, pace, ride in kept[3]:
            if (end := round(until - start, 3)) > (periods[-1].end if periods else 0.0):
                periods.append(Period(end, pace, ride))
        return (*periods, Period(math.inf, site.pace.mean, site.ride.mean))

    def _from(self, first_day: date, days: int) -> Iterator[Period]:
        site = self._site
        # From yesterday on, whose last peak may run past midnight.
        for offset in range(-1, days + 1):
            day = first_day + timedelta(days=offset)
            for peak in site.peaks:
                end = peak.end if peak.end > peak.begin else peak.end + DAY
                yield Period(site.moment(day, peak.begin), site.pace.mean, site.ride.mean)
                yield Period(site.moment(day, end), peak.pace, peak.ride)


def travel_seconds(
    periods: Sequence[Period], departure: float, metres: float, levels: float, wait: float
) -> float:
    """Return the expected duration of a leg.

    What is left of a leg at the end of a period goes at the next period's speed, so leaving later
    never means arriving earlier.
    """
    index = bisect_right(periods, departure, key=lambda period: period.end)
    elapsed, left = 0.0, 1.0
    while True:
        end, pace, ride = periods[index]
        whole = metres * pace + levels * ride + wait
        available = end - departure - elapsed
        if left * whole <= available:
            return elapsed + left * whole
        elapsed, left, index = elapsed + available, left - available / whole, index + 1
