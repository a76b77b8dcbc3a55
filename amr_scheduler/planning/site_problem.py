"""Turns a site's requests and robots into a problem."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import DAY, periods_from
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Priority, Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.problem import Problem, ProblemRequest, ProblemRobot

_OUTWEIGHING = 10.0
SLIP_FACTOR = 1.0
"""A second by which a routine item's estimate slips costs as much as so many of driving."""


@dataclass(frozen=True)
class OpenRequest:
    """A request that can be served, and where its item is."""

    request: Request
    deadline: float
    robot: str | None = None
    """The only robot that may serve it."""
    on_board: bool = False
    returning: bool = False
    """The item goes back to the depot instead."""
    estimate: float | None = None
    """When an item on board has been said to arrive. To be later than that has a price."""
    retry: float | None = None
    """When to come back to a destination that could not be reached."""
    limit: float | None = None
    """For a request that is late anyway: a second deadline, which outweighs all others."""


@dataclass(frozen=True)
class RobotStart:
    """Where a robot's current task ends, and in how many seconds."""

    name: str
    waypoint: Waypoint
    free: Normal = field(default_factory=lambda: Normal(0.0))
    held: float = 0.0
    """Kilograms on board that cannot be delivered for now."""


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
        destinations = [
            site.waypoint(site.depot if i.returning else i.request.destination) for i in requests
        ]
        self.waypoints = list(
            dict.fromkeys([travel.depot, *destinations, *(robot.waypoint for robot in robots)])
        )
        self._places = {waypoint: place for place, waypoint in enumerate(self.waypoints)}
        self._robots = {robot.name: index for index, robot in enumerate(robots)}
        converted = tuple(self._request(item, second_cost, promise_factor) for item in requests)
        horizon = max((request.opens for request in converted), default=0.0) + DAY
        self.problem = Problem(
            legs=travel.legs(self.waypoints),
            periods=periods_from(site, start, horizon),
            requests=converted,
            robots=tuple(
                ProblemRobot(
                    site.robots[r.name].capacity - r.held, self._places[r.waypoint], r.free
                )
                for r in robots
            ),
            load=site.load,
            robot_cost=robot_cost,
            travel_cost=site.costs.travel_second,
            service_level=service_level,
        )

    def request(self, number: int) -> OpenRequest:
        return self.requests[number - 1]

    def _request(
        self, item: OpenRequest, second_cost: float, promise_factor: float
    ) -> ProblemRequest:
        site, request = self.travel.site, item.request
        robot = None if item.robot is None else self._robots[item.robot]
        if item.returning:
            return ProblemRequest(
                self._places[site.waypoint(site.depot)],
                request.weight,
                service=site.load,
                second_cost=second_cost,
                robot=robot,
                on_board=True,
            )
        rule = site.priorities[Priority(request.priority)]
        earliest = max(self._relative(request.earliest), self._relative(item.retry))
        estimate = max(self._relative(item.estimate), earliest)
        problem = ProblemRequest(
            place=self._places[site.waypoint(request.destination)],
            weight=request.weight,
            ready=self._relative(None if item.on_board else request.ready),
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
