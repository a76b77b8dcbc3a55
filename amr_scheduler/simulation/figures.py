"""Sums up what happened on simulated days."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice
from statistics import fmean, stdev
from typing import NamedTuple

from scipy.special import stdtrit

from amr_scheduler.fleet.deliveries.status import DeliveryState, DeliveryStatus
from amr_scheduler.hospital.site import Priority
from amr_scheduler.protocol import TaskKind
from amr_scheduler.simulation.day import Day

_Z_95 = 1.959964
_CAUSES = 3


class Promises(NamedTuple):
    """What was said of some requests, and what came of it. The last three are shares."""

    requests: float
    """That were accepted."""
    on_time: float
    promised_on_time: float
    quoted_on_time: float


@dataclass(frozen=True)
class DayResult:
    requests: int
    rejected: dict[str, str]
    """The reasons, by id."""
    delivered: int
    late: int
    """Accepted, and not delivered on time."""
    promised_on_time: float
    """The mean probability that was promised at loading."""
    quoted_on_time: float
    """The mean of each request's first probability."""
    by_priority: dict[Priority, Promises]
    travel_seconds: float
    trips: int
    elevator_rides: int
    cost: float
    conflicts: int = 0
    """Times that two robots were where only one fits."""
    waited: dict[str, float] = field(default_factory=dict)
    """Seconds that robots waited for each other, by what they waited for."""
    why_undelivered: dict[str, str] = field(default_factory=dict)
    """By id, why an accepted request was not delivered."""

    @property
    def waiting_seconds(self) -> float:
        return sum(self.waited.values())

    @property
    def undelivered(self) -> int:
        return len(self.why_undelivered)

    @property
    def on_time(self) -> float:
        """The share of the accepted requests."""
        accepted = self.requests - len(self.rejected)
        return 1 - self.late / accepted if accepted else float(not self.requests)


@dataclass(frozen=True)
class Summary:
    days: Sequence[DayResult]

    def mean(self, figure: str) -> float:
        return fmean(getattr(day, figure) for day in self.days)

    def by_priority(self, priority: Priority) -> Promises:
        own = (day.by_priority[priority] for day in self.days)
        return Promises(*map(fmean, zip(*own, strict=True)))

    def interval(self, figure: str) -> tuple[float, float] | None:
        """Return the 95% confidence interval of a mean, by Student's t; None for a single day."""
        values = [getattr(day, figure) for day in self.days]
        if len(values) < 2:
            return None
        reach = float(stdtrit(len(values) - 1, 0.975)) * stdev(values) / math.sqrt(len(values))
        return max(0.0, fmean(values) - reach), fmean(values) + reach

    def on_time_interval(self) -> tuple[float, float] | None:
        """Cover Wilson's interval too: a few days without a late delivery do not prove 100%."""
        over_days, share = self.interval("on_time"), self.mean("on_time")
        count = sum(day.requests - len(day.rejected) for day in self.days)
        if over_days is None or not count:
            return over_days
        pull = _Z_95**2 / count
        centre = (share + pull / 2) / (1 + pull)
        reach = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
        low, high = min(over_days[0], centre - reach), max(over_days[1], centre + reach)
        return max(0.0, low), min(1.0, high)


def result_of(day: Day, requests: int) -> DayResult:
    site, record = day.site, day.record
    statuses = record.statuses.values()
    rejected = {s.request.id: s.reason for s in statuses if s.state == DeliveryState.REJECTED}
    delivered = [s for s in statuses if s.state == DeliveryState.DELIVERED]
    ended = [(record.tasks[name].kind, outcome) for name, (_, outcome) in record.outcomes.items()]
    moves = (o for kind, o in ended if kind in (TaskKind.NAVIGATE, TaskKind.ELEVATOR))
    travel = sum((outcome.finished or 0.0) - (outcome.started or 0.0) for outcome in moves)
    cost = site.costs.robot * len(site.robots) + site.costs.travel_second * travel
    for status in statuses:
        if status.deadline is not None:
            rule, request = site.priorities[Priority(status.request.priority)], status.request
            arrived = status.eta if status.state == DeliveryState.DELIVERED else None
            if arrived is None or arrived > status.deadline:
                minutes = ((arrived or status.deadline) - status.deadline) / 60
                cost += rule.factor * (site.costs.late + site.costs.late_minute * minutes)
            if arrived and rule.second:
                opens = max(t or 0.0 for t in (request.ready, request.earliest, day.start))
                cost += rule.second * (arrived - opens)
    accepted = [s for s in statuses if s.state != DeliveryState.REJECTED]
    alike = {p: [s for s in accepted if s.request.priority == p] for p in Priority}
    said = _promises(accepted, float(not requests))
    return DayResult(
        requests=requests,
        rejected=rejected,
        delivered=len(delivered),
        late=requests - len(rejected) - sum(s.on_time == 1 for s in delivered),
        promised_on_time=said.promised_on_time,
        quoted_on_time=said.quoted_on_time,
        by_priority={priority: _promises(own, float(not own)) for priority, own in alike.items()},
        travel_seconds=travel,
        trips=_trips(day),
        elevator_rides=sum(kind == TaskKind.ELEVATOR and o.success for kind, o in ended),
        cost=cost,
        conflicts=len(day.world.surroundings.conflicts),
        waited=dict(record.waited),
        why_undelivered={
            s.request.id: _why_undelivered(day, s)
            for s in statuses
            if s.state not in (DeliveryState.DELIVERED, DeliveryState.REJECTED)
        },
    )


def _promises(accepted: list[DeliveryStatus], of_none: float) -> Promises:
    def mean(shares: Iterable[float | None]) -> float:
        return fmean([share for share in shares if share is not None] or [of_none])

    delivered = DeliveryState.DELIVERED
    return Promises(
        len(accepted),
        mean(s.state == delivered and s.on_time == 1 for s in accepted),
        mean(s.promised for s in accepted if s.state == delivered),
        mean(s.quoted for s in accepted),
    )


def _trips(day: Day) -> int:
    """One begins with each load at the depot, and with each load of an empty robot."""
    trips, on_board = 0, {robot: set[str]() for robot in day.site.robots}
    for name, (robot, outcome) in day.record.outcomes.items():
        task = day.record.tasks[name]
        if outcome.success and task.kind == TaskKind.LOAD:
            trips += task.place == day.site.depot or not on_board[robot]
            on_board[robot].update(outcome.requests)
        elif outcome.success:
            on_board[robot].difference_update(outcome.requests)
    return trips


def _why_undelivered(day: Day, status: DeliveryStatus) -> str:
    why = f"{status.state.name}: {status.reason}" if status.reason else status.state.name
    if status.state.is_final:
        return why
    subject = f"robot {status.robot}" if status.robot else "robot "
    alerts = (c for c in day.fleet.checks(day.now) if c.level and c.subject.startswith(subject))
    causes = (f"{c.subject} {c.message}" for c in alerts if c.message not in why)
    return "; ".join([f"still {why}", *islice(causes, _CAUSES)])
