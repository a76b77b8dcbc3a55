"""The lanes of a vehicle, whose base cannot be changed: only extended, or cancelled with a stop."""

from __future__ import annotations

from amr_scheduler.execution.driving.lane import Lane
from amr_scheduler.execution.driving.ways import Ways
from amr_scheduler.execution.ports import VehicleControl
from amr_scheduler.hospital.floor_plan import FloorPlan, length
from amr_scheduler.hospital.pose import Pose

_DETOUR = 4.0
"""Metres that a vehicle drives further, as over a spot, rather than stop."""
_SLACK = 0.01
_OVERTAKING = 6.0
"""Metres. That passes three robots on their spots."""


class Base:
    def __init__(self, vehicle: VehicleControl, ways: Ways, *, keeps_side: bool) -> None:
        self.destination: Pose | None = None
        """Of the drive, while the grant or a door ends the base before it."""
        self._vehicle, self._ways, self._keeps_side = vehicle, ways, keeps_side
        self._plan: FloorPlan | None = None
        """That by which the base was released, with the closures of that time."""
        self._overtakes = self._is_blocked = False

    def note_stall(self) -> None:
        """It cannot leave its edges to pass what stands there. So it tries each side in turn."""
        self._is_blocked = not self._overtakes

    def lane(self, floor: str, pose: Pose, goal: Pose) -> Lane | None:
        """It starts at the end of the base if that is on the way, and otherwise at the pose."""
        end, plan = self._vehicle.base_end, self._ways.plan(floor)
        self._overtakes, self._is_blocked = self._is_blocked, False
        end = None if self._overtakes else end
        start = end if end and plan and self._leads_on(plan, pose, end, goal) else pose
        self._plan, lane = plan, self._ways.lane(floor, start, goal, keeps_side=self._keeps_side)
        if lane and self._overtakes:
            lane.overtakes = _OVERTAKING
        if lane and self.destination:
            lane.onward = self._ways.lane(
                floor, goal, self.destination, keeps_side=self._keeps_side
            )
        return lane

    def _leads_on(self, plan: FloorPlan, pose: Pose, end: Pose, goal: Pose) -> bool:
        """Only the direct way is known to be granted, so this one may enter no other passage."""
        direct, rest = plan.path(pose, goal), plan.path(end, goal)
        base = (self._plan or plan).path(pose, end)
        if not (direct and base and rest):
            return False
        entered = [{c.passage for c in plan.passages.along(way)} for way in (direct, base + rest)]
        whole, first, second = (length(way[1:-1] or way) for way in (direct, base, rest))
        is_on_the_way = first <= whole + _SLACK and first + second <= whole + _DETOUR
        return is_on_the_way and entered[1] <= entered[0]
