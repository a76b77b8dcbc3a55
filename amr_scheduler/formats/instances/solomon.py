"""Reads a Solomon file as the paper's hospital benchmark. See docs/model.md for the values."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from amr_scheduler.errors import InputError
from amr_scheduler.formats.text import read_text
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import Period
from amr_scheduler.planning.problem import MAX_REQUESTS, Problem, ProblemRequest, ProblemRobot

PERIODS = {"P1": (1.4, 3.2), "P2": (1.3, 3.0), "P3": (1.1, 2.7)}
"""Mean seconds per metre and per level: morning peak, afternoon peak, off-peak."""
MAX_LINES = 100_000

_PACE_VARIANCE, _RIDE_VARIANCE, _SERVICE_VARIANCE = 0.01, 0.25, 15.0
_FLOORS = 6
_CAPACITY = 100.0
_ROBOT_COST, _LATE_COST, _TRAVEL_COST = 100.0, 80.0, 0.1
_LARGEST = 1e9


def load_solomon(
    path: Path, period: str = "P1", requests: int | None = None, *, deterministic: bool = False
) -> Problem:
    """Return the instance of a file's first ``requests`` customers, by default all of them."""
    rows = _read_customers(path)
    count = len(rows) - 1 if requests is None else requests
    if count >= len(rows):
        raise InputError(f"{path}: has {len(rows) - 1} customers, not {count}; ask for fewer")
    if count > MAX_REQUESTS:
        raise InputError(f"{path}: at most {MAX_REQUESTS:,} customers can be solved; ask for fewer")
    spread = 0.0 if deterministic else 1.0

    # The elevator is placed by all of the file's points, whatever the instance's size.
    xy = np.array([row[1:3] for row in rows])
    elevator = complex(*(xy.min(axis=0) + xy.max(axis=0)) / 2)
    points = (xy[:, 0] + 1j * xy[:, 1])[: count + 1]
    floors = np.array([0, *(i % _FLOORS for i in range(count))])
    levels = np.abs(floors[:, None] - floors)
    to_elevator = np.abs(points - elevator)
    metres = np.where(levels, to_elevator[:, None] + to_elevator, np.abs(points[:, None] - points))
    variance = spread * (metres**2 * _PACE_VARIANCE + levels**2 * _RIDE_VARIANCE)

    return Problem(
        legs=np.stack([metres, levels, np.zeros_like(metres), variance], axis=-1),
        periods=(Period(math.inf, *PERIODS[period]),),
        requests=tuple(
            ProblemRequest(
                place=place,
                weight=weight,
                earliest=earliest,
                latest=latest,
                service=Normal(service, spread * _SERVICE_VARIANCE),
                late_cost=_LATE_COST,
            )
            for place, (*_, weight, earliest, latest, service) in enumerate(rows[1 : count + 1], 1)
        ),
        robots=(ProblemRobot(_CAPACITY),) * count,
        robot_cost=_ROBOT_COST,
        travel_cost=_TRAVEL_COST,
    )


def _read_customers(path: Path) -> list[list[float]]:
    lines = read_text(path).splitlines()
    if len(lines) > MAX_LINES:
        raise InputError(f"{path}: has more than {MAX_LINES:,} lines; keep only the first ones")
    header = next((i for i, line in enumerate(lines) if line.upper().split()[:1] == ["CUST"]), None)
    if header is None:
        raise InputError(f"{path}: is not a Solomon file: it has no 'CUST NO.' table")
    rows: list[list[float]] = []
    for number, line in enumerate(lines[header + 1 :], header + 2):
        if line.strip():
            try:
                rows.append(_customer(line, len(rows)))
            except ValueError as error:
                raise InputError(f"{path}: line {number}: {error}") from error
    if not rows:
        raise InputError(f"{path}: the customer table is empty; its first row is the depot")
    return rows


def _customer(line: str, expected: int) -> list[float]:
    row = [float(word) for word in line.split()]
    if len(row) != 7 or not all(abs(value) <= _LARGEST for value in row):
        raise ValueError(
            "needs 7 numbers: number, x, y, demand, ready time, due date, service time"
        )
    number, _, _, demand, earliest, latest, service = row
    if number != expected:
        raise ValueError(f"customer {expected} is expected here, not {number:g}")
    if not 0 <= demand <= _CAPACITY:
        raise ValueError(
            f"demand must be between 0 and the capacity, {_CAPACITY:g}, not {demand:g}"
        )
    if latest < earliest or service < 0:
        raise ValueError("the window ends before it begins, or the service time is negative")
    return row
