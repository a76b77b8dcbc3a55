"""Synthetic problems for the planner's tests."""

import math
from dataclasses import replace
from pathlib import Path
from random import Random
from runpy import run_path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import Period
from amr_scheduler.planning.problem import (
    RELOAD,
    Problem,
    ProblemRequest,
    ProblemRobot,
    trips_of,
)
from amr_scheduler.planning.timetable import timetables

DATA = Path(__file__).parents[3] / "shared" / "data"
# From its file: with the checkout's root on the path, the source would shadow the built package.
checker = SimpleNamespace(**run_path(Path(__file__).parents[2] / "benchmarks" / "checker.py"))
STEADY = (Period(math.inf, 1.0, 0.0),)


def public(name):
    """Return a public instance's path, or skip the test."""
    if not (DATA / name).exists():
        pytest.skip(f"the public instance {name} is not in ../shared/data")
    return DATA / name


def for_seeds(examples):
    """Run a test on the same arbitrary seeds every time."""
    repeatable = settings(max_examples=examples, derandomize=True, deadline=None, database=None)
    return lambda test: repeatable(given(seed=st.integers(0, 2**32))(test))


def corridor(positions, requests, robots=1, capacity=100.0, variance=0.0, **fields):
    """Return a problem on one straight corridor, driven at 1 m/s. The depot is at 0."""
    at = np.array([0.0, *positions])
    legs = np.zeros((len(at), len(at), 4))
    legs[..., 0] = np.abs(at[:, None] - at)
    legs[..., 3] = variance * legs[..., 0]
    if isinstance(robots, int):
        robots = (ProblemRobot(capacity),) * robots
    return Problem(legs, fields.pop("periods", STEADY), tuple(requests), tuple(robots), **fields)


def hospital(seed, size=None):
    """Return a problem with every addition to the paper's model. Most seeds have pickups."""
    problem = from_the_depot(seed, size)
    return with_pickups(problem, seed) if seed % 3 else problem


def with_pickups(problem, seed):
    random = Random(-seed)
    choice, chance = random.choice, lambda p: random.random() < p
    item = choice([None, Normal(8, 9)])
    robots = [
        replace(
            robot,
            has_served=chance(0.5),
            home=choice([0, random.randrange(7)]),
            speed=choice([1, 0.7, 1.3]),
            slots=choice([None, 3, 5]),
        )
        for robot in problem.robots
    ]
    tied = {request.robot for request in problem.requests if not request.on_board}
    for index in set(range(1, len(robots))) - tied:
        carries = choice([None, frozenset({"medicine", "waste"})])
        robots[index] = replace(robots[index], carries=carries, picks_up=chance(0.7))
    requests = [
        replace(
            request,
            place=(place := choice([request.place, 1, 2])),
            origin=choice([0, *(n for n in (1, 3, random.randrange(7)) if n != place)]),
            loading=Normal(30, 60),
            further=item,
            slots=choice([0, 1, 1, 2]),
            category=choice(["", "medicine", "meal", "waste", "isotope"]),
        )
        for request in problem.requests
    ]
    apart = {"waste": {"medicine", "meal"}, "medicine": {"waste"}, "meal": {"waste"}}
    return replace(
        problem,
        requests=tuple(requests),
        robots=tuple(robots),
        item=item or Normal(0),
        apart=apart | {"isotope": {"isotope"}},
        pace_variance=0.01,
    )


def from_the_depot(seed, size=None):
    random = Random(seed)
    uniform, chance = random.uniform, lambda p: random.random() < p
    points = np.array([complex(uniform(0, 90), uniform(0, 40)) for _ in range(7)])
    floors = np.array([random.randrange(3) for _ in points])
    levels = np.abs(floors[:, None] - floors)
    metres = np.where(levels, abs(points[:, None]) + abs(points), abs(points[:, None] - points))
    variance = 0.01 * metres**2 + 100.0 * (levels > 0)
    robots = [
        ProblemRobot(random.choice([20, 30]), random.randrange(7), Normal(uniform(0, 200), 50))
        if chance(0.6)
        else ProblemRobot(30)
        for _ in range(random.randint(1, 4))
    ]
    carried, requests = [0.0] * len(robots), []
    for _ in range(size or random.randint(1, 14)):
        weight, factor = uniform(0, 16), random.choice([1, 1, 3, 10])
        robot = random.randrange(len(robots)) if chance(0.3) else None
        on_board = robot is not None and chance(0.6) and carried[robot] + weight <= 20
        if on_board:
            carried[robot] += weight
        opens = uniform(-200, 1500)
        requests.append(
            ProblemRequest(
                place=random.randrange(7),
                weight=weight,
                ready=opens - uniform(0, 300) if chance(0.5) and not on_board else -math.inf,
                earliest=opens if chance(0.5) else -math.inf,
                latest=opens + uniform(100, 900) if chance(0.9) else math.inf,
                service=Normal(uniform(0, 60), uniform(0, 200)),
                late_cost=200.0 * factor,
                late_second_cost=factor / 6,
                second_cost=0.5 * (factor == 10),
                robot=robot,
                on_board=on_board,
                estimate=opens + 100 if on_board else math.inf,
                slip_cost=0.1 * factor,
            )
        )
    return Problem(
        legs=np.stack([metres, levels, 20.0 * (levels > 0), variance], axis=-1),
        periods=(Period(300, 1.1, 2.7), Period(900, 1.6, 3.2), Period(math.inf, 1.1, 2.7)),
        requests=tuple(requests),
        robots=tuple(robots),
        load=Normal(40, 100),
        robot_cost=random.choice([0.0, 150.0]),
        travel_cost=0.1,
        service_level=random.choice([0.0, 0.9]),
    )


def shuffled_routes(problem, seed):
    """Return arbitrary routes, which may overload a robot."""
    random = Random(seed)
    routes = [[] for _ in problem.robots]
    for number in random.sample(range(1, len(problem.requests) + 1), len(problem.requests)):
        robot = problem.request(number).robot
        route = random.choice(routes) if robot is None else routes[robot]
        route += [RELOAD, number] if random.random() < 0.3 else [number]
        if problem.request(number).has_pickup:
            route.insert(max(0, len(route) - random.choice([1, 1, 2, 3, 6])), -number)
    return routes


def objective(problem, routes):
    return sum(table.objective for table in timetables(problem, routes))


def overloads(problem, robot, route):
    """Tell whether the robot loads what it may not, or what it has no room for."""
    body, numbers = problem.robots[robot], range(1, len(problem.requests) + 1)
    on_board = {n for n in numbers if problem.request(n).on_board}
    on_board = {n for n in on_board if problem.request(n).robot == robot}
    for trip in trips_of(route):
        for stop in [-n for n in trip if problem.request(n).is_from_depot] + trip:
            if stop > 0:
                on_board.remove(stop)
                continue
            new, others = problem.request(stop), [problem.request(n) for n in on_board]
            on_board.add(-stop)
            if (
                sum(r.weight for r in (new, *others)) > body.capacity + 1e-6
                or sum(r.slots for r in (new, *others)) > (body.slots or math.inf)
                or {r.category for r in others} & set(problem.apart.get(new.category, ()))
                or (body.carries is not None and new.category not in body.carries)
                or (new.has_pickup and not body.picks_up)
            ):
                return True
    return False


def assert_valid(problem, routes):
    """Every request is served once, by a robot that may serve it and has room for it."""
    assert len(routes) == len(problem.robots)
    numbers = range(1, len(problem.requests) + 1)
    pickups = [-number for number in numbers if problem.request(number).has_pickup]
    stops = [stop for route in routes for stop in route if stop != RELOAD]
    assert sorted(stops) == sorted([*numbers, *pickups])
    for robot, route in enumerate(routes):
        assert all(problem.request(n).robot in (None, robot) for n in route if n != RELOAD)
        assert not overloads(problem, robot, route)


def li_lim_text(size, seed=0, vehicles=25, capacity=60):
    """Return a synthetic Li & Lim file. Each request can be served by a vehicle of its own."""
    random = Random(seed)
    numbers = random.sample(range(1, 2 * size + 1), 2 * size)
    rows = [(0, 25, 25, 0, 0, 900, 0, 0, 0)]
    for pickup, drop in zip(numbers[::2], numbers[1::2], strict=True):
        demand, opens, width = (
            random.randint(5, 40),
            random.randint(40, 450),
            random.randint(30, 200),
        )
        a, b = ((random.randint(0, 50), random.randint(0, 50)) for _ in range(2))
        rows.append((pickup, *a, demand, opens, opens + width, 10, 0, drop))
        rows.append((drop, *b, -demand, opens + 50, opens + 90 + width, 10, pickup, 0))
    return "".join(
        "\t".join(map(str, row)) + "\n" for row in [(vehicles, capacity, 1), *sorted(rows)]
    )


def li_lim_file(folder, *arguments, **options):
    path = folder / "pickups.txt"
    path.write_text(li_lim_text(*arguments, **options))
    return path


def solomon_text(customers):
    """Write rows of x, y, demand, ready time, due date and service time. The depot is first."""
    head = "SYNTHETIC\n\nVEHICLE\nNUMBER CAPACITY\n25 200\n\nCUSTOMER\n"
    head += "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME\n\n"
    return head + "".join(f"{n} {' '.join(map(str, row))}\n" for n, row in enumerate(customers))


def solomon_file(folder, size, seed=0):
    random = Random(seed)
    customers = [(40, 50, 0, 0, 1000, 0)]
    for _ in range(size):
        x, y, opens = random.randint(0, 90), random.randint(0, 90), random.randint(0, 500)
        customers.append((x, y, random.randint(5, 50), opens, opens + random.randint(30, 300), 10))
    path = folder / "synthetic.txt"
    path.write_text(solomon_text(customers))
    return path


def vrplib_text(size, seed=0, vehicles=3):
    """Return a synthetic multi-trip file. Each customer can be served by a vehicle of its own."""
    random = Random(seed)
    nodes = [((25, 25), (0,), (0, 1000), (0,))]
    for _ in range(size):
        xy, opens = (random.randint(0, 50), random.randint(0, 50)), random.randint(40, 600)
        window = (opens, opens + random.randint(20, 250))
        nodes.append((xy, (random.randint(5, 50),), window, (random.randint(0, opens - 40),)))
    lines = ["NAME: synthetic", "TYPE: MTVRPTWR", "EDGE_WEIGHT_TYPE: EUC_2D"]
    lines += [
        f"DIMENSION: {size + 1}",
        f"VEHICLES: {vehicles}",
        "CAPACITY: 100",
        "SERVICE_TIME: 10",
    ]
    for column, name in enumerate(("NODE_COORD", "DEMAND", "TIME_WINDOW", "RELEASE_TIME")):
        lines.append(f"{name}_SECTION")
        lines += [" ".join(map(str, (n, *node[column]))) for n, node in enumerate(nodes, 1)]
    lines += ["VEHICLES_RELOAD_DEPOT_SECTION", *(f"{n + 1} 1" for n in range(vehicles))]
    return "\n".join([*lines, "DEPOT_SECTION", "1", "EOF", ""])


def vrplib_file(folder, *arguments, **options):
    path = folder / "synthetic.vrp"
    path.write_text(vrplib_text(*arguments, **options))
    return path
