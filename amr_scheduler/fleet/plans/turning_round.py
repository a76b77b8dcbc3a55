"""Whether a robot should turn round in mid-drive, because its next stop has changed."""

from __future__ import annotations

from collections.abc import Container, Iterator, Sequence

from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.robots.tracker import Whereabouts
from amr_scheduler.hospital.floor_plan import along, length
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.protocol import Task, TaskKind, stops_in

LEAST_GAIN = 10.0
"""Seconds that a turn must save, since it takes some and the robot's pose is not fresh."""


def find_turn(
    robot: FleetRobot, tasks: Sequence[Task], travel: Travel, closed: Container[str], now: float
) -> Whereabouts | None:
    """Return where to turn to. ``tasks`` are the ones that would follow the drive under way."""
    drive = robot.tracker.task_with_estimate(now)
    if drive is None or drive.kind != TaskKind.NAVIGATE:
        return None
    if (
        robot.fitness.is_stuck
        or robot.tracker.mobility.failures
        or drive.floor != robot.tracker.status.floor
    ):
        return None
    end, stop = Waypoint(drive.place, drive.floor), _next_stop([drive, *tasks])
    is_closed = end.name in closed
    # Otherwise the drive may be a chosen detour, to an elevator with a shorter queue.
    is_as_before = stop == _next_stop(robot.book.listed or [drive]) and not is_closed
    if (
        is_as_before
        or stop == end
        or stop not in travel.reachable
        or not (pose := _pose_now(robot, drive, travel, now))
    ):
        return None

    def onwards(at: Waypoint) -> float:
        return travel.seconds_along(travel.way(at, stop), travel.site.robots[robot.name].speed)

    def seconds(turn: Whereabouts) -> float:
        site = travel.site
        return (
            turn.metres_off * site.pace_of(robot.name)
            + site.manoeuvre.mean
            + onwards(turn.waypoint)
        )

    best = min(_ways_on(pose, end, stop, travel), key=seconds, default=None)
    going_on = (drive.eta or now) - now + onwards(end)
    if best is None or best.waypoint == end or seconds(best) > going_on - LEAST_GAIN:
        return None
    return best


def _next_stop(tasks: Sequence[Task]) -> Waypoint:
    _, task = next(stops_in(tasks))
    return Waypoint(task.place, task.floor)


def _pose_now(robot: FleetRobot, drive: Task, travel: Travel, now: float) -> Pose | None:
    """Statuses can be far apart, so the robot is taken to have driven on since its last."""
    path = travel.floor_plans[drive.floor].path(robot.tracker.status.pose, drive.pose)
    return (
        along(path, (now - robot.contact.heard) / travel.site.pace_of(robot.name)) if path else None
    )


def _ways_on(pose: Pose, end: Waypoint, stop: Waypoint, travel: Travel) -> Iterator[Whereabouts]:
    """Yield the waypoints of the robot's floor through which it could get to a stop."""
    plan = travel.floor_plans[end.floor]
    for at in plan.index:
        is_landing = at.name in travel.site.elevators and at in travel.reachable
        rides_on = is_landing and any(step.levels for step in travel.way(at, stop)[:1])
        if (at == stop or rides_on) and (path := plan.path(pose, travel.site.goal(at))):
            yield Whereabouts(at, length([pose, *path[2:-2], path[-1]]))
