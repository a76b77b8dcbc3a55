"""What users see of a planned trip: when it leaves, and each request's two ends."""

from __future__ import annotations

from typing import NamedTuple

from amr_scheduler.protocol import Task, TaskKind, Trip


class TripStop(NamedTuple):
    request: str
    load: Task
    hand_over: Task


def departure(trip: Trip) -> float:
    """Return the end of its first load. A drive to that load may come before."""
    load = next(task for task in trip.tasks if task.kind == TaskKind.LOAD)
    return (load.eta or 0.0) + load.duration


def stops_of(trip: Trip) -> list[TripStop]:
    """Return them in the order of their hand-overs."""
    loads = {name: t for t in trip.tasks if t.kind == TaskKind.LOAD for name in t.requests}
    hand_overs = (task for task in trip.tasks if task.kind == TaskKind.DELIVER)
    return [TripStop(name, loads[name], task) for task in hand_overs for name in task.requests]
