"""After a drive has failed, a short one elsewhere shows whether the way or the robot is at fault.

It is also how a robot that did not move is found to be free again.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from amr_scheduler.fleet.plans.timetable_tasks import task_at
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.protocol import Task, TaskKind

_LEAST_METRES = 1.6
"""Nearer than this, a failed drive would count as an arrival."""
_REST = 5.0
_CHOICES = 3


def trial_drive(
    robot: FleetRobot, tasks: Sequence[Task], travel: Travel, now: float
) -> Task | None:
    """Return one, unless the next of these tasks would show as much or needs no moving."""
    tracker, status = robot.tracker, robot.tracker.status
    if tracker.task or not tracker.mobility.failures:
        return None
    failed = tracker.last_failure[0].place if tracker.last_failure else ""
    first = tasks[0] if tasks else None
    is_elsewhere = (
        first and first.place != failed and status.pose.distance_to(first.pose) >= _LEAST_METRES
    )
    if first and (first.requests or (first.kind == TaskKind.NAVIGATE and is_elsewhere)):
        return None
    if status.floor not in travel.site.floors:
        return None
    goals = sorted(_goals(robot, travel), key=lambda goal: status.pose.distance_to(goal[1]))
    far = [goal for goal in goals if status.pose.distance_to(goal[1]) >= _LEAST_METRES]
    nearest = [(at, pose) for at, pose in far if at.name != failed][:_CHOICES]
    if not (nearest := nearest or far[:_CHOICES]):
        return None
    at, pose = nearest[(tracker.mobility.failures - 1) % len(nearest)]
    seconds, begins = status.pose.distance_to(pose) * travel.site.pace_of(robot.name), now + _REST
    times = {"not_before": begins, "duration": seconds, "eta": begins + seconds}
    return replace(task_at(travel.site, TaskKind.NAVIGATE, at, **times), pose=pose, is_trial=True)


def _goals(robot: FleetRobot, travel: Travel) -> Iterator[tuple[Waypoint, Pose]]:
    site = travel.site
    for at in travel.floor_plans[robot.tracker.status.floor].index:
        if at in travel.reachable and at.name in site.elevators:
            yield from ((at, spot) for spot in site.elevators[at.name].landings[at.floor].spots)
        elif at in travel.reachable:
            yield at, site.goal(at, robot.name)
