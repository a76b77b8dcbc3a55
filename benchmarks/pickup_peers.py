"""PyVRP and VROOM on a Li & Lim file. Each returns routes of task numbers."""

import math
import time
from datetime import timedelta
from pathlib import Path

import numpy as np

from benchmarks.checker import Task, read_li_lim

SCALE = 1000
"""Both need whole numbers. Ways are rounded up, so their plans keep the true windows."""
VEHICLE_COST = 2000
"""In units of distance. Neither has 'fewest vehicles first', and this stands in for it."""


def _ways(tasks: list[Task]) -> np.ndarray:
    return np.array([[math.ceil(SCALE * math.dist(a[1:3], b[1:3])) for b in tasks] for a in tasks])


def with_pyvrp(path: Path, seconds: float, seed: int) -> list[list[int]]:
    import pyvrp

    vehicles, capacity, tasks = read_li_lim(path)
    model, depot = pyvrp.Model(), tasks[0]
    locations = [model.add_location(task.x, task.y) for task in tasks]
    model.add_depot(locations[0])
    shift = {"tw_early": SCALE * depot.opens, "tw_late": SCALE * depot.closes}
    model.add_vehicle_type(vehicles, [capacity], fixed_cost=SCALE * VEHICLE_COST, **shift)
    pickups = [task for task in tasks if task.delivery]
    for pickup in pickups:
        times = {
            f"{side}_{name}": SCALE * value
            for side, task in (("pickup", pickup), ("delivery", tasks[pickup.delivery]))
            for name, value in zip(("tw_early", "tw_late", "service_duration"), task[4:7], strict=True)
        }
        ends = locations[pickup.number], locations[pickup.delivery]
        model.add_shipment(*ends, amount=[pickup.demand], **times)
    for (a, b), way in np.ndenumerate(_ways(tasks)):
        model.add_edge(locations[a], locations[b], distance=int(way), duration=int(way))
    data, end = model.data(), time.process_time() + seconds
    best = pyvrp.solve(data, lambda _: time.process_time() >= end, seed, collect_stats=False).best
    sides = {pyvrp.ActivityType.PICKUP: "number", pyvrp.ActivityType.DELIVERY: "delivery"}
    return [
        [getattr(pickups[stop.idx], sides[stop.type]) for stop in route if stop.type in sides]
        for route in best.routes()
    ]


def with_vroom(path: Path, seconds: float, seed: int) -> list[list[int]]:
    """At its highest level of exploration. It has no seed, and may end before the limit."""
    import vroom

    vehicles, capacity, tasks = read_li_lim(path)
    windows = [vroom.TimeWindow(SCALE * task.opens, SCALE * task.closes) for task in tasks]
    steps = [
        vroom.ShipmentStep(n, n, default_service=SCALE * task.service, time_windows=[windows[n]])
        for n, task in enumerate(tasks)
    ]
    problem, costs = vroom.Input(), vroom.VehicleCosts(fixed=SCALE * VEHICLE_COST)
    problem.set_durations_matrix("car", _ways(tasks).astype(np.uint32))
    for number in range(vehicles):
        problem.add_vehicle(
            vroom.Vehicle(number, 0, 0, capacity=[capacity], time_window=windows[0], costs=costs)
        )
    for task in tasks:
        if task.delivery:
            amount = vroom.Amount([task.demand])
            problem.add_shipment(steps[task.number], steps[task.delivery], amount=amount)
    table = problem.solve(5, nb_threads=1, timeout=timedelta(seconds=seconds)).routes
    routes: dict[int, list[int]] = {}
    for vehicle, kind, number in zip(table.vehicle_id, table.type, table.id, strict=True):
        if kind in ("pickup", "delivery"):
            routes.setdefault(vehicle, []).append(int(number))
    return list(routes.values())
