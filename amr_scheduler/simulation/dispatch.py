"""The simplest baseline: an idle robot takes the most pressing items."""

from __future__ import annotations

from dataclasses import dataclass

from amr_scheduler.fleet.plans.cycle import Proposal, Snapshot
from amr_scheduler.hospital.cargo import fits
from amr_scheduler.hospital.site import Priority, Site
from amr_scheduler.planning.problem import DEPOT, Problem, Route
from amr_scheduler.planning.search import Solution
from amr_scheduler.planning.site_problem import OpenRequest, RobotStart, SiteProblem
from amr_scheduler.planning.timetable import timetable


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
        idle = [robot for robot in snapshot.robots if not any(assignment[robot.name])]
        while idle and due:
            idle.remove(robot := self.next_robot(snapshot, idle, due[0]))
            if not (own := _within_reach(snapshot, robot, due)):
                continue
            assignment[robot.name] = trips = self.trip(snapshot, robot, own)
            taken = {name for trip in trips for name in trip}
            due = [item for item in due if item.request.id not in taken]
        return Proposal(assignment, Solution([], "dispatch", 0, 0.0))

    def next_robot(
        self, snapshot: Snapshot, idle: list[RobotStart], most_pressing: OpenRequest
    ) -> RobotStart:
        return idle[0]

    def trip(
        self, snapshot: Snapshot, robot: RobotStart, due: list[OpenRequest]
    ) -> list[list[str]]:
        """Return an idle robot's next stops, given what it could take, the most pressing first."""
        site = snapshot.travel.site
        trip: list[OpenRequest] = []
        for item in due:
            on_board = [*robot.held, *(other.request for other in trip)]
            if fits(site, site.robots[robot.name], item.request, on_board):
                trip.append(item)
            if len(trip) == self.stops:
                break
        return _visiting_order(snapshot, robot, trip)

    def _is_nearly_due(self, item: OpenRequest, now: float) -> bool:
        request = item.request
        is_ready = max(request.ready or now, item.retry or now) <= now
        is_open = is_ready and (request.earliest or now) <= now + self.lead
        return is_open and item.deadline <= now + self.horizon


def _within_reach(
    snapshot: Snapshot, robot: RobotStart, due: list[OpenRequest]
) -> list[OpenRequest]:
    """Loads at the depot are given out at home. For pickups, a robot need not come back."""
    site, own = snapshot.travel.site, list[OpenRequest]()
    is_home = robot.waypoint == robot.home and not robot.free.mean
    for item in due:
        is_from_depot = item.request.origin_in(site) == site.depot
        if not (is_home if is_from_depot else robot.picks_up):
            if is_from_depot and not own:
                return []
        elif (
            _is_in_range(site, robot, item)
            and item.robot in (None, robot.name)
            and fits(site, site.robots[robot.name], item.request, robot.held)
        ):
            own.append(item)
    return own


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
