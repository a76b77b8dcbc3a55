"""The ways of giving out work that a simulation can compare."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

from amr_scheduler.fleet.plans.cycle import Proposal, Snapshot, propose
from amr_scheduler.hospital.site import Priority
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search, Solution
from amr_scheduler.planning.site_problem import OpenRequest, RobotStart, SiteProblem
from amr_scheduler.planning.timetable import timetable

Policy = Callable[[Snapshot], Proposal]


def planner(search: Search, iterations: int, seconds: float | None = None) -> Policy:
    seeds = count(search.seed)
    return lambda snapshot: propose(
        snapshot, Budget(iterations, seconds), replace(search, seed=next(seeds))
    )


def greedy(snapshot: Snapshot) -> Proposal:
    """The paper's insertion alone, done afresh in each cycle."""
    return propose(snapshot, Budget(0), Search("greedy"), warm=False)


@dataclass(frozen=True)
class Dispatch:
    """Today's practice: an idle robot takes the most pressing items, and no plan looks further."""

    stops: int = 6
    """The most items on one trip."""
    horizon: float = 7200.0
    """An item is nearly due this many seconds before its deadline."""
    lead: float = 240.0
    """It goes no sooner than this many seconds before its window opens."""

    def __call__(self, snapshot: Snapshot) -> Proposal:
        assignment = dict(snapshot.assignment)
        taken = {name for trips in assignment.values() for trip in trips for name in trip}
        waiting = [item for item in snapshot.requests if item.request.id not in taken]
        due = sorted(
            (item for item in waiting if self._is_nearly_due(item, snapshot.now)), key=_urgency
        )
        for robot in snapshot.robots:
            if (
                robot.waypoint != snapshot.travel.depot
                or robot.free.mean
                or any(assignment[robot.name])
            ):
                continue
            room = snapshot.travel.site.robots[robot.name].capacity - robot.held
            trip: list[OpenRequest] = []
            for item in due:
                if (
                    len(trip) < self.stops
                    and item.request.weight <= room
                    and item.robot in (None, robot.name)
                ):
                    room -= item.request.weight
                    trip.append(item)
            if trip:
                due = [item for item in due if item not in trip]
                assignment[robot.name] = [_visiting_order(snapshot, robot, trip)]
        return Proposal(assignment, Solution([], "dispatch", 0, 0.0))

    def _is_nearly_due(self, item: OpenRequest, now: float) -> bool:
        request = item.request
        is_open = (request.ready or now) <= now and (request.earliest or now) <= now + self.lead
        return is_open and item.deadline <= now + self.horizon


def _urgency(item: OpenRequest) -> tuple[bool, float]:
    return item.request.priority != Priority.STAT, item.deadline


def _visiting_order(snapshot: Snapshot, robot: RobotStart, trip: list[OpenRequest]) -> list[str]:
    """Return the better of two orders: by urgency, or STAT first and always the nearest."""
    source = SiteProblem(snapshot.travel, snapshot.now, trip, [robot])
    problem, period = source.problem, source.problem.periods[0]
    seconds = problem.legs @ (period.pace, period.ride, 1.0, 0.0)
    by_urgency = list(range(1, len(trip) + 1))
    left, nearest, place = list(by_urgency), [], 0
    while left:
        ranks = [(_urgency(trip[n - 1])[0], seconds[place, problem.request(n).place]) for n in left]
        nearest.append(left.pop(ranks.index(min(ranks))))
        place = problem.request(nearest[-1]).place
    best = min(by_urgency, nearest, key=lambda route: timetable(problem, 0, route).cost)
    return [source.request(number).request.id for number in best]
