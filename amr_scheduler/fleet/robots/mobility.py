"""Whether a robot moves when it should, by its poses alone, whatever its executor says."""

from __future__ import annotations

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.protocol import ElevatorPhase, RobotState, RobotStatus, Task, TaskKind

STILL_SECONDS = 45.0
"""For so long a driving robot may stand, as for people in its way."""
CABIN_SECONDS = 120.0
"""The same in a cabin, beyond the ride's own time."""
_MOVE = 0.75


class Mobility:
    def __init__(self) -> None:
        self.failures = 0
        """How many drives have failed since it last moved."""
        self._floor, self._pose = "", Pose()
        self._trying_since: float | None = None
        self._is_overdue = False

    @property
    def is_immobile(self) -> bool:
        return self._is_overdue or self.failures > 1

    def trust(self) -> None:
        self.failures, self._trying_since, self._is_overdue = 0, None, False

    def note_pose(self, status: RobotStatus) -> None:
        if status.floor != self._floor or status.pose.distance_to(self._pose) > _MOVE:
            self._floor, self._pose = status.floor, status.pose
            self.trust()

    def note_failure(self) -> None:
        """Of a drive, or of getting into a cabin."""
        self.failures += 1

    def note_task(self, status: RobotStatus, task: Task | None, heard: float) -> None:
        is_inside = status.elevator_phase == ElevatorPhase.INSIDE
        is_trying = task is not None and (task.kind == TaskKind.NAVIGATE or is_inside)
        if (
            task is None
            or not is_trying
            or status.waits_for
            or status.state == RobotState.NOT_READY
        ):
            self._trying_since = None
            self._is_overdue &= self.failures > 0
            return
        if self._trying_since is None:
            self._trying_since = heard
        limit = CABIN_SECONDS + task.duration if is_inside else STILL_SECONDS
        self._is_overdue |= heard - self._trying_since >= limit
