"""The ways of giving out work that a simulation can compare."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

from amr_scheduler.fleet.plans.cycle import Proposal, Snapshot, propose
from amr_scheduler.hospital.cargo import fits
from amr_scheduler.hospital.site import Priority, Site
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.problem import DEPOT, Problem, Route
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
            if not any(assignment[robot.name]) and (trip := self._trip(snapshot, robot, due)):
                due = [item for item in due if item not in trip]
                assignment[robot.name] = _visiting_order(snapshot, robot, trip)
        return Proposal(assignment, Solution([], "dispatch", 0, 0.0))

    def _trip(
        self, snapshot: Snapshot, robot: RobotStart, due: list[OpenRequest]
    ) -> list[OpenRequest]:
        """Loads at the depot are given out at home. For pickups, a robot need not come back."""
        site = snapshot.travel.site
        body, is_home = (
            site.robots[robot.name],
            robot.waypoint == robot.home and not robot.free.mean,
        )
        trip: list[OpenRequest] = []
        for item in due:
            is_from_depot = item.request.origin_in(site) == site.depot
            if not (is_home if is_from_depot else robot.picks_up):
                if is_from_depot and not trip:
                    return []
            elif (
                _is_in_range(site, robot, item)
                and item.robot in (None, robot.name)
                and fits(
                    site, body, item.request, [*robot.held, *(other.request for other in trip)]
                )
            ):
                trip.append(item)
            if len(trip) == self.stops:
                break
        return trip

    def _is_nearly_due(self, item: OpenRequest, now: float) -> bool:
        request = item.request
        is_ready = max(request.ready or now, item.retry or now) <= now
        is_open = is_ready and (request.earliest or now) <= now + self.lead
        return is_open and item.deadline <= now + self.horizon


def _is_in_range(site: Site, robot: RobotStart, item: OpenRequest) -> bool:
    stops = item.request.origin_in(site), item.request.destination
    return robot.range is None or robot.range.issuperset(map(site.waypoint, stops))


def _urgency(item: OpenRequest) -> tuple[bool, float]:
    return item.request.priority != Priority.STAT, item.deadline


def _visiting_order(
    snapshot: Snapshot, robot: RobotStart, trip: list[OpenRequest]
) -> list[list[str]]:
    """Return the better of two orders: by urgency, or STAT first and always the nearest."""
    source = SiteProblem(snapshot.travel, snapshot.now, trip, [robot])
    problem, numbers = source.problem, range(1, len(trip) + 1)
    by_urgency: Route = []
    for number in numbers:
        if problem.request(number).has_pickup and -number not in by_urgency:
            origin = problem.place(-number)
            by_urgency += [-n for n in numbers[number - 1 :] if problem.place(-n) == origin]
        by_urgency.append(number)
    nearest = _nearest_first(problem, [_urgency(item)[0] for item in trip])
    return source.trips(min(by_urgency, nearest, key=lambda r: timetable(problem, 0, r).cost))


def _nearest_first(problem: Problem, can_wait: list[bool]) -> Route:
    period, requests = problem.periods[0], problem.requests
    seconds = problem.legs @ (period.pace, period.ride, 1.0, 0.0)
    place = DEPOT if any(r.is_from_depot for r in requests) else problem.robots[0].place
    left = [-n if request.has_pickup else n for n, request in enumerate(requests, 1)]
    route: Route = []
    while left:
        # What is at hand is done first, even for a request that can wait.
        ranks = [
            (can_wait[abs(n) - 1] and (n > 0 or way > 0), way)
            for n, way in zip(left, seconds[place, list(map(problem.place, left))], strict=True)
        ]
        route.append(stop := left.pop(ranks.index(min(ranks))))
        left += [-stop] * (stop < 0)
        place = problem.place(stop)
    return route
