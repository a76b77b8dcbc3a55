"""A good dispatcher, as a baseline: it fills one trip at a time, and plans no further."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

from amr_scheduler.fleet.plans.cycle import Snapshot
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.site import Priority
from amr_scheduler.planning import _kernel
from amr_scheduler.planning.problem import Problem, Route
from amr_scheduler.planning.site_problem import OpenRequest, RobotStart, SiteProblem
from amr_scheduler.planning.timetable import timetable
from amr_scheduler.simulation.dispatch import Dispatch

_CANDIDATES = 40


@dataclass(frozen=True)
class Batch(Dispatch):
    """An idle robot takes the most pressing item, and adds others by cheapest insertion.

    It goes on while an item costs less on this trip than it would if it waited for the next.
    Costs are the model's, so a detour that delays a STAT item or makes another late is dear.
    """

    stops: int = 5
    lead: float = 420.0
    worth: float = 15.0
    """What the way to an item's places is taken to cost on another trip."""
    later: float = 600.0
    """Seconds until that trip."""
    haste: float = 0.05
    """A cost for each second until an item arrives, which keeps trips short."""
    slack: float = 1200.0
    """A trip with room left is held while all its items have so many seconds to spare."""

    def next_robot(
        self, snapshot: Snapshot, idle: list[RobotStart], most_pressing: OpenRequest
    ) -> RobotStart:
        travel = snapshot.travel
        origin = travel.site.waypoint(most_pressing.request.origin_in(travel.site))
        return min(
            idle, key=lambda r: r.free.mean + travel.seconds_along(travel.way(r.waypoint, origin))
        )

    def trip(
        self, snapshot: Snapshot, robot: RobotStart, due: list[OpenRequest]
    ) -> list[list[str]]:
        next_one = replace(robot, free=robot.free + Normal(self.later))
        items = [replace(item, robot=None) for item in due[:_CANDIDATES]]
        source = SiteProblem(
            snapshot.travel, snapshot.now, items, [robot, next_one], second_cost=self.haste
        )
        route = self._filled(source.problem)
        is_stat = due[0].request.priority == Priority.STAT
        if is_stat or len(due) >= self.stops or _spare(source.problem, route) < self.slack:
            return source.trips(route)
        return []

    def _filled(self, problem: Problem) -> Route:
        bound = _kernel.Problem(problem)

        def cost(route: Route) -> float:
            # The kernel puts a reload into a trip that has no room.
            plan = _kernel.Plan(bound, [route])
            return plan.cost if plan.routes()[0] == route else math.inf

        def cost_of_waiting(number: int) -> float:
            plan = _kernel.Plan(bound, [[], next(_insertions(problem, [], number))])
            return plan.cost - problem.travel_cost * plan.travel + self.worth

        route = next(_insertions(problem, [], 1))
        left = {n: cost_of_waiting(n) for n in range(2, len(problem.requests) + 1)}
        for _ in range(self.stops - 1):
            options = (
                (cost(longer) - saved, number, longer)
                for number, saved in left.items()
                for longer in _insertions(problem, route, number)
            )
            best, number, longer = min(options, default=(math.inf, 0, route))
            if not best < cost(route):
                break
            route = longer
            del left[number]
        return route


def _insertions(problem: Problem, route: Route, number: int) -> Iterator[Route]:
    for drop in range(len(route) + 1):
        with_drop = [*route[:drop], number, *route[drop:]]
        if not problem.request(number).has_pickup:
            yield with_drop
            continue
        for pickup in range(drop + 1):
            yield [*with_drop[:pickup], -number, *with_drop[pickup:]]


def _spare(problem: Problem, route: Route) -> float:
    drops = timetable(problem, 0, route).drops
    return min(problem.request(drop.request).latest - drop.leg.arrival.mean for drop in drops)
