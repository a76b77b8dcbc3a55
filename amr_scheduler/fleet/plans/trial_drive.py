"""After a drive has failed, a short one elsewhere shows whether the way or the robot is at fault.

It is also how a robot that did not move is found to be free again.
"""

from __future__ import annotations

from collections.abc import Sequence

from amr_scheduler.fleet.plans.timetable_tasks import task_at
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.protocol import Task, TaskKind

_LEAST_METRES = 3.0
_CHOICES = 3


def trial_drive(
    robot: FleetRobot, tasks: Sequence[Task], travel: Travel, now: float
) -> Task | None:
    """Return one, unless the next of these tasks would show as much or needs no moving."""
    tracker, status = robot.tracker, robot.tracker.status
    if tracker.task or not (tracker.mobility.failures and tracker.last_failure):
        return None
    failed, first = tracker.last_failure[0].place, tasks[0] if tasks else None
    if first and (first.requests or (first.kind == TaskKind.NAVIGATE and first.place != failed)):
        return None
    if status.floor not in travel.site.floors:
        return None
    own = (at for at in travel.floor_plans[status.floor].index if at in travel.reachable)
    metres = {at: status.pose.distance_to(travel.site.goal(at, robot.name)) for at in own}
    far = sorted((at for at in metres if metres[at] >= _LEAST_METRES), key=metres.__getitem__)
    # With nowhere else to go, a robot without work tries the same again.
    nearest = [at for at in far if at.name != failed][:_CHOICES] or ([] if first else far)
    if not nearest:
        return None
    target = nearest[(tracker.mobility.failures - 1) % len(nearest)]
    seconds = metres[target] * travel.site.pace.mean
    return task_at(travel.site, TaskKind.NAVIGATE, target, duration=seconds, eta=now + seconds)
