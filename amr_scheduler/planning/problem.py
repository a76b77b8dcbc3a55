"""What a search is given. Times are seconds from the start of the plan; place 0 is the depot."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from itertools import groupby

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import Period
from amr_scheduler.hospital.travel import Legs

DEPOT = 0
RELOAD = 0
MAX_REQUESTS = 5_000
WEIGHT_TOLERANCE = 1e-9
"""Kilograms by which a trip may exceed a capacity, so that 0.1 and 0.2 fit into 0.3."""

Route = list[int]
"""One robot's requests, numbered from 1, with ``RELOAD`` between its trips."""


@dataclass(frozen=True)
class ProblemRequest:
    place: int
    weight: float = 0.0
    ready: float = -math.inf
    earliest: float = -math.inf
    latest: float = math.inf
    service: Normal = field(default_factory=lambda: Normal(0.0))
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

    @property
    def opens(self) -> float:
        """The moment before which it cannot be served."""
        return max(self.ready, self.earliest, 0.0)


@dataclass(frozen=True)
class ProblemRobot:
    capacity: float
    place: int = DEPOT
    free: Normal = field(default_factory=lambda: Normal(0.0))
    """When it can leave ``place``."""


@dataclass(frozen=True, eq=False)
class Problem:
    """An unlimited fleet is one robot for each request; only those in use cost anything."""

    legs: Legs
    periods: tuple[Period, ...]
    requests: tuple[ProblemRequest, ...]
    robots: tuple[ProblemRobot, ...]
    load: Normal = field(default_factory=lambda: Normal(0.0))
    robot_cost: float = 0.0
    travel_cost: float = 1.0
    service_level: float = 0.0
    """The on-time probability that every request should reach."""
    hard_windows: bool = False
    """A plan with a late request is no solution. Needs certain times and no hospital additions."""

    @property
    def shortfall_cost(self) -> float:
        """What a search is charged for missing the service level: more than it could save by it."""
        return 10_000.0 * max(1.0, self.robot_cost / 100, self.travel_cost)

    def request(self, number: int) -> ProblemRequest:
        return self.requests[number - 1]


def trips_of(route: Route) -> list[list[int]]:
    return [list(trip) for is_trip, trip in groupby(route, lambda n: n != RELOAD) if is_trip]


def route_of(trips: list[list[int]]) -> Route:
    return [number for trip in trips if trip for number in (RELOAD, *trip)][1:]
