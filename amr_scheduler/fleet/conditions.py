"""The building as it is now: which elevators run, and how long things have been taking."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from amr_scheduler.fleet.learning import LearnedTimes
from amr_scheduler.hospital.periods import peak_at
from amr_scheduler.hospital.site import Peak, Site, Waypoint
from amr_scheduler.hospital.travel import Travel

AVOID_SECONDS = 600.0
"""How long an elevator that has failed a robot is planned around."""
RETRY_SECONDS = 60.0
"""The same, if there is no way round it. It doubles with each failure in a row."""
REFRESH_SECONDS, REFRESH_COUNT = 600.0, 50
"""New observations are put to use after this long at the latest, or once there are this many."""


@dataclass
class _Failure:
    reason: str
    at: float
    retry_seconds: float
    is_avoided: bool = True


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
        self._failures: dict[str, _Failure] = {}
        self._reachable: dict[frozenset[str], set[Waypoint]] = {}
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
        seconds = RETRY_SECONDS
        if last := self._failures.get(elevator):
            # The robots of one queue fail together, which counts once.
            seconds = min(last.retry_seconds * (1 if last.is_avoided else 2), AVOID_SECONDS)
        self._failures[elevator] = _Failure(f"has failed a robot ({reason})", now, seconds)

    def trust(self, elevator: str) -> None:
        """Note that an elevator has carried a robot."""
        if elevator in self._failures and not self._failures[elevator].is_avoided:
            del self._failures[elevator]

    def refresh(self, now: float) -> bool:
        """Bring ``travel`` up to date, and tell whether an elevator has closed or opened."""
        for name, failure in self._failures.items():
            if failure.is_avoided and now >= failure.at + failure.retry_seconds:
                failure.is_avoided = now < failure.at + AVOID_SECONDS and self._has_way_round(name)
        closed = self._closed()
        has_changed = closed.keys() != self.closed.keys()
        self.closed, site = closed, self.travel.site
        if self.learned and self.learned.count and self._is_time_to_apply(self.learned.count, now):
            self.applied, self._refreshed = self.learned.count, now
            site = self.learned.applied_to(self.site, now)
        if has_changed or site is not self.travel.site:
            self.travel = Travel(site, closed.keys(), self.intact.floor_plans)
        return has_changed

    def _closed(self) -> dict[str, str]:
        avoided = {name: f.reason for name, f in self._failures.items() if f.is_avoided}
        return avoided | dict(sorted(self._outages.items()))

    def _has_way_round(self, elevator: str) -> bool:
        closed = self._closed().keys()
        return self._reachable_without(closed) == self._reachable_without(closed - {elevator})

    def _reachable_without(self, elevators: Iterable[str]) -> set[Waypoint]:
        closed = frozenset(elevators)
        if closed not in self._reachable:
            self._reachable[closed] = Travel(self.site, closed, self.intact.floor_plans).reachable
        return self._reachable[closed]

    def _is_time_to_apply(self, count: int, now: float) -> bool:
        peak = self._peak
        if (minute := now // 60) != self._minute:
            self._minute, self._peak = minute, peak_at(self.site, now)
        new = count - self.applied
        is_overdue = new > 0 and abs(now - self._refreshed) >= REFRESH_SECONDS
        # While there are few observations, each one matters.
        return self._peak != peak or is_overdue or new > min(self.applied / 8, REFRESH_COUNT)

    def trouble_with(self, elevator: str, now: float) -> str | None:
        """Say why an elevator is closed, or that it is being tried again."""
        if elevator in self.closed:
            return self.closed[elevator]
        failure = self._failures.get(elevator)
        is_recent = failure and now < failure.at + AVOID_SECONDS
        return f"{failure.reason}, and is being tried again" if failure and is_recent else None

    def why_cut_off(self, floor: str) -> str:
        causes = ", ".join(f"elevator {name} {why}" for name, why in self.closed.items())
        return f"floor {floor} is cut off: {causes}"
