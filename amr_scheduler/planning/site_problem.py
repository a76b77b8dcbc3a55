"""Turns a site's requests and robots into a problem."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import field, replace

from amr_scheduler.hospital.cargo import with_room_left
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Priority, Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.problem import (
    DEPOT,
    Problem,
    ProblemRequest,
    ProblemRobot,
    Route,
    route_of,
    trips_of,
    with_loads_joined,
)
from amr_scheduler.values import value

_OUTWEIGHING = 10.0
SLIP_FACTOR = 1.0
"""A second by which a routine item's estimate slips costs as much as so many of driving."""


@value
class OpenRequest:
    """A request that can be served, and where its item is."""

    request: Request
    deadline: float
    robot: str | None = None
    """The only robot that may serve it."""
    on_board: bool = False
    returns_to: str = ""
    """The place to which the item goes back, instead of to its destination."""
    estimate: float | None = None
    """When an item on board has been said to arrive. To be later than that has a price."""
    retry: float | None = None
    """When to come to its next stop at the soonest: it has failed there, or its trip is held."""
    limit: float | None = None
    """For a request that is late anyway: a second deadline, which outweighs all others."""


@value
class RobotStart:
    """Where a robot's current task ends, and in how many seconds."""

    name: str
    waypoint: Waypoint
    free: Normal = field(default_factory=lambda: Normal(0.0))
    held: tuple[Request, ...] = ()
    """What is on board, and cannot be delivered for now."""
    has_served: bool = False
    """That task is a hand-over."""
    home: Waypoint | None = None
    """Where it is to end up, if that is not its own home."""
    picks_up: bool = True
    range: frozenset[Waypoint] | None = None
    """Where it may stop; None is everywhere."""


class SiteProblem:
    """A problem, with the names and the clock that its numbers stand for."""

    def __init__(
        self,
        travel: Travel,
        start: float,
        requests: Sequence[OpenRequest],
        robots: Sequence[RobotStart],
        *,
        robot_cost: float = 0.0,
        service_level: float = 0.0,
        second_cost: float = 0.0,
        promise_factor: float = 0.0,
    ) -> None:
        """The last two steer a live search.

        ``second_cost`` is added to every request's cost per second until it arrives, and
        ``promise_factor`` to the factor by which an item on board counts when it is late.
        """
        site = travel.site
        self.travel, self.start, self.requests, self.robots = travel, start, requests, robots
        self.numbers = {item.request.id: number for number, item in enumerate(requests, 1)}
        places = [item.returns_to or item.request.destination for item in requests]
        places += [item.request.origin_in(site) for item in requests if not item.on_board]
        ends = [at for r in robots for at in (r.waypoint, r.home or site.home(r.name))]
        self.waypoints = list(dict.fromkeys([travel.depot, *map(site.waypoint, places), *ends]))
        self._places = {waypoint: place for place, waypoint in enumerate(self.waypoints)}
        self._robots = {robot.name: index for index, robot in enumerate(robots)}
        converted = tuple(self._request(item, second_cost, promise_factor) for item in requests)
        horizon = max((request.opens for request in converted), default=0.0) + DAY
        self.problem = Problem(
            legs=travel.legs(self.waypoints),
            periods=travel.timeline.periods(start, horizon),
            requests=converted,
            robots=tuple(map(self._robot, robots)),
            load=site.load,
            robot_cost=robot_cost,
            travel_cost=site.costs.travel_second,
            service_level=service_level,
            item=site.item or Normal(0.0),
            apart={name: category.apart_from for name, category in site.categories.items()},
            pace_variance=site.pace.variance,
        )

    def request(self, number: int) -> OpenRequest:
        return self.requests[abs(number) - 1]

    def route(self, trips: Sequence[Sequence[str]]) -> Route:
        """Return the route of trips in which an id stands for each of its request's stops.

        A pickup that has been made is left out, and one that is lacking goes just before its drop.
        """
        left = Counter(name for trip in trips for name in trip)
        named_once = {name for name, count in left.items() if count == 1}

        def stops(name: str) -> list[int]:
            number = self.numbers[name]
            left[name] -= 1
            picks = self.problem.request(number).has_pickup and (left[name] or name in named_once)
            return [-number] * bool(picks) + [number] * (not left[name])

        return route_of([[stop for name in trip for stop in stops(name)] for trip in trips])

    def trips(self, route: Route) -> list[list[str]]:
        trips = trips_of(with_loads_joined(self.problem, route))
        return [[self.request(number).request.id for number in trip] for trip in trips]

    def _robot(self, start: RobotStart) -> ProblemRobot:
        site = self.travel.site
        robot = with_room_left(site, site.robots[start.name], start.held)
        return ProblemRobot(
            robot.capacity,
            self._places[start.waypoint],
            start.free,
            has_served=start.has_served and site.item is not None,
            home=self._places[start.home or site.home(start.name)],
            speed=robot.speed,
            slots=robot.slots,
            carries=robot.carries,
            picks_up=start.picks_up,
            places=None
            if start.range is None
            else frozenset(self._places[at] for at in start.range & self._places.keys()),
        )

    def _request(
        self, item: OpenRequest, second_cost: float, promise_factor: float
    ) -> ProblemRequest:
        site, request = self.travel.site, item.request
        robot = None if item.robot is None else self._robots[item.robot]
        if item.returns_to:
            return ProblemRequest(
                self._places[site.waypoint(item.returns_to)],
                request.weight,
                earliest=self._relative(item.retry),
                service=site.loading(item.returns_to),
                second_cost=second_cost,
                robot=robot,
                on_board=True,
                further=site.item,
                slots=int(request.slots),
                category=request.category,
            )
        rule = site.priorities[Priority(request.priority)]
        origin, retry = request.origin_in(site), self._relative(item.retry)
        earliest = max(self._relative(request.earliest), retry if item.on_board else -math.inf)
        estimate = max(self._relative(item.estimate), earliest)
        problem = ProblemRequest(
            place=self._places[site.waypoint(request.destination)],
            weight=request.weight,
            ready=-math.inf if item.on_board else max(self._relative(request.ready), retry),
            earliest=earliest,
            latest=self._relative(item.deadline),
            service=site.service
            if request.service is None
            else Normal(request.service, site.service.variance),
            late_cost=(rule.factor + promise_factor * item.on_board) * site.costs.late,
            late_second_cost=rule.factor * site.costs.late_minute / 60,
            second_cost=rule.second + second_cost,
            robot=robot,
            on_board=item.on_board,
            estimate=math.inf if item.estimate is None else estimate,
            slip_cost=SLIP_FACTOR * rule.factor * site.costs.travel_second,
            origin=DEPOT if item.on_board else self._places[site.waypoint(origin)],
            loading=site.loading(origin),
            further=site.item if request.service is None else None,
            slots=int(request.slots),
            category=request.category,
        )
        if item.limit is None:
            return problem
        most = _OUTWEIGHING * max(r.factor for r in site.priorities.values())
        return replace(
            problem,
            latest=self._relative(item.limit),
            late_cost=most * site.costs.late,
            late_second_cost=most * site.costs.late_minute / 60,
            second_cost=problem.second_cost + problem.late_second_cost,
        )

    def _relative(self, moment: float | None) -> float:
        # Rounded, because the rounding error of a POSIX time depends on the date.
        return -math.inf if moment is None else round(moment - self.start, 3)
