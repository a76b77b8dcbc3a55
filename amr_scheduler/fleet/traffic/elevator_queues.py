"""The queue of our own robots at each elevator, and the way round it.

The planner knows only an elevator's usual wait. A robot's next ride is near enough to say who will
be ahead of it, so that ride gets the elevator that is then quickest, and the wait for its turn.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from amr_scheduler.fleet.traffic.reservations import Reservations
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.site import Site, Waypoint
from amr_scheduler.hospital.travel import Step, Travel
from amr_scheduler.protocol import Task, TaskKind, stops_in

LOYALTY = 10.0
"""Seconds that another elevator must save before a robot changes its mind."""
_DETOUR = 3600.0
"""Seconds that it is worth to go round an elevator that a robot cannot get to."""
_NEGLIGIBLE = 0.5


class Rider(NamedTuple):
    """A robot whose next ride is to be booked."""

    name: str
    under_way: Task | None
    since: float
    start: Waypoint
    speed: float
    out_of_reach: str
    """An elevator that it has failed to get to."""


class _Booking(NamedTuple):
    elevator: str
    arrives: Normal
    holds: Normal
    """Seconds from its turn to its release."""


class _Option(NamedTuple):
    seconds: float
    booking: _Booking
    queue: Normal
    way: tuple[Step, ...]


class ElevatorQueues:
    def __init__(
        self, site: Site, reservations: Reservations, is_stuck: Callable[[str], bool]
    ) -> None:
        self._reservations, self._is_stuck = reservations, is_stuck
        self._bookings: dict[str, _Booking | None] = dict.fromkeys(site.robots)
        """Each robot's next ride."""

    def book(
        self, rider: Rider, travel: Travel, tasks: Sequence[Task], now: float
    ) -> Travel | None:
        """Note a robot's next ride. If that changes its way or its wait, return the new ways."""
        before, self._bookings[rider.name] = self._bookings[rider.name], None
        if (ride := rider.under_way) and ride.kind == TaskKind.ELEVATOR:
            is_booked = before and before.elevator == ride.elevator
            holds = before.holds if before and is_booked else _duration(ride)
            self._bookings[rider.name] = _Booking(ride.elevator, Normal(rider.since), holds)
            return None
        index = next((i for i, task in enumerate(tasks) if task.kind == TaskKind.ELEVATOR), None)
        if index is None or any(task.not_before for task in tasks[:index]):
            return None
        ride = tasks[index]
        stops = [(i, Waypoint(t.place, t.floor)) for i, t in stops_in(tasks)]
        origin = next((at for i, at in reversed(stops) if i < index), rider.start)
        target = next(at for i, at in stops if i >= index)
        usual = travel.way(origin, target)
        leaves = (ride.eta or now) - ride.duration - _approach(travel, usual, rider.speed)
        variance = max(0.0, ride.eta_sd**2 - ride.duration_sd**2)

        def option(way: tuple[Step, ...]) -> _Option:
            step = next(step for step in way if step.levels)
            elevator = step.origin.name
            arrives = Normal(leaves + _approach(travel, way, rider.speed), variance)
            queue = self._queue(rider.name, elevator, arrives, now)
            holds = Normal(travel.off_peak_seconds(step), step.wait.variance)
            seconds = travel.seconds_along(way, rider.speed) + queue.mean
            seconds -= LOYALTY * bool(before and before.elevator == elevator)
            seconds += _DETOUR * (elevator == rider.out_of_reach)
            waiting = tuple(s._replace(wait=s.wait + queue) if s is step else s for s in way)
            return _Option(seconds, _Booking(elevator, arrives, holds), queue, waiting)

        options = map(option, (usual, *travel.other_ways(origin, target)))
        best = min(options, key=lambda found: found.seconds)
        self._bookings[rider.name] = best.booking
        if best.booking.elevator == ride.elevator and best.queue.mean < _NEGLIGIBLE:
            return None
        return travel.diverted(best.way)

    def _queue(self, robot: str, elevator: str, arrives: Normal, now: float) -> Normal:
        """Return the seconds that a robot waits for its turn: first come, first served."""
        ahead = []
        for name, booking in self._bookings.items():
            if not booking or booking.elevator != elevator or self._is_stuck(name):
                continue
            if (since := self._reservations.since(name, elevator)) is not None:
                ahead.append((False, since, booking._replace(arrives=Normal(since))))
            elif (booking.arrives.mean, name) < (arrives.mean, robot):
                ahead.append((True, booking.arrives.mean, booking))
        free = Normal(now)
        for waits, _, booking in sorted(ahead, key=lambda entry: entry[:2]):
            begins = booking.arrives
            if waits:
                gap = _gap(free, begins)
                begins = Normal(begins.mean + gap.mean, max(begins.variance, free.variance))
            free = (begins + booking.holds).at_least(now)
        return _gap(free, arrives) if ahead else Normal(0.0)


def _gap(free: Normal, arrives: Normal) -> Normal:
    # Rounded, because the rounding error of a POSIX time depends on the date.
    return Normal(round(free.mean - arrives.mean, 3), free.variance + arrives.variance).at_least(0)


def _approach(travel: Travel, way: Sequence[Step], speed: float) -> float:
    return 0.0 if way[0].levels else travel.off_peak_seconds(way[0], speed)


def _duration(task: Task) -> Normal:
    return Normal(task.duration, task.duration_sd**2)
