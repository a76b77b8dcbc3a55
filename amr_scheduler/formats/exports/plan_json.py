"""A day's plan as JSON."""

from __future__ import annotations

from typing import Any

from amr_scheduler.fleet.plans.day_plan import DayPlan
from amr_scheduler.formats.exports.trip_stops import departure, stops_of
from amr_scheduler.formats.times import iso
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import Task, TaskKind, Trip


def plan_document(plan: DayPlan, site: Site) -> dict[str, Any]:
    return {
        "cost": plan.cost,
        "on_time": plan.on_time,
        "robots_used": plan.robots_used,
        "travel_seconds": plan.travel_seconds,
        "iterations": plan.solution.iterations,
        "unplanned": [remark._asdict() for remark in plan.unplanned],
        "warnings": [remark._asdict() for remark in plan.warnings],
        "robots": [
            {"name": name, "trips": [_trip(trip, plan, site) for trip in trips]}
            for name, trips in plan.trips.items()
        ],
    }


def _trip(trip: Trip, plan: DayPlan, site: Site) -> dict[str, Any]:
    return {
        "departure": _time(departure(trip), site),
        "weight": trip.weight,
        "tasks": [_task(task, site) for task in trip.tasks],
        "stops": [
            {
                "request": name,
                "place": task.place,
                "arrival": _time(task.eta, site),
                "arrival_sd": task.eta_sd,
                "on_time": task.on_time,
                "deadline": _time(plan.deadlines[name], site),
                "origin": load.place,
                "pickup": _time(load.eta, site),
            }
            for name, load, task in stops_of(trip)
        ],
    }


def _task(task: Task, site: Site) -> dict[str, Any]:
    document = {
        "id": task.id,
        "kind": task.kind.name.lower(),
        "requests": list(task.requests),
        "place": task.place,
        "floor": task.floor,
        "not_before": _time(task.not_before, site),
        "eta": _time(task.eta, site),
        "duration": task.duration,
    }
    if task.kind == TaskKind.ELEVATOR:
        document |= {
            "elevator": task.elevator,
            "from_floor": task.from_floor,
            "to_floor": task.floor,
        }
    return document


def _time(moment: float | None, site: Site) -> str | None:
    return None if moment is None else iso(moment, site.timezone)
