"""Reads a Solomon file as the paper's hospital benchmark. See docs/model.md for the values."""

from __future__ import annotations

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from amr_scheduler.errors import InputError
from amr_scheduler.formats.instances.customer_table import read_table
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import Period
from amr_scheduler.planning.problem import MAX_REQUESTS, Problem, ProblemRequest, ProblemRobot

PERIODS = {"P1": (1.4, 3.2), "P2": (1.3, 3.0), "P3": (1.1, 2.7)}
"""Mean seconds per metre and per level: morning peak, afternoon peak, off-peak."""

_PACE_VARIANCE, _RIDE_VARIANCE, _SERVICE_VARIANCE = 0.01, 0.25, 15.0
_FLOORS = 6


class Factors(NamedTuple):
    """What the paper does not state: its three cost factors, and what a robot carries."""

    robot_cost: float = 100.0
    late_cost: float = 80.0
    travel_cost: float = 0.1
    capacity: float = 100.0


USUAL_FACTORS = Factors()


def load_solomon(
    path: Path,
    period: str = "P1",
    requests: int | None = None,
    *,
    deterministic: bool = False,
    factors: Factors = USUAL_FACTORS,
) -> Problem:
    """Return the instance of a file's first ``requests`` customers, by default all of them."""
    rows = _read_customers(path, requests, factors.capacity)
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
                late_cost=factors.late_cost,
            )
            for place, (*_, weight, earliest, latest, service) in enumerate(rows[1 : count + 1], 1)
        ),
        robots=(ProblemRobot(factors.capacity),) * count,
        robot_cost=factors.robot_cost,
        travel_cost=factors.travel_cost,
    )


def _read_customers(path: Path, requests: int | None, capacity: float) -> list[list[float]]:
    table = read_table(path)
    number, _, _, demand, *_ = table[0][1]
    # Some copies call the depot 1. A first row with a demand is a customer, whose depot is missing.
    first = int(number == 1 and not demand)
    for expected, (line, row) in enumerate(table, first):
        is_wanted = requests is None or expected - first <= requests
        if cause := _fault_in(row, expected, capacity if is_wanted else math.inf):
            raise InputError(f"{path}: line {line}: {cause}")
    return [row for _, row in table]


def _fault_in(row: list[float], expected: int, capacity: float) -> str | None:
    number, _, _, demand, earliest, latest, service = row
    if number != expected:
        who = (
            f"customer {expected}" if expected else "the depot, numbered 0 or 1, without a demand,"
        )
        return f"{who} is expected here, not {number:g}"
    if demand < 0:
        return f"demand must be 0 or more, not {demand:g}"
    if demand > capacity:
        return f"demand must be at most the capacity, {capacity:g}, not {demand:g}"
    if latest < earliest or service < 0:
        return "the window ends before it begins, or the service time is negative"
    return None
