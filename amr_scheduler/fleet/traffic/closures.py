"""Which elevators are closed: by their own word, or because they have failed a robot."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.travel import Travel

AVOID_SECONDS = 600.0
"""How long an elevator that has failed a robot is planned around."""
RETRY_SECONDS = 60.0
"""The same, if there is no way round it. It doubles with each failure in a row."""


@dataclass
class _Failure:
    reason: str
    at: float
    retry_seconds: float
    is_avoided: bool = True


class Closures:
    def __init__(self, intact: Travel) -> None:
        self.closed: dict[str, str] = {}
        """The elevators that are not to be used, and why."""
        self._intact = intact
        self._outages: dict[str, str] = {}
        self._failures: dict[str, _Failure] = {}
        self._reachable: dict[frozenset[str], set[Waypoint]] = {}

    def report_outage(self, elevator: str, outage: str) -> bool:
        """Take an elevator's word (fire, offline, emergency or ''); True if it is news."""
        before = self._outages.pop(elevator, None)
        if outage and elevator in self._intact.site.elevators:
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
        """Bring ``closed`` up to date, and tell whether an elevator has closed or opened."""
        for name, failure in self._failures.items():
            if failure.is_avoided and now >= failure.at + failure.retry_seconds:
                failure.is_avoided = now < failure.at + AVOID_SECONDS and self._has_way_round(name)
        before, self.closed = self.closed, self._closed()
        return before.keys() != self.closed.keys()

    def _closed(self) -> dict[str, str]:
        avoided = {name: f.reason for name, f in self._failures.items() if f.is_avoided}
        return avoided | dict(sorted(self._outages.items()))

    def _has_way_round(self, elevator: str) -> bool:
        closed = self._closed().keys()
        return self._reachable_without(closed) == self._reachable_without(closed - {elevator})

    def _reachable_without(self, elevators: Iterable[str]) -> set[Waypoint]:
        closed = frozenset(elevators)
        if closed not in self._reachable:
            intact = self._intact
            self._reachable[closed] = Travel(intact.site, closed, intact.floor_plans).reachable
        return self._reachable[closed]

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
