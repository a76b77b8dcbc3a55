"""The cost model, written to be read. Users see its figures, and tests hold the kernel to it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import travel_seconds
from amr_scheduler.planning.problem import DEPOT, Problem, Route, trips_of

RESERVE = 120.0
"""Seconds of delay that a postponed trip must still be able to absorb."""

# What counts as nothing measurable when a trip is postponed.
_NEGLIGIBLE_COST = 1e-3
_NEGLIGIBLE_SECONDS = 0.01


class Leg(NamedTuple):
    origin: int
    target: int
    departure: Normal
    arrival: Normal

    @property
    def seconds(self) -> float:
        return self.arrival.mean - self.departure.mean


class Load(NamedTuple):
    leg: Leg
    not_before: float
    start: Normal
    end: Normal


class Stop(NamedTuple):
    request: int
    leg: Leg
    start: Normal
    end: Normal
    on_time: float
    lateness_cost: float
    shortfall: float
    """The charge for missing the service level. It steers searches and is in no reported cost."""


class TripTimes(NamedTuple):
    load: Load | None
    """None if all of the trip's items are on board already."""
    stops: list[Stop]

    @property
    def penalty(self) -> float:
        return sum(stop.lateness_cost + stop.shortfall for stop in self.stops)


@dataclass(frozen=True)
class Timetable:
    """One robot's times and their cost."""

    trips: list[TripTimes]
    home: Leg
    cost: float
    travel_seconds: float

    @property
    def stops(self) -> list[Stop]:
        return [stop for trip in self.trips for stop in trip.stops]

    @property
    def objective(self) -> float:
        """What searches minimise."""
        return self.cost + sum(stop.shortfall for stop in self.stops)


def timetable(problem: Problem, robot: int, route: Route, *, postpone: bool = False) -> Timetable:
    """Time one robot's route. With ``postpone``, trips wait at the depot instead of at a ward."""
    place, free = problem.robots[robot].place, problem.robots[robot].free
    trips = []
    for numbers in trips_of(route):
        trip = _time_trip(problem, place, free, numbers)
        if postpone:
            trip = _postponed(problem, trip)
        trips.append(trip)
        place, free = trip.stops[-1].leg.target, trip.stops[-1].end
    home = _leg(problem, place, DEPOT, free)

    stops = [stop for trip in trips for stop in trip.stops]
    legs = [home, *(stop.leg for stop in stops), *(trip.load.leg for trip in trips if trip.load)]
    travel = sum(leg.seconds for leg in legs)
    cost = (
        problem.robot_cost * bool(trips)
        + sum(stop.lateness_cost for stop in stops)
        + problem.travel_cost * travel
    )
    return Timetable(trips, home, cost, travel)


def timetables(problem: Problem, routes: Sequence[Route]) -> list[Timetable]:
    return [timetable(problem, robot, route) for robot, route in enumerate(routes)]


def service_probability(tables: Sequence[Timetable]) -> float:
    """Return the mean on-time probability of the requests: the paper's ``r``."""
    chances = [stop.on_time for table in tables for stop in table.stops]
    return sum(chances) / len(chances) if chances else 1.0


def _leg(problem: Problem, origin: int, target: int, departure: Normal) -> Leg:
    metres, levels, wait, variance = problem.legs[origin, target].tolist()
    seconds = travel_seconds(problem.periods, departure.mean, metres, levels, wait)
    return Leg(origin, target, departure, departure + Normal(seconds, variance))


def _time_trip(
    problem: Problem, place: int, free: Normal, numbers: list[int], not_before: float = -math.inf
) -> TripTimes:
    load = None
    if ready := [r.ready for r in map(problem.request, numbers) if not r.on_board]:
        not_before = max(not_before, *ready)
        leg = _leg(problem, place, DEPOT, free)
        start = leg.arrival.at_least(not_before)
        load = Load(leg, not_before, start, start + problem.load)
        place, free = DEPOT, load.end
    stops = []
    for number in numbers:
        stops.append(_stop(problem, place, free, number))
        place, free = stops[-1].leg.target, stops[-1].end
    return TripTimes(load, stops)


def _stop(problem: Problem, place: int, free: Normal, number: int) -> Stop:
    request = problem.request(number)
    leg = _leg(problem, place, request.place, free)
    start = leg.arrival.at_least(request.earliest)
    late = leg.arrival.chance_after(request.latest)
    lateness_cost = (
        request.late_cost * late
        + request.late_second_cost * leg.arrival.expected_after(request.latest)
        + request.second_cost * (start.mean - request.opens)
        + request.slip_cost * max(start.mean - request.estimate, 0.0)
    )
    missing = late - (1 - problem.service_level)
    shortfall = problem.shortfall_cost * (1 + missing) if missing > 0 else 0.0
    return Stop(number, leg, start, start + request.service, 1 - late, lateness_cost, shortfall)


def _postponed(problem: Problem, trip: TripTimes) -> TripTimes:
    """Load a trip as late as it can be without ending later or adding to its lateness.

    Travel costs are left out of that test. They would park a robot at a ward for hours merely to
    have it drive there before a peak.
    """
    if trip.load is None:
        return trip
    leg, numbers = trip.load.leg, [stop.request for stop in trip.stops]

    def loaded_at(moment: float) -> TripTimes:
        return _time_trip(problem, leg.origin, leg.departure, numbers, moment)

    def is_harmless(moment: float) -> bool:
        return (
            loaded_at(moment).stops[-1].end.mean <= trip.stops[-1].end.mean + _NEGLIGIBLE_SECONDS
            and loaded_at(moment + RESERVE).penalty <= trip.penalty + _NEGLIGIBLE_COST
        )

    soonest = low = trip.load.start.mean
    high = low + sum(stop.start.mean - stop.leg.arrival.mean for stop in trip.stops)
    while high - low > 1.0:
        middle = (low + high) / 2
        low, high = (middle, high) if is_harmless(middle) else (low, middle)
    return loaded_at(low) if low > soonest else trip
