"""Reads a Li & Lim file: pickups and deliveries with hard windows, for the fewest vehicles."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from amr_scheduler.errors import InputError
from amr_scheduler.formats.instances.customer_table import cells_of, is_numbers, number_in
from amr_scheduler.formats.text import read_text
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import Period
from amr_scheduler.planning.problem import Problem, ProblemRequest, ProblemRobot

MAX_TASKS = 2_200

_ROUNDING = 5e-10
"""Added to each window's end, so that no order of adding distances up makes an arrival late."""
_TITLE_LINES = 20


class _Task(NamedTuple):
    number: float
    x: float
    y: float
    demand: float
    earliest: float
    latest: float
    service: float
    pickup: float
    delivery: float


def is_li_lim(path: Path) -> bool:
    """Its first numbers are the fleet's two or three, and then the depot's nine."""
    rows = [cells for _, cells in islice(_rows(path), _TITLE_LINES) if is_numbers(cells)]
    return any(len(row) == len(_Task._fields) for row in rows[1:2]) and len(rows[0]) in (2, 3, 9)


def load_li_lim(path: Path, requests: int | None = None) -> Problem:
    """Return the instance of the first ``requests`` pickups. A place's number is its task's."""
    (first, fleet), *rows = _numbers(path)
    if len(fleet) > 3 or not (fleet[0].is_integer() and fleet[0] >= 1):
        raise InputError(
            f"{path}: line {first}: must give the number of vehicles, their capacity and a speed"
        )
    tasks = _tasks(path, rows)
    pickups = [task for task in tasks if task.delivery]
    if requests is not None and requests > len(pickups):
        raise InputError(f"{path}: has {len(pickups)} requests, not {requests}; ask for fewer")
    points = np.array([complex(task.x, task.y) for task in tasks])
    legs = np.zeros((len(tasks), len(tasks), 4))
    legs[..., 0] = metres = np.abs(points[:, None] - points)
    # A vehicle costs more than any plan's distance, and a late task more than a vehicle.
    vehicle_cost = 1 + 2 * len(tasks) * float(metres.max())
    depot, converted = tasks[0], []
    for pickup in pickups[:requests]:
        drop = tasks[int(pickup.delivery)]
        origin, place = int(pickup.number), int(drop.number)
        # Whoever serves it must still be back before the depot closes.
        latest = min(drop.latest, depot.latest - drop.service - metres[place, 0]) + _ROUNDING
        loads = max(depot.earliest + metres[0, origin], pickup.earliest)
        drops = max(loads + pickup.service + metres[origin, place], drop.earliest)
        where = f"{path}: line {rows[origin][0]}"
        if pickup.demand > fleet[1]:
            raise InputError(f"{where}: demand {pickup.demand:g} is above the capacity, {fleet[1]:g}")
        if loads > pickup.latest + _ROUNDING or drops > latest:
            raise InputError(
                f"{where}: no vehicle can serve tasks {origin} and {place} in their windows and "
                "return in time; widen them"
            )
        converted.append(
            ProblemRequest(
                place,
                pickup.demand,
                ready=pickup.earliest,
                earliest=drop.earliest,
                latest=float(latest),
                service=Normal(drop.service),
                late_cost=2 * vehicle_cost,
                late_second_cost=100.0,
                origin=origin,
                loading=Normal(pickup.service),
                load_by=pickup.latest + _ROUNDING,
            )
        )
    vehicle = ProblemRobot(fleet[1], free=Normal(depot.earliest))
    return Problem(
        legs=legs,
        periods=(Period(math.inf, 1.0, 0.0),),
        requests=tuple(converted),
        robots=(vehicle,) * int(min(fleet[0], len(converted))),
        robot_cost=vehicle_cost * bool(converted),
        hard_windows=True,
    )


def _rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    lines = enumerate(read_text(path).splitlines(), 1)
    return ((line, cells) for line, text in lines if any(cells := cells_of(text)))


def _numbers(path: Path) -> list[tuple[int, list[float]]]:
    """Return the rows with their lines. Titles and headers may come before the tasks."""
    rows: list[tuple[int, list[float]]] = []
    for line, cells in _rows(path):
        if len(rows) > MAX_TASKS + 1:
            raise InputError(f"{path}: line {line}: at most {MAX_TASKS:,} tasks can be solved")
        if cells in (["EOF"], ["-1"]):
            break
        if len(rows) > 1 or is_numbers(cells):
            try:
                rows.append((line, [number_in(cell) for cell in cells]))
            except ValueError as error:
                raise InputError(f"{path}: line {line}: {error}") from error
    return rows


def _tasks(path: Path, rows: list[tuple[int, list[float]]]) -> list[_Task]:
    for expected, (line, row) in enumerate(rows):
        if len(row) != len(_Task._fields):
            names = ", ".join(_Task._fields)
            raise InputError(f"{path}: line {line}: needs 9 numbers: {names}; it has {len(row)}")
        if row[0] != expected:
            raise InputError(f"{path}: line {line}: task {expected} is expected, not {row[0]:g}")
    tasks = [_Task(*row) for _, row in rows]
    for (line, _), task in zip(rows, tasks, strict=True):
        if cause := _fault_in(task, tasks):
            raise InputError(f"{path}: line {line}: {cause}")
    return tasks


def _fault_in(task: _Task, tasks: list[_Task]) -> str | None:
    if task.latest < task.earliest or task.service < 0:
        return "the window ends before it begins, or the service time is negative"
    if not task.number:
        return "the depot has no pickup and no delivery" if task.pickup or task.delivery else None
    if bool(task.pickup) == bool(task.delivery):
        return "a task names its pickup or its delivery, and has 0 for the other"
    named = task.pickup or task.delivery
    if not (named.is_integer() and 0 < named < len(tasks)):
        return f"it names task {named:g}, which the file lacks; is the file cut short?"
    other = tasks[int(named)]
    if (other.delivery if task.pickup else other.pickup) != task.number:
        return f"it names task {named:g}, which does not name it in return"
    if task.delivery and not 0 <= task.demand == -other.demand:
        return f"a pickup's demand is 0 or more, and task {named:g} must have the negative of it"
    return None
