"""A robot, as far as the traffic needs to know it."""

from __future__ import annotations

from functools import cached_property

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.protocol import ZONES, RobotStatus, Task, TaskKind
from amr_scheduler.values import value


@value
class Traveller:
    status: RobotStatus
    tasks: list[Task]
    """Those that are listed for it."""
    is_stuck: bool
    is_lost: bool
    is_silent: bool
    is_urgent: bool

    @property
    def name(self) -> str:
        return self.status.name

    @property
    def pose(self) -> Pose:
        return self.status.pose

    @property
    def obeys(self) -> bool:
        """Its executor keeps to grants. Any other only waits for an elevator's."""
        return ZONES in self.status.abilities

    @property
    def is_working(self) -> bool:
        """It loads, hands over or charges."""
        return bool(self.tasks) and self.tasks[0].id == self.status.task and not self.tasks[0].moves

    @cached_property
    def leg(self) -> list[Task]:
        """Its drives and rides up to where it next stops; none if it is not to move now."""
        tasks = self.tasks
        # One that does not wait for a grant must know its spot before it sets out.
        if self.is_working and not self.obeys:
            tasks = tasks[1:]
        leg: list[Task] = []
        for task in tasks:
            is_on = task.id == self.status.task
            if not task.moves or (task.sets_out_later and not is_on):
                break
            if leg and (task.kind == leg[-1].kind == TaskKind.NAVIGATE or leg[-1].is_trial):
                break
            leg.append(task)
        return leg
