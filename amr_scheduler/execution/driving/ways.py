"""The planned ways of one robot, from wherever it is."""

from __future__ import annotations

from collections.abc import Collection

from amr_scheduler.execution.driving.lane import Detour, Lane
from amr_scheduler.hospital.floor_plan import FloorPlan, FloorPlans, length
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site

_LAST_METRES = 2.0


class Ways:
    def __init__(self, site: Site, robot: str, floor_plans: FloorPlans | None = None) -> None:
        self._plans = FloorPlans(site) if floor_plans is None else floor_plans
        self._floors = site.floors
        self._side, self._size = site.side, site.robots[robot].size

    @property
    def closed(self) -> frozenset[str]:
        return self._plans.closed

    def close(self, passages: Collection[str]) -> None:
        """Go round these, and no others."""
        self._plans = self._plans.without(passages)

    def plan(self, floor: str) -> FloorPlan | None:
        # A journal can be older than the site file.
        return self._plans[floor] if floor in self._floors else None

    def lane(
        self,
        floor: str,
        start: Pose,
        goal: Pose,
        detour: Detour | None = None,
        *,
        keeps_side: bool = True,
    ) -> Lane | None:
        path = self._path(floor, start, goal)
        if not path:
            return None
        # A corridor can be drawn through a cabin, as through any junction.
        line = path[1:-1] or path
        plan = self._plans[floor]
        inner = plan.shafts.round([start, *line, goal])[1:-1]
        crossed = {crossing.passage for crossing in plan.crossings(start, goal) or ()}
        passed_by = [strip for strip in plan.passages.strips if strip.passage not in crossed]
        side, half_width = self._side * keeps_side, self._size.width / 2
        return Lane([start, *inner, goal], side, half_width, detour, passed_by)

    def is_near(self, floor: str, pose: Pose, goal: Pose) -> bool:
        """Tell whether a robot is about to arrive, and is not just passing behind a wall."""
        reach = _LAST_METRES + self._size.length
        if pose.distance_to(goal) > reach:
            return False
        path = self._path(floor, pose, goal)
        return path is None or length(path[1:-1]) < 2 * reach

    def _path(self, floor: str, start: Pose, goal: Pose) -> list[Pose] | None:
        plan = self.plan(floor)
        return plan.path(start, goal) if plan else None
