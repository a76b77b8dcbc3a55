"""Stops a robot that Nav2 takes where it must not go, as it does to get round an obstacle."""

from __future__ import annotations

import math

from amr_scheduler.execution.driving.clearance import Clearance
from amr_scheduler.execution.driving.lane import Lane
from amr_scheduler.hospital.floor_plan import FloorPlan
from amr_scheduler.hospital.passages import door_key
from amr_scheduler.hospital.pose import Pose

_MARGIN = 0.5
"""Metres from a passage. A robot in the far lane of the corridor outside is further away."""
_NEARER, _SAFE = 0.15, 2.0
_BACKWARDS = 4.0
"""Metres against a one-way corridor. A way from a spot beside it, or a recovery, has fewer."""
_BLOCKED = "the planned way may be blocked"


class Guard:
    """It watches one goal."""

    def __init__(
        self, plan: FloorPlan, clearance: Clearance, pose: Pose, driver: str, lane: Lane | None
    ) -> None:
        self._driver, self._lane = driver, lane
        self._plan, self._clearance, self._pose = plan, clearance, pose
        self._inside = plan.passages.at(pose)
        self._at_first = self._distances(pose)
        self._backwards = 0.0
        self.safe = pose
        """Where the robot last was well away from trouble."""

    @property
    def metres_unwatched(self) -> float:
        """How far the robot may go before it must be looked at again."""
        away = (
            m - (_SAFE if m > 2 * _SAFE else _MARGIN) for m in self._forbidden(self._pose).values()
        )
        return min(*away, _BACKWARDS / 2 if self._plan.has_one_way else math.inf, math.inf)

    def why_stop(self, pose: Pose) -> str:
        backwards, before, self._pose = (
            self._plan.metres_backwards(self._pose, pose),
            self._pose,
            pose,
        )
        if backwards or pose.distance_to(before) > _NEARER:
            self._backwards = self._backwards + backwards if backwards else 0.0
        if self._backwards > _BACKWARDS:
            return f"{self._driver} drives against a one-way corridor; {_BLOCKED}"
        forbidden = self._forbidden(pose)
        if not self._backwards and min(forbidden.values(), default=_SAFE) >= _SAFE:
            self.safe = pose
        for key, metres in forbidden.items():
            is_near = metres < min(_MARGIN, self._at_first[key] - _NEARER)
            # At a sharp fork, the planned way itself leads close by.
            if is_near and not (metres and self._lane and self._lane.holds(pose)):
                return f"{self._driver} heads for {key}, which it may not enter; {_BLOCKED}"
        return ""

    def _forbidden(self, pose: Pose) -> dict[str, float]:
        grant = self._clearance.grant
        held = {*(grant.reserved if grant else ()), *self._inside}
        return {key: metres for key, metres in self._distances(pose).items() if key not in held}

    def _distances(self, pose: Pose) -> dict[str, float]:
        """A lane may run close by a door in its wall, so a doorway counts only once entered."""
        return {
            key: metres + _MARGIN * (metres > 0 and key.startswith(door_key("")))
            for key, metres in self._plan.passages.distances(pose).items()
        }
