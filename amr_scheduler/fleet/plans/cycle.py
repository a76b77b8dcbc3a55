"""One planning cycle. It works on a snapshot, so it can run on any thread."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search, Solution, solve
from amr_scheduler.planning.site_problem import OpenRequest, RobotStart, SiteProblem

MIN_GAIN = 1.0
"""A plan is changed only to save more than this, so that robots do not dither."""
PROMPTNESS = 0.002
"""A cost per second until delivery, just enough to prefer an idle robot to an equal later trip."""
HASTE = 0.005
"""What is added to that for each request that a robot can expect within an hour.

Work that is done early leaves room for those.
"""
PROMISE_FACTOR = 6.0
"""Makes it dear to break a promise given at loading, yet cheaper than a late STAT item."""

Assignment = Mapping[str, list[list[str]]]
"""For each robot, the stops of each of its trips, as ``SiteProblem.route`` reads them."""


@dataclass(frozen=True)
class Snapshot:
    travel: Travel
    now: float
    requests: Sequence[OpenRequest]
    robots: Sequence[RobotStart]
    assignment: Assignment
    service_level: float
    expected: float = 0.0
    """Requests within an hour."""


@dataclass(frozen=True)
class Proposal:
    assignment: Assignment
    solution: Solution


def propose(snapshot: Snapshot, budget: Budget, search: Search, *, warm: bool = True) -> Proposal:
    """Improve on the snapshot's plan. Robots cost nothing here: they are there already."""
    source = SiteProblem(
        snapshot.travel,
        snapshot.now,
        snapshot.requests,
        snapshot.robots,
        service_level=snapshot.service_level,
        second_cost=PROMPTNESS + HASTE * snapshot.expected / max(len(snapshot.robots), 1),
        promise_factor=PROMISE_FACTOR,
    )
    start = [source.route(snapshot.assignment[robot.name]) for robot in snapshot.robots]
    solution = solve(
        source.problem, budget, search, start=start if warm else None, min_gain=MIN_GAIN
    )
    assignment = {
        robot.name: source.trips(route)
        for robot, route in zip(snapshot.robots, solution.routes, strict=True)
    }
    return Proposal(assignment, solution)
