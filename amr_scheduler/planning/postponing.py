"""Has a robot wait at its home, or where it loads, instead of in the way at a ward.

A trip is put off as far as it can be without ending later or adding to its lateness. Travel costs
are left out of that test. They would park a robot at a ward for hours merely to have it drive there
before a peak.
"""

from __future__ import annotations

from collections.abc import Callable

from amr_scheduler.planning.timetable import Load, Timer, TripTimes

RESERVE = 120.0
"""Seconds of delay that a postponed trip must still be able to absorb."""
SHORTEST_REST = 300.0
"""Seconds at home that are worth a way there."""

# What counts as nothing measurable.
_NEGLIGIBLE_COST = 1e-3
_NEGLIGIBLE_SECONDS = 0.01


def postponed(timer: Timer, numbers: list[int], trip: TripTimes) -> TripTimes:
    load = trip.stops[0]
    if not isinstance(load, Load):
        return trip
    leg = load.leg

    def loaded_at(moment: float) -> TripTimes:
        return timer.trip(leg.origin, leg.departure, numbers, moment)

    waits = sum(stop.start.mean - stop.leg.arrival.mean for stop in trip.stops[1:])
    loads = _latest(loaded_at, trip, load.start.mean, load.start.mean + waits)
    if loads is not None:
        trip = loaded_at(loads)
    home = timer.problem.robots[timer.robot].home
    wait = trip.stops[0].start.mean - leg.arrival.mean
    if leg.target == home or wait < (RESERVE if leg.origin == home else SHORTEST_REST):
        return trip

    rest = timer.leg(leg.origin, home, leg.departure)

    def leaving_at(moment: float) -> TripTimes:
        leaves = rest.arrival.at_least(moment)
        return timer.trip(home, leaves, numbers, load.not_before if loads is None else loads)

    soonest = rest.arrival.mean + SHORTEST_REST * (leg.origin != home)
    leaves = _latest(leaving_at, trip, soonest, trip.stops[0].start.mean)
    return trip if leaves is None else leaving_at(leaves)._replace(rest=rest)


def _latest(
    trip_at: Callable[[float], TripTimes], trip: TripTimes, soonest: float, high: float
) -> float | None:
    """Return the last harmless moment after ``soonest``, if there is one."""
    low, end = soonest, trip.stops[-1].end.mean
    while high - low > 1.0:
        middle = (low + high) / 2
        is_harmless = (
            trip_at(middle).stops[-1].end.mean <= end + _NEGLIGIBLE_SECONDS
            and trip_at(middle + RESERVE).penalty <= trip.penalty + _NEGLIGIBLE_COST
        )
        low, high = (middle, high) if is_harmless else (low, middle)
    return low if low > soonest else None
