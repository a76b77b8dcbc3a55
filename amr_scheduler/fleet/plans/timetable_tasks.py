"""Turns a timetable into the tasks that a robot can follow."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.site import Site, Waypoint
from amr_scheduler.planning.site_problem import SiteProblem
from amr_scheduler.planning.timetable import Drop, Leg, Load, Timetable
from amr_scheduler.protocol import Task, TaskKind, Trip


def tasks_of(source: SiteProblem, table: Timetable) -> list[Task]:
    """Return a timetable's tasks, without ids, up to the robot's return."""
    speed, tasks = source.problem.robots[table.robot].speed, list[Task]()
    for stops, rest in table.trips:
        tasks += _moves(source, rest, speed) if rest else ()
        setting_out = len(tasks)
        for stop in stops:
            handling = _load(source, stop) if isinstance(stop, Load) else _hand_over(source, stop)
            tasks += [*_moves(source, stop.leg, speed), handling]
        if rest:
            leaves = _if_ahead(source, stops[0].leg.departure.mean)
            tasks[setting_out] = replace(tasks[setting_out], not_before=leaves)
    return [*tasks, *_moves(source, table.home, speed)]


def task_at(site: Site, kind: TaskKind, waypoint: Waypoint, **more: Any) -> Task:
    return Task(kind, waypoint.name, waypoint.floor, site.goal(waypoint), **more)


def into_trips(tasks: Sequence[Task], weight_of: Callable[[str], float]) -> tuple[Trip, ...]:
    """Cut tasks into trips, each up to the next load for which its own have all been delivered.

    What precedes the first load is a trip too.
    """
    groups: list[list[Task]] = []
    loaded: set[str] = set()
    for task in tasks:
        if not groups or (task.kind == TaskKind.LOAD and not loaded):
            groups.append([])
        groups[-1].append(task)
        loaded = _after(task, loaded)
    every = {name for task in tasks for name in task.requests}
    on_board = every.difference(*(task.requests for task in tasks if task.kind == TaskKind.LOAD))
    trips = []
    for group in groups:
        most = 0.0
        for task in group:
            before, on_board = on_board, _after(task, on_board)
            if task.requests or task is group[0]:
                most = max(most, math.fsum(map(weight_of, before | on_board)))
        trips.append(Trip(tuple(group), most))
    return tuple(trips)


def _after(task: Task, on_board: set[str]) -> set[str]:
    if not task.requests:
        return on_board
    return (on_board.difference if task.hands_over else on_board.union)(task.requests)


def _task(
    source: SiteProblem, kind: TaskKind, at: Waypoint, eta: Normal, duration: Normal, **more: Any
) -> Task:
    times = {"eta": source.start + eta.mean, "eta_sd": eta.sd, "duration": duration.mean}
    return task_at(source.travel.site, kind, at, **times, duration_sd=duration.sd, **more)


def _if_ahead(source: SiteProblem, seconds: float) -> float | None:
    return source.start + seconds if seconds > 0 else None


def _load(source: SiteProblem, load: Load) -> Task:
    return _task(
        source,
        TaskKind.LOAD,
        source.waypoints[load.leg.target],
        load.start,
        load.duration,
        requests=tuple(source.request(number).request.id for number in load.requests),
        not_before=_if_ahead(source, load.not_before),
    )


def _hand_over(source: SiteProblem, drop: Drop) -> Task:
    item, request = source.request(drop.request), source.problem.request(drop.request)
    return _task(
        source,
        TaskKind.UNLOAD if item.returns_to else TaskKind.DELIVER,
        source.waypoints[request.place],
        drop.leg.arrival,
        drop.duration,
        requests=(item.request.id,),
        not_before=_if_ahead(source, request.earliest),
        on_time=drop.on_time,
        is_further=drop.is_further,
    )


def _moves(source: SiteProblem, leg: Leg, speed: float) -> Iterator[Task]:
    travel = source.travel
    steps = travel.way(source.waypoints[leg.origin], source.waypoints[leg.target])
    # The model times whole legs. A peak slows a leg's driving and riding, and not its waits.
    waits = sum(step.wait.mean for step in steps)
    moving = travel.seconds_along(steps, speed) - waits
    eta = leg.departure
    for step in steps:
        own = travel.off_peak_seconds(step, speed) - step.wait.mean
        share = own / moving if moving > 1e-9 else 0.0
        duration = step.wait + Normal(
            share * (leg.seconds - waits), travel.variance(step.metres / speed, float(step.levels))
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
                metres=max(0.0, step.metres - doorways) / speed,
            )
            continue
        landings = travel.site.elevators[step.target.name].landings
        yield _task(
            source,
            TaskKind.ELEVATOR,
            step.target,
            eta,
            duration,
            metres=doorways / speed,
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
