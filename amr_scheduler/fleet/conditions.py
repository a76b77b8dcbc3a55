"""The building as it is now: which elevators run, and how long things have been taking."""

from __future__ import annotations

import math

from amr_scheduler.fleet.learning import LearnedTimes
from amr_scheduler.hospital.periods import peak_at
from amr_scheduler.hospital.site import Peak, Site
from amr_scheduler.hospital.travel import Travel

AVOID_SECONDS = 600.0
"""How long an elevator that has failed a robot is planned around."""
REFRESH_SECONDS, REFRESH_COUNT = 600.0, 50
"""New observations are put to use after this long at the latest, or once there are this many."""


class Conditions:
    def __init__(self, site: Site, learned: LearnedTimes | None) -> None:
        """With None for ``learned``, the site file's times are used as they are."""
        self.site, self.learned = site, learned
        self.intact = self.travel = Travel(site)
        self.closed: dict[str, str] = {}
        """The elevators that are not to be used, and why."""
        self.applied = 0
        """How many observations ``travel`` is based on."""
        self._outages: dict[str, str] = {}
        self._failures: dict[str, tuple[float, str]] = {}
        self._refreshed = self._minute = -math.inf
        self._peak: Peak | None = None

    def report_outage(self, elevator: str, outage: str) -> bool:
        """Take an elevator's word (fire, offline, emergency or ''); True if it is news."""
        before = self._outages.pop(elevator, None)
        if outage and elevator in self.site.elevators:
            self._outages[elevator] = (
                "is offline" if outage == "offline" else f"is in {outage} mode"
            )
        elif before:
            self._failures.pop(elevator, None)
        return self._outages.get(elevator) != before

    def avoid(self, elevator: str, reason: str, now: float) -> None:
        self._failures[elevator] = now + AVOID_SECONDS, f"has failed a robot ({reason})"

    def refresh(self, now: float) -> bool:
        """Bring ``travel`` up to date, and tell whether an elevator has closed or opened."""
        closed = {name: why for name, (until, why) in self._failures.items() if now < until} | dict(
            sorted(self._outages.items())
        )
        has_changed = closed.keys() != self.closed.keys()
        self.closed, site = closed, self.travel.site
        if self.learned and self.learned.count and self._is_time_to_apply(self.learned.count, now):
            self.applied, self._refreshed = self.learned.count, now
            site = self.learned.applied_to(self.site, now)
        if has_changed or site is not self.travel.site:
            self.travel = Travel(site, closed.keys(), self.intact.floor_plans)
        return has_changed

    def _is_time_to_apply(self, count: int, now: float) -> bool:
        peak = self._peak
        if (minute := now // 60) != self._minute:
            self._minute, self._peak = minute, peak_at(self.site, now)
        new = count - self.applied
        is_overdue = new > 0 and abs(now - self._refreshed) >= REFRESH_SECONDS
        # While there are few observations, each one matters.
        return self._peak != peak or is_overdue or new > min(self.applied / 8, REFRESH_COUNT)

    def why_cut_off(self, floor: str) -> str:
        causes = ", ".join(f"elevator {name} {why}" for name, why in self.closed.items())
        return f"floor {floor} is cut off: {causes}"
