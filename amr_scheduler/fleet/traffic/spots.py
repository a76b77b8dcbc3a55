"""The poses of a robot's tasks: its bay at home, and a spot at each elevator."""

from __future__ import annotations

from collections.abc import Sequence

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site, Waypoint
from amr_scheduler.protocol import Task, TaskKind
from amr_scheduler.values import changed


def with_own_poses(site: Site, robot: str, tasks: Sequence[Task]) -> list[Task]:
    """A grant names the spot. This one is for a robot that gets there without."""
    number = list(site.robots).index(robot)

    def pose_of(task: Task) -> Pose:
        if task.charger:
            return site.chargers[task.charger].pose
        if task.kind != TaskKind.NAVIGATE or task.place not in site.elevators:
            return site.goal(Waypoint(task.place, task.floor), robot)
        spots = site.elevators[task.place].landings[task.floor].spots
        return spots[number % len(spots)]

    return [t if (pose := pose_of(t)) == t.pose else changed(t, pose=pose) for t in tasks]
