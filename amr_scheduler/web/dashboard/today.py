"""The requests that have ended since midnight, and how the promises for them were kept."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import NamedTuple

from amr_scheduler.fleet.deliveries.status import DeliveryState, DeliveryStatus
from amr_scheduler.hospital.site import Priority, Site

_MOST = 50_000


class Kept(NamedTuple):
    """Of one priority. A figure is None if no request has it."""

    requests: int
    on_time: float | None
    promised_on_time: float | None
    quoted_on_time: float | None


@dataclass(frozen=True)
class Ended:
    at: Mapping[str, Sequence[DeliveryStatus]] = field(default_factory=dict)
    """By their origins and by their destinations."""
    by_priority: Mapping[str, Kept] = field(default_factory=dict)
    counts: Mapping[tuple[str, str], int] = field(default_factory=dict)
    """Since the dashboard started, by priority and by outcome: a final state, or ``late``."""


class Today:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._statuses: dict[str, DeliveryStatus] = {}
        self._counts: Counter[tuple[str, str]] = Counter()
        self._counted_from: float | None = None
        self._midnight = 0.0
        self._summary: Ended | None = None

    def begin(self, now: float) -> None:
        """Note the time, and forget what ended before today."""
        self._counted_from = now if self._counted_from is None else self._counted_from
        if (midnight := midnight_before(self._site, now)) != self._midnight:
            self._midnight, self._summary = midnight, None
            self._statuses = {n: s for n, s in self._statuses.items() if self._is_todays(s)}

    def hear(self, statuses: Iterable[DeliveryStatus]) -> None:
        for status in statuses:
            if not self._is_todays(status) or status.request.id in self._statuses:
                continue
            if len(self._statuses) >= _MOST:
                del self._statuses[next(iter(self._statuses))]
            self._statuses[status.request.id], self._summary = status, None
            if self._counted_from is not None and (status.ended or 0.0) >= self._counted_from:
                is_late = status.state == DeliveryState.DELIVERED and status.on_time < 1
                outcome = "late" if is_late else status.state.name.lower()
                self._counts[status.request.priority_name, outcome] += 1

    def summary(self) -> Ended:
        if self._summary is None:
            at: dict[str, list[DeliveryStatus]] = {}
            for status in self._statuses.values():
                for place in {status.request.origin_in(self._site), status.request.destination}:
                    at.setdefault(place, []).append(status)
            kept = {p.name.lower(): self._kept(p) for p in reversed(Priority)}
            self._summary = Ended(at, kept, dict(self._counts))
        return self._summary

    def _is_todays(self, status: DeliveryStatus) -> bool:
        return status.state.is_final and (status.ended or -1.0) >= self._midnight

    def _kept(self, priority: Priority) -> Kept:
        """A failed request counts as not on time. Nothing was owed to a cancelled one."""
        owed = [
            status
            for status in self._statuses.values()
            if status.request.priority == priority
            and status.state in (DeliveryState.DELIVERED, DeliveryState.FAILED)
        ]
        return Kept(
            len(owed),
            _mean(s.state == DeliveryState.DELIVERED and s.on_time == 1 for s in owed),
            _mean(status.promised for status in owed),
            _mean(status.quoted for status in owed),
        )


def midnight_before(site: Site, now: float) -> float:
    return site.moment(site.local(now).date(), 0.0)


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return fmean(known) if known else None
