"""The cost model, written to be read. Users see its figures, and tests hold the kernel to it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.periods import travel_seconds
from amr_scheduler.planning.problem import DEPOT, Problem, ProblemRequest, Route, trips_of


class Leg(NamedTuple):
    origin: int
    target: int
    departure: Normal
    arrival: Normal

    @property
    def seconds(self) -> float:
        return self.arrival.mean - self.departure.mean


class Load(NamedTuple):
    requests: tuple[int, ...]
    leg: Leg
    not_before: float
    start: Normal
    end: Normal
    duration: Normal
    lateness_cost: float
    shortfall: float


class Drop(NamedTuple):
    request: int
    leg: Leg
    start: Normal
    end: Normal
    duration: Normal
    is_further: bool
    on_time: float
    lateness_cost: float
    shortfall: float
    """The charge for missing the service level. It steers searches and is in no reported cost."""


class TripTimes(NamedTuple):
    stops: list[Load | Drop]
    rest: Leg | None = None
    """The way home, if the robot waits there before it sets out."""

    @property
    def penalty(self) -> float:
        return sum(stop.lateness_cost + stop.shortfall for stop in self.stops)


@dataclass(frozen=True)
class Timetable:
    """One robot's times and their cost."""

    robot: int
    trips: list[TripTimes]
    home: Leg
    cost: float
    travel_seconds: float

    @property
    def stops(self) -> list[Load | Drop]:
        return [stop for trip in self.trips for stop in trip.stops]

    @property
    def drops(self) -> list[Drop]:
        return [stop for stop in self.stops if isinstance(stop, Drop)]

    @property
    def objective(self) -> float:
        """What searches minimise."""
        return self.cost + sum(stop.shortfall for stop in self.stops)


@dataclass(frozen=True)
class Timer:
    """Times one robot's legs and trips."""

    problem: Problem
    robot: int

    def leg(self, origin: int, target: int, departure: Normal) -> Leg:
        problem, speed = self.problem, self.problem.robots[self.robot].speed
        metres, levels, wait, variance = problem.legs[origin, target].tolist()
        seconds = travel_seconds(problem.periods, departure.mean, metres / speed, levels, wait)
        variance += metres**2 * problem.pace_variance * (speed**-2 - 1)
        return Leg(origin, target, departure, departure + Normal(seconds, variance))

    def trip(
        self,
        place: int,
        free: Normal,
        numbers: list[int],
        not_before: float = -math.inf,
        *,
        has_served: bool = False,
    ) -> TripTimes:
        """``not_before`` holds back its first load."""
        problem = self.problem
        from_depot = [-number for number in numbers if problem.request(number).is_from_depot]
        stops: list[Load | Drop] = []
        # Pickups in a row at one place are one load.
        for _, group in groupby([*from_depot, *numbers], lambda n: (n < 0, problem.place(n))):
            if (alike := list(group))[0] < 0:
                stops.append(self._load(place, free, [-n for n in alike], not_before))
                place, free = stops[-1].leg.target, stops[-1].end
                not_before, has_served = -math.inf, False
                continue
            for number in alike:
                stops.append(self._drop(place, free, number, has_served))
                place, free, has_served = stops[-1].leg.target, stops[-1].end, True
        return TripTimes(stops)

    def _load(self, place: int, free: Normal, numbers: list[int], not_before: float) -> Load:
        problem = self.problem
        requests = [problem.request(number) for number in numbers]
        leg = self.leg(place, requests[0].origin, free)
        not_before = max(not_before, *(request.ready for request in requests))
        start = leg.arrival.at_least(not_before)
        duration = problem.load if leg.target == DEPOT else requests[0].loading
        duration += problem.item * (len(numbers) - 1)
        late = [self._lateness(r, leg.arrival, r.load_by) for r in requests if r.load_by < math.inf]
        costs = sum(cost for _, cost, _ in late), sum(shortfall for *_, shortfall in late)
        return Load(tuple(numbers), leg, not_before, start, start + duration, duration, *costs)

    def _drop(self, place: int, free: Normal, number: int, has_served: bool) -> Drop:
        request = self.problem.request(number)
        leg = self.leg(place, request.place, free)
        start = leg.arrival.at_least(request.earliest)
        late, cost, shortfall = self._lateness(request, leg.arrival, request.latest)
        cost += request.second_cost * (start.mean - request.opens)
        cost += request.slip_cost * max(start.mean - request.estimate, 0.0)
        further = request.further if has_served and place == request.place else None
        duration = further or request.service
        times = start, start + duration, duration
        return Drop(number, leg, *times, further is not None, 1 - late, cost, shortfall)

    def _lateness(
        self, request: ProblemRequest, arrival: Normal, latest: float
    ) -> tuple[float, float, float]:
        """Return its chance, its cost, and the charge for missing the service level."""
        late = arrival.chance_after(latest)
        cost = request.late_cost * late + request.late_second_cost * arrival.expected_after(latest)
        missing = late - (1 - self.problem.service_level)
        return late, cost, self.problem.shortfall_cost * (1 + missing) if missing > 0 else 0.0


Adjustment = Callable[[Timer, list[int], TripTimes], TripTimes]


def timetable(
    problem: Problem, robot: int, route: Route, adjust: Adjustment | None = None
) -> Timetable:
    """Time one robot's route. ``adjust`` may give each trip other times."""
    timer, body = Timer(problem, robot), problem.robots[robot]
    place, free = body.place, body.free
    trips: list[TripTimes] = []
    for numbers in _trips(problem, route):
        trip = timer.trip(place, free, numbers, has_served=body.has_served and not trips)
        trips.append(trip := adjust(timer, numbers, trip) if adjust else trip)
        place, free = trip.stops[-1].leg.target, trip.stops[-1].end
    home = timer.leg(place, body.home, free)

    stops = [stop for trip in trips for stop in trip.stops]
    legs = [home, *(stop.leg for stop in stops), *(trip.rest for trip in trips if trip.rest)]
    travel = sum(leg.seconds for leg in legs)
    cost = (
        problem.robot_cost * bool(trips)
        + sum(stop.lateness_cost for stop in stops)
        + problem.travel_cost * travel
    )
    return Timetable(robot, trips, home, cost, travel)


def timetables(problem: Problem, routes: Sequence[Route]) -> list[Timetable]:
    return [timetable(problem, robot, route) for robot, route in enumerate(routes)]


def service_probability(tables: Sequence[Timetable]) -> float:
    """Return the mean on-time probability of the requests: the paper's ``r``."""
    chances = [stop.on_time for table in tables for stop in table.drops]
    return sum(chances) / len(chances) if chances else 1.0


def _trips(problem: Problem, route: Route) -> Iterator[list[int]]:
    """Cut a route at its reloads, and wherever it goes to a pickup with all its loads delivered."""
    for numbers in trips_of(route):
        loaded = {number for number in numbers if problem.request(number).is_from_depot}
        begin = 0
        for index, number in enumerate(numbers):
            if number < 0 and index and not loaded:
                yield numbers[begin:index]
                begin = index
            loaded.add(-number) if number < 0 else loaded.discard(number)
        yield numbers[begin:]
