"""What the public API returns. A field called ``detail`` is internal, and may change."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from amr_scheduler.fleet.plans.day_plan import DayPlan
from amr_scheduler.formats.exports.plan_json import plan_document
from amr_scheduler.formats.exports.trip_stops import stops_of
from amr_scheduler.hospital.site import Priority, Site
from amr_scheduler.simulation.figures import Summary
from amr_scheduler.simulation.scenario import Scenario

_MEANS = (
    "requests",
    "delivered",
    "on_time",
    "promised_on_time",
    "quoted_on_time",
    "travel_seconds",
    "late",
    "trips",
    "elevator_rides",
    "cost",
    "conflicts",
    "waiting_seconds",
    "undelivered",
)


@dataclass(frozen=True, kw_only=True)
class Stop:
    """The planned pickup and hand-over of one request."""

    request: str
    robot: str
    trip: int
    """Counted from 1 for each robot."""
    place: str
    arrival: datetime
    arrival_sd: float
    """In seconds."""
    deadline: datetime
    on_time: float
    """The probability of arriving by the deadline."""
    origin: str
    pickup: datetime
    """When its loading starts."""


@dataclass(frozen=True, kw_only=True)
class Plan:
    """A day's trips."""

    stops: tuple[Stop, ...] = field(repr=False)
    """Robot by robot, in the order of their visits."""
    unplanned: Mapping[str, str]
    """Why each request that cannot be served is left out, by id."""
    warnings: Mapping[str, str]
    """By id, for requests that are likely to be late or that miss the service level."""
    on_time: float
    """The expected share of the planned requests that arrives on time."""
    robots_used: int
    travel_seconds: float
    cost: float
    site: Site = field(repr=False, compare=False)
    detail: DayPlan = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``plan --json`` prints, which includes every task."""
        return plan_document(self.detail, self.site)


@dataclass(frozen=True, kw_only=True)
class Simulation:
    """Means per simulated day. An interval holds the true mean with 95% confidence."""

    robots: int
    policy: str
    days: int
    requests: float
    delivered: float
    late: float
    on_time: float
    """The share of the accepted requests."""
    on_time_interval: tuple[float, float] | None
    """None after a single day."""
    promised_on_time: float
    """The mean probability that was promised at loading."""
    travel_seconds: float
    trips: float
    elevator_rides: float
    cost: float
    cost_interval: tuple[float, float] | None
    rejected: Mapping[str, str]
    """Why each request that cannot be served is left out, by id."""
    why_undelivered: Mapping[str, str] = field(default_factory=dict)
    """By id, why an accepted request was not delivered, on the first day that it was not."""
    conflicts: float = 0.0
    """Times that two robots were where only one fits."""
    waiting_seconds: float = 0.0
    """That robots stood waiting for each other, all together."""
    undelivered: float = 0.0
    """Accepted, and not delivered."""
    quoted_on_time: float = 1.0
    """The mean of each request's first probability."""
    by_priority: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """For routine, urgent and stat: requests, on_time, promised_on_time and quoted_on_time."""
    detail: tuple[Scenario, Summary] = field(repr=False, compare=False)

    def to_dict(self) -> dict[str, Any]:
        """Return what ``simulate --json`` prints."""
        about = {"policy": self.policy, "days": self.days, "iterations": self.detail[0].iterations}
        remarks = {name: _remarks(getattr(self, name)) for name in ("rejected", "why_undelivered")}
        return _figures(self) | about | remarks


@dataclass(frozen=True, kw_only=True)
class FleetSize:
    """The smallest fleet that reaches a service level."""

    robots: int | None
    """None if no fleet that was tried is enough."""
    kinds: Mapping[str, int] = field(default_factory=dict)
    """How many of them are of each kind, by the name of the site's first robot of that kind."""
    service_level: float
    curve: Mapping[int, Simulation]
    """By the number of robots, ascending: the answer's mix, and others of the ablest kinds."""

    @property
    def rejected(self) -> Mapping[str, str]:
        """Why each request that cannot be served is left out, by id."""
        return self.curve[min(self.curve)].rejected

    def to_dict(self) -> dict[str, Any]:
        """Return what ``size --json`` prints."""
        first = self.curve[min(self.curve)]
        return {
            "robots": self.robots,
            "kinds": dict(self.kinds),
            "service_level": self.service_level,
            "policy": first.policy,
            "days": first.days,
            "curve": [_figures(point) for point in self.curve.values()],
            "rejected": _remarks(self.rejected),
        }


def plan_of(day: DayPlan, site: Site) -> Plan:
    stops = tuple(
        Stop(
            request=name,
            robot=robot,
            trip=number,
            place=task.place,
            arrival=site.local(task.eta or 0.0),
            arrival_sd=task.eta_sd,
            deadline=site.local(day.deadlines[name]),
            on_time=task.on_time,
            origin=load.place,
            pickup=site.local(load.eta or 0.0),
        )
        for robot, trips in day.trips.items()
        for number, trip in enumerate(trips, 1)
        for name, load, task in stops_of(trip)
    )
    return Plan(
        stops=stops,
        unplanned=dict(day.unplanned),
        warnings=dict(day.warnings),
        on_time=day.on_time,
        robots_used=day.robots_used,
        travel_seconds=day.travel_seconds,
        cost=day.cost,
        site=site,
        detail=day,
    )


def simulation_of(scenario: Scenario, summary: Summary) -> Simulation:
    return Simulation(
        robots=len(scenario.site.robots),
        policy=scenario.policy,
        days=len(summary.days),
        on_time_interval=summary.on_time_interval(),
        cost_interval=summary.interval("cost"),
        rejected=summary.days[0].rejected,
        why_undelivered=dict(ChainMap(*(day.why_undelivered for day in summary.days))),
        by_priority={p.name.lower(): summary.by_priority(p)._asdict() for p in Priority},
        detail=(scenario, summary),
        **{name: summary.mean(name) for name in _MEANS},
    )


def _figures(simulation: Simulation) -> dict[str, Any]:
    intervals = {name: getattr(simulation, name) for name in ("on_time_interval", "cost_interval")}
    return {
        **{name: getattr(simulation, name) for name in ("robots", *_MEANS)},
        **{name: interval and list(interval) for name, interval in intervals.items()},
        "by_priority": {name: dict(own) for name, own in simulation.by_priority.items()},
    }


def _remarks(reasons: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"request": name, "reason": reason} for name, reason in reasons.items()]
