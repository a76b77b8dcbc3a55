"""A whole day as the reports show it, whether it was planned or simulated."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from amr_scheduler.fleet.deliveries.status import LIKELY_LATE, DeliveryState, DeliveryStatus
from amr_scheduler.fleet.plans.day_plan import DayPlan
from amr_scheduler.formats.exports.trip_stops import stops_of
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import Task, TaskKind
from amr_scheduler.simulation.day import Day
from amr_scheduler.web.drawings.floors import Floor, Stretch, drives_by_floor, floors_of
from amr_scheduler.web.drawings.timeline import Axis, Lane, as_reported, round_down, span
from amr_scheduler.web.pages import chance
from amr_scheduler.web.risk import AT_RISK, Risk, risk_at

_PANEL_HOURS = (1, 2, 3, 4, 6, 12, 24)
_MOST_PANELS, _MOST_LANES = 7, 120


class Concern(NamedTuple):
    """A request at risk."""

    risk: Risk
    request: str
    origin: str
    place: str
    robot: str
    arrival: float | None
    deadline: float | None
    verdict: str


class Panel(NamedTuple):
    axis: Axis
    lanes: dict[str, Lane]
    """Of the robots that work in these hours."""


@dataclass(frozen=True)
class DayView:
    site: Site
    tasks: Mapping[str, Sequence[Task]]
    concerns: Sequence[Concern]
    left_out: Mapping[str, str]
    is_forecast: bool
    level: float = AT_RISK

    @cached_property
    def deliveries(self) -> Counter[str]:
        """By place."""
        tasks = (task for own in self.tasks.values() for task in own)
        return Counter(task.place for task in tasks if task.kind == TaskKind.DELIVER)

    @cached_property
    def pickups(self) -> Counter[str]:
        """The items, by place."""
        tasks = (task for own in self.tasks.values() for task in own)
        return Counter(t.place for t in tasks if t.kind == TaskKind.LOAD for _ in t.requests)

    def delivered_on(self, floor: str) -> int:
        return sum(n for at, n in self.deliveries.items() if self.site.places[at].floor == floor)

    def panels(self) -> list[Panel]:
        """Cut the day into a few equal stretches, and leave out those without work."""
        spans = [span(task) for own in self.tasks.values() for task in own if task.eta is not None]
        if not spans:
            return []
        # A minute's grace, because a first drive can begin an instant before the full hour.
        first = round_down(min(spans)[0] + 60, 1800, self.site.timezone)
        most = max(2, min(_MOST_PANELS, _MOST_LANES // sum(map(bool, self.tasks.values()))))
        for hours in _PANEL_HOURS:
            length = 3600 * hours
            numbers = sorted({max(0, (t - first) // length) for ends in spans for t in ends})
            if len(numbers) <= most:
                break
        panels = []
        for number in numbers:
            axis = Axis(first + number * length, first + (number + 1) * length, self.site.timezone)
            lanes = {name: axis.lane(own, self.level) for name, own in self.tasks.items()}
            panels.append(Panel(axis, {name: lane for name, lane in lanes.items() if lane.bars}))
        return panels

    def routes(self) -> list[tuple[Floor, list[Stretch]]]:
        drives = drives_by_floor(self.site, self.tasks)
        return [(floor, floor.traffic(drives[floor.name])) for floor in floors_of(self.site)]


def planned_day(plan: DayPlan, site: Site, service_level: float) -> DayView:
    level = max(service_level or AT_RISK, LIKELY_LATE)
    tasks = {robot: [t for trip in own for t in trip.tasks] for robot, own in plan.trips.items()}
    stops = [(r, stop) for r, own in plan.trips.items() for trip in own for stop in stops_of(trip)]
    concerns = [
        Concern(
            risk, name, load.place, t.place, robot, t.eta, plan.deadlines[name], chance(t.on_time)
        )
        for robot, (name, load, t) in sorted(stops, key=lambda pair: pair[1].hand_over.on_time)
        if (risk := risk_at(t.on_time, level))
    ]
    return DayView(site, tasks, concerns, dict(plan.unplanned), is_forecast=True, level=level)


def simulated_day(day: Day) -> DayView:
    record = day.record
    tasks: dict[str, list[Task]] = {robot: [] for robot in day.site.robots}
    for name, (robot, outcome) in record.outcomes.items():
        if outcome.success:
            task = record.tasks[name]
            deadline = record.statuses[task.requests[0]].deadline if task.requests else None
            tasks[robot].append(as_reported(task, outcome, deadline))
    statuses = record.statuses.values()
    left_out = {s.request.id: s.reason for s in statuses if s.state == DeliveryState.REJECTED}
    concerns = (_concern(s, day.site) for s in statuses if s.request.id not in left_out)
    worst_first = sorted(filter(None, concerns), key=lambda c: (-c.risk, c.deadline))
    return DayView(day.site, tasks, worst_first, left_out, is_forecast=False)


def _concern(status: DeliveryStatus, site: Site) -> Concern | None:
    arrival = status.eta if status.state == DeliveryState.DELIVERED else None
    if arrival is None:
        risk, verdict = Risk.LATE, f"not delivered: {status.reason or 'the day ran out'}"
    elif status.on_time < 1:
        minutes = (arrival - (status.deadline or arrival)) / 60
        risk, verdict = Risk.LATE, f"{minutes:.1f} min late"
    elif status.promised is not None and status.promised < AT_RISK:
        risk, verdict = Risk.AT_RISK, f"on time, with a chance of {chance(status.promised)}"
    else:
        return None
    request = status.request
    places = request.origin_in(site), request.destination
    return Concern(risk, request.id, *places, status.robot, arrival, status.deadline, verdict)
