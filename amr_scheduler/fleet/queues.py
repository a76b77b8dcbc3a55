"""The queue of our own robots at each elevator, and the way round it.

The planner knows only an elevator's usual wait. A robot's next ride is near enough to say who will
be ahead of it, so that ride gets the elevator that is then quickest, and the wait for its turn.
"""

from __future__ import annotations

from collections.abc import Sequence

from amr_scheduler.fleet.robot_record import Booking, RobotRecord
from amr_scheduler.fleet.share import Share
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.travel import Step, Travel
from amr_scheduler.protocol import Task, TaskKind

LOYALTY = 10.0
"""Seconds that another elevator must save before a robot changes its mind."""
_DETOUR = 3600.0
"""Seconds that it is worth to go round an elevator that a robot cannot get to."""
_NEGLIGIBLE = 0.5


def book_next_ride(
    state: FleetState, robot: RobotRecord, share: Share, tasks: Sequence[Task], now: float
) -> Travel | None:
    """Note the robot's next ride. If that changes its way or its wait, return the changed ways."""
    before, robot.booking = robot.booking, None
    if (under_way := robot.task) and under_way.kind == TaskKind.ELEVATOR:
        is_booked = before and before.elevator == under_way.elevator
        holds = before.holds if before and is_booked else _duration(under_way)
        robot.booking = Booking(under_way.elevator, Normal(robot.arrived()), holds)
        return None
    index = next((i for i, task in enumerate(tasks) if task.kind == TaskKind.ELEVATOR), None)
    if index is None or any(task.not_before for task in tasks[:index]):
        return None
    travel, ride = share.travel, tasks[index]
    stops = [(i, Waypoint(t.place, t.floor)) for i, t in enumerate(tasks) if t.requests]
    origin = next((at for i, at in reversed(stops) if i < index), share.start.waypoint)
    target = next((at for i, at in stops if i > index), travel.depot)
    usual = travel.way(origin, target)
    leaves = (ride.eta or now) - ride.duration - _approach(travel, usual)
    variance = max(0.0, ride.eta_sd**2 - ride.duration_sd**2)
    # At first it tries the elevator's other spots.
    out_of_reach = robot.last_failure[0].place if robot.last_failure and robot.failures > 1 else ""

    def option(way: tuple[Step, ...]) -> tuple[float, Booking, Normal, tuple[Step, ...]]:
        step = next(step for step in way if step.levels)
        elevator, arrives = step.origin.name, Normal(leaves + _approach(travel, way), variance)
        queue = _queue(state, robot, elevator, arrives, now)
        holds = Normal(travel.off_peak_seconds(step), step.wait.variance)
        seconds = sum(map(travel.off_peak_seconds, way)) + queue.mean
        seconds -= LOYALTY * bool(before and before.elevator == elevator)
        seconds += _DETOUR * (elevator == out_of_reach)
        waiting = tuple(s._replace(wait=s.wait + queue) if s is step else s for s in way)
        return seconds, Booking(elevator, arrives, holds), queue, waiting

    options = map(option, (usual, *travel.other_ways(origin, target)))
    _, robot.booking, queue, way = min(options, key=lambda found: found[0])
    if robot.booking.elevator == ride.elevator and queue.mean < _NEGLIGIBLE:
        return None
    return travel.diverted(way)


def _queue(
    state: FleetState, robot: RobotRecord, elevator: str, arrives: Normal, now: float
) -> Normal:
    """Return the seconds that a robot waits for its turn: first come, first served."""
    ahead = []
    for name, other in state.robots.items():
        booking = other.booking
        if other is robot or other.is_stuck or not booking or booking.elevator != elevator:
            continue
        if (since := state.grants.since(name, elevator)) is not None:
            ahead.append((False, since, booking._replace(arrives=Normal(since))))
        elif (booking.arrives.mean, name) < (arrives.mean, robot.name):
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


def _approach(travel: Travel, way: Sequence[Step]) -> float:
    return 0.0 if way[0].levels else travel.off_peak_seconds(way[0])


def _duration(task: Task) -> Normal:
    return Normal(task.duration, task.duration_sd**2)
