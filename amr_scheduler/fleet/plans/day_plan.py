"""Plans a day that is known in advance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from amr_scheduler.errors import InputError
from amr_scheduler.fleet.deliveries.status import LIKELY_LATE
from amr_scheduler.fleet.plans.timetable_tasks import into_trips, tasks_of
from amr_scheduler.hospital.request import Request, why_unservable
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.postponing import postponed
from amr_scheduler.planning.problem import MAX_REQUESTS, with_loads_joined
from amr_scheduler.planning.search import Search, Solution, solve
from amr_scheduler.planning.site_problem import OpenRequest, RobotStart, SiteProblem
from amr_scheduler.planning.timetable import service_probability, timetable
from amr_scheduler.protocol import Task, TaskKind, Trip


class Remark(NamedTuple):
    request: str
    reason: str


@dataclass(frozen=True)
class DayPlan:
    trips: dict[str, tuple[Trip, ...]]
    """For each of the site's robots."""
    requests: dict[str, Request]
    """The planned ones, by id."""
    deadlines: dict[str, float]
    unplanned: list[Remark]
    warnings: list[Remark]
    cost: float
    on_time: float
    """The expected share of the planned requests that arrives on time."""
    travel_seconds: float
    solution: Solution

    @property
    def robots_used(self) -> int:
        return sum(bool(trips) for trips in self.trips.values())


def plan_day(
    site: Site,
    requests: Sequence[Request],
    start: float,
    budget: Budget,
    search: Search,
    service_level: float = 0.0,
) -> DayPlan:
    """Plan every request that can be served, for robots that are at home at ``start``."""
    if len(requests) > MAX_REQUESTS:
        raise InputError(f"at most {MAX_REQUESTS:,} requests can be planned at once; split the day")
    travel = Travel(site)
    servable, unplanned = [], []
    for request in requests:
        if reason := why_unservable(request, travel, start):
            unplanned.append(Remark(request.id, reason))
        else:
            servable.append(OpenRequest(request, request.deadline(site, start)))
    source = SiteProblem(
        travel,
        start,
        servable,
        [RobotStart(name, site.home(name)) for name in site.robots],
        robot_cost=site.costs.robot,
        service_level=service_level,
    )
    solution = solve(source.problem, budget, search)
    tables = [
        timetable(source.problem, robot, with_loads_joined(source.problem, route), postponed)
        for robot, route in enumerate(solution.routes)
    ]
    tasks = {
        name: [replace(t, id=f"{name}-{n}") for n, t in enumerate(tasks_of(source, table), 1)]
        for name, table in zip(site.robots, tables, strict=True)
    }
    weights = {request.id: request.weight for request in requests}
    return DayPlan(
        trips={name: _trips(own, weights) for name, own in tasks.items()},
        requests={item.request.id: item.request for item in servable},
        deadlines={item.request.id: item.deadline for item in servable},
        unplanned=unplanned,
        warnings=[
            Remark(task.requests[0], reason)
            for own in tasks.values()
            for task in own
            if task.kind == TaskKind.DELIVER and (reason := _warning(task, service_level))
        ],
        cost=sum(table.cost for table in tables),
        on_time=service_probability(tables),
        travel_seconds=sum(table.travel_seconds for table in tables),
        solution=solution,
    )


def _trips(tasks: list[Task], weights: dict[str, float]) -> tuple[Trip, ...]:
    """The way to the first load is part of the first trip."""
    trips = into_trips(tasks, weights.__getitem__)
    if len(trips) < 2 or tasks[0].kind == TaskKind.LOAD:
        return trips
    return replace(trips[1], tasks=trips[0].tasks + trips[1].tasks), *trips[2:]


def _warning(task: Task, service_level: float) -> str | None:
    chance = f"its chance of being on time is {task.on_time:.1%}"
    if task.on_time < service_level:
        return f"misses the service level of {100 * service_level:g}%: {chance}"
    return f"is likely to be late: {chance}" if task.on_time < LIKELY_LATE else None
