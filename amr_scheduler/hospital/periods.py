"""The site's peak hours as a timeline of speeds."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Sequence
from datetime import timedelta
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


def periods_from(site: Site, start: float, horizon: float) -> tuple[Period, ...]:
    """Return the periods of ``horizon`` seconds from POSIX time ``start``, relative to it.

    The last period never ends.
    """
    periods: list[Period] = []

    def extend(until: float, pace: float, ride: float) -> None:
        end = round(until - start, 3)
        if end > (periods[-1].end if periods else 0.0):
            periods.append(Period(end, pace, ride))

    # From yesterday on, whose last peak may run past midnight.
    first_day = site.local(start).date()
    for offset in range(-1, math.ceil(horizon / DAY) + 1):
        day = first_day + timedelta(days=offset)
        for peak in site.peaks:
            end = peak.end if peak.end > peak.begin else peak.end + DAY
            extend(site.moment(day, peak.begin), site.pace.mean, site.ride.mean)
            extend(site.moment(day, end), peak.pace, peak.ride)
    return (*periods, Period(math.inf, site.pace.mean, site.ride.mean))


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
