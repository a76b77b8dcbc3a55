"""What a search is given. Times are seconds from the start of the plan; place 0 is the depot."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import groupby

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import Period
from amr_scheduler.hospital.travel import Legs

DEPOT = 0
RELOAD = 0
MAX_REQUESTS = 5_000
_NO_TIME = Normal(0.0)

Route = list[int]
"""One robot's stops. A request's number, from 1, is its drop, and the negative is its pickup.

``RELOAD`` is between trips. A request from the depot has no pickup of its own: all those of a trip
are loaded when it begins.
"""


@dataclass(frozen=True)
class ProblemRequest:
    place: int
    weight: float = 0.0
    ready: float = -math.inf
    earliest: float = -math.inf
    latest: float = math.inf
    service: Normal = _NO_TIME
    late_cost: float = 0.0
    """Multiplies the probability of being late."""
    late_second_cost: float = 0.0
    """Multiplies the expected seconds after ``latest``."""
    second_cost: float = 0.0
    """Multiplies the expected seconds from ``opens`` until it is served."""
    robot: int | None = None
    """The only robot that may serve it."""
    on_board: bool = False
    """It is on ``robot`` already: it needs no loading, and takes up room from the start."""
    estimate: float = math.inf
    """When it has been said to be served. Only an item on board has one."""
    slip_cost: float = 0.0
    """Multiplies the seconds by which it is expected to be served later than that."""
    origin: int = DEPOT
    loading: Normal = _NO_TIME
    """At an origin other than the depot, if it is the first item of the load."""
    load_by: float = math.inf
    """To reach that origin later costs what it costs to be late."""
    further: Normal | None = None
    """In place of ``service``, right after another drop at its place."""
    slots: int = 1
    category: str = ""

    @property
    def has_pickup(self) -> bool:
        return self.origin != DEPOT and not self.on_board

    @property
    def is_from_depot(self) -> bool:
        return self.origin == DEPOT and not self.on_board

    @property
    def opens(self) -> float:
        """The moment before which it cannot be served."""
        return max(self.ready, self.earliest, 0.0)


@dataclass(frozen=True)
class ProblemRobot:
    capacity: float
    place: int = DEPOT
    free: Normal = _NO_TIME
    """When it can leave ``place``."""
    has_served: bool = False
    """It has just made a drop there."""
    home: int = DEPOT
    speed: float = 1.0
    slots: int | None = None
    carries: frozenset[str] | None = None
    """The categories that it may load; None is all."""
    picks_up: bool = True
    """It can load away from the depot."""
    places: frozenset[int] | None = None
    """Those between which it may carry; None is all."""


@dataclass(frozen=True, eq=False)
class Problem:
    """An unlimited fleet is one robot for each request; only those in use cost anything."""

    legs: Legs
    periods: tuple[Period, ...]
    requests: tuple[ProblemRequest, ...]
    robots: tuple[ProblemRobot, ...]
    load: Normal = _NO_TIME
    robot_cost: float = 0.0
    travel_cost: float = 1.0
    service_level: float = 0.0
    """The on-time probability that every request should reach."""
    hard_windows: bool = False
    """A plan with a late request is no solution. Needs certain times and no hospital additions."""
    item: Normal = _NO_TIME
    """Loading each item after the first of a load."""
    apart: Mapping[str, frozenset[str]] = field(default_factory=dict)
    """For a category, those that are never on board with it. It holds both ways."""
    pace_variance: float = 0.0
    """The part of a leg's variance, for a square metre, that depends on a robot's speed."""

    @property
    def has_pickups(self) -> bool:
        return any(request.has_pickup for request in self.requests)

    @property
    def shortfall_cost(self) -> float:
        """What a search is charged for missing the service level: more than it could save by it."""
        return 10_000.0 * max(1.0, self.robot_cost / 100, self.travel_cost)

    def request(self, number: int) -> ProblemRequest:
        return self.requests[abs(number) - 1]

    def place(self, number: int) -> int:
        """Return where a pickup or a drop is."""
        return self.request(number).origin if number < 0 else self.request(number).place


def trips_of(route: Route) -> list[list[int]]:
    return [list(trip) for is_trip, trip in groupby(route, lambda n: n != RELOAD) if is_trip]


def route_of(trips: list[list[int]]) -> Route:
    return [number for trip in trips if trip for number in (RELOAD, *trip)][1:]


def with_loads_joined(problem: Problem, route: Route) -> Route:
    """Drop each reload that only parts two pickups at one place. It is free, but takes time."""
    trips: list[list[int]] = []
    for trip in trips_of(route):
        follows = trips and max(trips[-1][-1], trip[0]) < 0
        is_alike = follows and problem.place(trips[-1][-1]) == problem.place(trip[0])
        if is_alike and not any(problem.request(number).is_from_depot for number in trip):
            trips[-1] += trip
        else:
            trips.append(trip)
    return route_of(trips)
