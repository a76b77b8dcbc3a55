"""Checks and prices plans straight from the instance files. It imports nothing of the product."""

import math
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path
from statistics import NormalDist
from typing import NamedTuple

Routes = Sequence[Sequence[int]]

SPEEDS = {"P1": (1.4, 3.2), "P2": (1.3, 3.0), "P3": (1.1, 2.7)}


class InfeasibleError(Exception):
    pass


class Score(NamedTuple):
    cost: float
    robots: int
    service_probability: float


def check_multitrip(path: Path, routes: Routes) -> float:
    """Return a plan's distance, or raise InfeasibleError. All sums are in whole tenths."""
    import vrplib

    data = vrplib.read_instance(path, compute_edge_weights=False)
    points, windows = data["node_coord"].tolist(), (10 * data["time_window"]).tolist()
    _check_cover(routes, len(points) - 1)
    _demand(sum(map(bool, routes)) <= data["vehicles"], "too many vehicles")
    total = 0
    for route in routes:
        clock = windows[0][0]
        for trip in _trips(route):
            _demand(data["demand"][trip].sum() <= data["capacity"], f"{trip} is overloaded")
            clock = max(clock, 10 * data["release_time"][trip].max())
            for a, b in zip([0, *trip], [*trip, 0], strict=True):
                way = math.isqrt(
                    100 * sum((p - q) ** 2 for p, q in zip(points[a], points[b], strict=True))
                )
                total += way
                clock = max(clock + way, windows[b][0])
                _demand(clock <= windows[b][1], f"node {b} is reached late")
                clock += 10 * data["service_time"] * (b != 0)
    return total / 10


def check_hospital(
    path: Path,
    period: str,
    size: int,
    routes: Routes,
    spread: float = 1,
    factors: Sequence[float] = (100, 80, 0.1, 100),
) -> Score:
    """Price a plan of the hospital benchmark. A ``spread`` of 0 is the deterministic case."""
    import vrplib

    data = vrplib.read_instance(path, "solomon", compute_edge_weights=False)
    points = data["node_coord"]
    elevator = (points.min(axis=0) + points.max(axis=0)) / 2
    pace, ride = SPEEDS[period]
    robot_cost, late_cost, travel_cost, capacity = factors
    _check_cover(routes, size)
    travel = late = 0.0
    for route in routes:
        mean = variance = 0.0
        for trip in _trips(route):
            _demand(data["demand"][trip].sum() <= capacity, f"{trip} is overloaded")
            for a, b in zip([0, *trip], [*trip, 0], strict=True):
                levels = abs(max(a - 1, 0) % 6 - max(b - 1, 0) % 6)
                via = elevator if levels else points[a]
                metres = math.dist(points[a], via) + math.dist(via, points[b])
                seconds = metres * pace + levels * ride
                travel, mean = travel + seconds, mean + seconds
                variance += spread * (0.01 * metres**2 + 0.25 * levels**2)
                if b:
                    opens, due = data["time_window"][b].tolist()
                    sd = math.sqrt(variance)
                    late += NormalDist().cdf((mean - due) / sd) if sd else mean > due
                    mean, variance = _maximum(mean, sd, opens)
                    mean += float(data["service_time"][b])
                    variance += spread * 15
    robots = sum(map(bool, routes))
    return Score(
        robot_cost * robots + late_cost * late + travel_cost * travel, robots, 1 - late / size
    )


class Task(NamedTuple):
    number: int
    x: int
    y: int
    demand: int
    opens: int
    closes: int
    service: int
    pickup: int
    delivery: int


def read_li_lim(path: Path) -> tuple[int, int, list[Task]]:
    """Return the number of vehicles, their capacity, and the tasks, of which 0 is the depot."""
    head, *rows = (list(map(int, line.split())) for line in path.read_text().strip().splitlines())
    return head[0], head[1], [Task(*row) for row in rows]


def check_li_lim(path: Path, routes: Routes) -> tuple[int, float]:
    """Return a plan's vehicles and distance, or raise InfeasibleError."""
    vehicles, capacity, tasks = read_li_lim(path)
    _check_cover(routes, len(tasks) - 1)
    used = [route for route in routes if route]
    _demand(len(used) <= vehicles, "too many vehicles")
    total = 0.0
    for route in used:
        clock, on_board = float(tasks[0].opens), set()
        for a, b in zip([0, *route], [*route, 0], strict=True):
            way = math.dist(tasks[a][1:3], tasks[b][1:3])
            total, clock = total + way, max(clock + way, tasks[b].opens)
            _demand(clock <= tasks[b].closes + 1e-9, f"task {b} is reached late")
            clock += tasks[b].service
            if tasks[b].pickup:
                _demand(tasks[b].pickup in on_board, f"task {b} delivers what is not on board")
                on_board.remove(tasks[b].pickup)
            elif b:
                on_board.add(b)
            _demand(sum(tasks[n].demand for n in on_board) <= capacity, f"task {b} overloads")
    return len(used), total


def _maximum(mean: float, sd: float, limit: float) -> tuple[float, float]:
    if not sd:
        return max(mean, limit), 0.0
    z = (mean - limit) / sd
    first = z * NormalDist().cdf(z) + NormalDist().pdf(z)
    second = (z * z + 1) * NormalDist().cdf(z) + z * NormalDist().pdf(z)
    return limit + sd * first, sd * sd * max(second - first * first, 0.0)


def _trips(route: Sequence[int]) -> list[list[int]]:
    return [list(trip) for is_trip, trip in groupby(route, bool) if is_trip]


def _check_cover(routes: Routes, size: int) -> None:
    served = sorted(customer for route in routes for customer in route if customer)
    _demand(served == list(range(1, size + 1)), "not every customer is served exactly once")


def _demand(condition: bool, otherwise: str) -> None:
    if not condition:
        raise InfeasibleError(otherwise)
