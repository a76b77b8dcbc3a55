"""Turns a timetable into the tasks that a robot can follow."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.site import Site, Waypoint
from amr_scheduler.planning.site_problem import SiteProblem
from amr_scheduler.planning.timetable import Leg, Stop, Timetable
from amr_scheduler.protocol import Task, TaskKind, Trip


def tasks_of(source: SiteProblem, table: Timetable) -> list[Task]:
    """Return a timetable's tasks, without ids, up to the return to the depot."""
    tasks: list[Task] = []
    for load, stops in table.trips:
        if load:
            items = (source.request(stop.request) for stop in stops)
            tasks += _moves(source, load.leg)
            tasks.append(
                _task(
                    source,
                    TaskKind.LOAD,
                    source.travel.depot,
                    load.start,
                    source.problem.load,
                    requests=tuple(item.request.id for item in items if not item.on_board),
                    not_before=_if_ahead(source, load.not_before),
                )
            )
        for stop in stops:
            tasks += [*_moves(source, stop.leg), _hand_over(source, stop)]
    return [*tasks, *_moves(source, table.home)]


def task_at(site: Site, kind: TaskKind, waypoint: Waypoint, **more: Any) -> Task:
    return Task(kind, waypoint.name, waypoint.floor, site.goal(waypoint), **more)


def into_trips(tasks: Sequence[Task], weight_of: Callable[[str], float]) -> tuple[Trip, ...]:
    """Cut tasks into trips, each from a load to the next. What precedes the first is one too."""
    groups: list[list[Task]] = []
    for task in tasks:
        if not groups or task.kind == TaskKind.LOAD:
            groups.append([])
        groups[-1].append(task)
    trips: list[Trip] = []
    on_board: set[str] = set()
    # Backwards, because what a trip leaves with includes what it keeps for a later one.
    for group in reversed(groups):
        on_board.update(name for task in group for name in task.requests)
        trips.append(Trip(tuple(group), math.fsum(map(weight_of, on_board))))
        if group[0].kind == TaskKind.LOAD:
            on_board.difference_update(group[0].requests)
    return tuple(reversed(trips))


def _task(
    source: SiteProblem, kind: TaskKind, at: Waypoint, eta: Normal, duration: Normal, **more: Any
) -> Task:
    times = {"eta": source.start + eta.mean, "eta_sd": eta.sd, "duration": duration.mean}
    return task_at(source.travel.site, kind, at, **times, duration_sd=duration.sd, **more)


def _if_ahead(source: SiteProblem, seconds: float) -> float | None:
    return source.start + seconds if seconds > 0 else None


def _hand_over(source: SiteProblem, stop: Stop) -> Task:
    item, request = source.request(stop.request), source.problem.request(stop.request)
    kind = TaskKind.UNLOAD if item.returning else TaskKind.DELIVER
    return _task(
        source,
        kind,
        source.waypoints[request.place],
        stop.leg.arrival,
        request.service,
        requests=(item.request.id,),
        not_before=_if_ahead(source, request.earliest),
        on_time=stop.on_time,
    )


def _moves(source: SiteProblem, leg: Leg) -> Iterator[Task]:
    travel = source.travel
    steps = travel.way(source.waypoints[leg.origin], source.waypoints[leg.target])
    # The model times whole legs. A peak slows a leg's driving and riding, and not its waits.
    waits = sum(step.wait.mean for step in steps)
    moving = sum(travel.off_peak_seconds(step) for step in steps) - waits
    eta = leg.departure
    for step in steps:
        share = (travel.off_peak_seconds(step) - step.wait.mean) / moving if moving > 1e-9 else 0.0
        duration = step.wait + Normal(
            share * (leg.seconds - waits), travel.variance(step.metres, float(step.levels))
        )
        eta = leg.arrival if step is steps[-1] else eta + duration
        # The model's distances end in the cabin, and a drive's outside it.
        doorways = sum(doorway(travel.site, at) for at in (step.origin, step.target))
        if not step.levels:
            yield _task(
                source,
                TaskKind.NAVIGATE,
                step.target,
                eta,
                duration,
                metres=max(0.0, step.metres - doorways),
            )
            continue
        landings = travel.site.elevators[step.target.name].landings
        yield _task(
            source,
            TaskKind.ELEVATOR,
            step.target,
            eta,
            duration,
            metres=doorways,
            elevator=step.target.name,
            from_floor=step.origin.floor,
            from_cabin=landings[step.origin.floor].cabin,
            to_cabin=landings[step.target.floor].cabin,
        )


def doorway(site: Site, at: Waypoint) -> float:
    """Return the metres between an elevator's cabin and its exit; elsewhere there are none."""
    if at.name not in site.elevators:
        return 0.0
    landing = site.elevators[at.name].landings[at.floor]
    return landing.cabin.distance_to(landing.exit)
