"""Random travel times, drawn from a site's model."""

from __future__ import annotations

from random import Random

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import DAY, Period, periods_from, travel_seconds
from amr_scheduler.hospital.site import Site

# A normal draw can be negative, which no duration is.
_LEAST_SHARE = 0.1


class Delays:
    def __init__(self, site: Site, origin: float, random: Random) -> None:
        """``origin`` is the POSIX time of the simulated clock's zero."""
        self._site, self._origin, self._random = site, origin, random
        self._periods: dict[int, tuple[Period, ...]] = {}

    def draw(self, duration: Normal) -> float:
        return max(self._random.gauss(duration.mean, duration.sd), _LEAST_SHARE * duration.mean)

    def drive(self, now: float, metres: float) -> float:
        return self.draw(
            Normal(self._expected(now, metres, 0), metres**2 * self._site.pace.variance)
        )

    def ride(self, now: float, levels: int) -> float:
        return self.draw(
            Normal(self._expected(now, 0, levels), levels**2 * self._site.ride.variance)
        )

    def _expected(self, now: float, metres: float, levels: int) -> float:
        day = int(now // DAY)
        if day not in self._periods:
            self._periods = {day: periods_from(self._site, self._origin + day * DAY, 2 * DAY)}
        return travel_seconds(self._periods[day], now - day * DAY, metres, levels, 0.0)
