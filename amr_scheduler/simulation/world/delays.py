"""Random travel times, drawn from a site's model."""

from __future__ import annotations

import math
from dataclasses import replace
from random import Random

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import DAY, Period, Timeline, travel_seconds
from amr_scheduler.hospital.site import Site

# A normal draw can be negative, which no duration is.
_LEAST_SHARE = 0.1


class Delays:
    def __init__(self, site: Site, origin: float, random: Random, skewed: bool) -> None:
        """``origin`` is the POSIX time of the simulated clock's zero."""
        self._site, self._origin, self._random = site, origin, random
        self._skewed = skewed
        self._periods: dict[int, tuple[Period, ...]] = {}

    def draw(self, duration: Normal) -> float:
        """Skewed, it is lognormal with the same mean and variance."""
        if self._skewed and duration.mean > 0:
            spread = math.log1p(duration.variance / duration.mean**2)
            return duration.mean * self._random.lognormvariate(-spread / 2, math.sqrt(spread))
        return max(self._random.gauss(duration.mean, duration.sd), _LEAST_SHARE * duration.mean)

    def drive(self, now: float, metres: float) -> float:
        return self.draw(
            Normal(self._expected(now, metres, 0), metres**2 * self._site.pace.variance)
        )

    def manoeuvre(self) -> float:
        return self.draw(self._site.manoeuvre) if self._site.manoeuvre.mean else 0.0

    def abort(self, mean: float) -> float:
        """Return the seconds until something that can happen at any moment."""
        return self._random.expovariate(1 / mean)

    def ride(self, now: float, levels: int) -> float:
        return self.draw(
            Normal(self._expected(now, 0, levels), levels**2 * self._site.ride.variance)
        )

    def _expected(self, now: float, metres: float, levels: int) -> float:
        day = int(now // DAY)
        if day not in self._periods:
            self._periods = {day: Timeline(self._site).periods(self._origin + day * DAY, 2 * DAY)}
        return travel_seconds(self._periods[day], now - day * DAY, metres, levels, 0.0)


def slowed(site: Site, factor: float) -> Site:
    """Return a site in which everything takes ``factor`` times as long."""

    def scaled(duration: Normal) -> Normal:
        return Normal(duration.mean * factor, duration.variance * factor**2)

    return replace(
        site,
        pace=scaled(site.pace),
        ride=scaled(site.ride),
        manoeuvre=scaled(site.manoeuvre),
        peaks=tuple(replace(p, pace=p.pace * factor, ride=p.ride * factor) for p in site.peaks),
        load=scaled(site.load),
        service=scaled(site.service),
        pickup=site.pickup and scaled(site.pickup),
        item=site.item and scaled(site.item),
        elevators={name: replace(e, wait=scaled(e.wait)) for name, e in site.elevators.items()},
    )
