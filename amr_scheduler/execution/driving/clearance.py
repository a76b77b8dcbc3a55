"""How far a robot may drive: as its grant says, and never into a passage that it does not hold."""

from __future__ import annotations

import math
from typing import NamedTuple

from amr_scheduler.execution.driving.ways import Ways
from amr_scheduler.execution.locating import Locator
from amr_scheduler.hospital.passages import Crossing
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.stands import AT_STAND, BRAKING, LOOKAHEAD
from amr_scheduler.protocol import FOR_GRANT, Grant, Task, TaskSequence

ANSWER_SECONDS = 2.0
"""Where nothing but poses is reserved, a robot waits only so long to hear about a new drive."""


class Aim(NamedTuple):
    pose: Pose | None
    """With None, the robot stands where it is."""
    waits_for: str = ""
    """What it waits for there. Empty if its drive ends there."""


class Clearance:
    def __init__(self, site: Site, robot: str, ways: Ways, locator: Locator) -> None:
        self.grant: Grant | None = None
        self._site, self._radius = site, site.robots[robot].size.radius
        self._ways, self._locator = ways, locator
        self._newest = 0, 0, -math.inf
        self._left: Pose | None = None
        """Where the robot stood when it got its stand, until it is clear of there."""

    def receive(self, sequence: TaskSequence) -> None:
        grant, before = sequence.grant, self.grant
        if grant is None or (grant.number, sequence.revision, sequence.stamp) < self._newest:
            return
        self._newest = grant.number, sequence.revision, sequence.stamp
        if before is None or grant.pose != before.pose:
            self._left = self._left or self._pose
        self.grant = grant
        self._ways.close(grant.closed)

    @property
    def permitted(self) -> set[str]:
        """What it holds, and the passages that it is in: those it must be able to leave."""
        return {*(self.grant.reserved if self.grant else ()), *self.passages_within(0.0)}

    def passages_within(self, metres: float) -> set[str]:
        plan = self._ways.plan(self._locator.fix.floor)
        return plan.passages.at(self._pose, metres) if plan else set()

    def crossings(self, goal: Pose) -> list[Crossing]:
        plan = self._ways.plan(self._locator.fix.floor)
        return (plan.crossings(self._pose, goal) or []) if plan and plan.passages else []

    def path(self, goal: Pose) -> list[Pose]:
        plan = self._ways.plan(self._locator.fix.floor)
        return (plan.path(self._pose, goal) or []) if plan else []

    def may_reach(self, goal: Pose) -> bool:
        crossings = self.crossings(goal)
        return not crossings or self.permitted >= {crossing.passage for crossing in crossings}

    def aim(self, task: Task, *, is_unanswered: bool) -> Aim:
        """``is_unanswered``: the scheduler is out of contact, or has said nothing of this drive."""
        grant, stand = self.grant, self.stand
        if stand and grant and grant.arrives and grant.task == task.id:
            return Aim(stand) if self.may_reach(stand) else Aim(None, FOR_GRANT)
        # Nav2 sees a robot on a pose, and an elevator has its sessions. A passage has neither.
        if is_unanswered and not (self._site.zones or self._site.doors):
            return Aim(task.pose)
        return Aim(stand if stand and self.may_reach(stand) else None, FOR_GRANT)

    @property
    def stand(self) -> Pose | None:
        grant = self.grant
        return grant.pose if grant and grant.floor == self._locator.fix.floor else None

    def is_silent_on(self, task: Task) -> bool:
        """Tell whether the grant was made without knowing of this drive."""
        return self.grant is None or self.grant.task != task.id

    def landmarks(self) -> tuple[object, float]:
        """Return what the scheduler must hear of at once, and the metres until that can change."""
        grant, pose, metres = self.grant, self._pose, [math.inf]
        if grant is None:
            return None, math.inf
        if self._left and (gone := pose.distance_to(self._left)) > AT_STAND:
            self._left = None
        elif self._left:
            metres.append(AT_STAND - gone)
        ahead = (
            pose.distance_to(stand) - LOOKAHEAD
            if (stand := self.stand) and not grant.arrives
            else 0.0
        )
        metres += [ahead] * (ahead > 0)
        plan, margin = self._ways.plan(self._locator.fix.floor), self._radius + BRAKING
        distances = plan.passages.distances(pose) if plan else {}
        near = frozenset(key for key, away in distances.items() if away <= margin)
        if stand and near:
            ends = {crossing.passage: crossing.end for crossing in self.crossings(stand)}
            metres += [ends.get(key, -distances[key]) + margin for key in near]
        metres += [away - margin for away in distances.values() if away > margin]
        return (self._left is None, ahead > 0, near), min(metres)

    @property
    def _pose(self) -> Pose:
        return self._locator.fix.pose or Pose()
