"""What a picture of a floor shows, in metres. The dashboard, the reports and RViz all draw this."""

from __future__ import annotations

from functools import cached_property, lru_cache

from amr_scheduler.hospital.floor_plan import FloorPlan
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site


class FloorDrawing:
    def __init__(self, site: Site, floor: str) -> None:
        self.site, self.floor = site, floor
        at = {
            waypoint: pose for waypoint, pose in site.positions().items() if waypoint.floor == floor
        }
        self.walls = site.walls.get(floor, ())
        self.corridors = [(at[a], at[b]) for a, b in site.corridors + site.one_way if a in at]
        self.places = {w.name: pose for w, pose in at.items() if w.name in site.places}
        self.cabins = {w.name: pose for w, pose in at.items() if w.name in site.elevators}
        poses = [*at.values(), *(end for wall in self.walls for end in wall)] or [Pose()]
        xs, ys = [pose.x for pose in poses], [pose.y for pose in poses]
        self.low, self.high = Pose(min(xs), min(ys)), Pose(max(xs), max(ys))
        """The corners of a box around it all."""
        self.route = lru_cache(4096)(self._route)

    def _route(self, start: Pose, goal: Pose) -> list[Pose]:
        """Return the corners of a drive; where no way leads, a straight line shows the wish."""
        return self._plan.path(start, goal) or [start, goal]

    @cached_property
    def _plan(self) -> FloorPlan:
        return FloorPlan(self.site, self.floor)


def drawings_of(site: Site) -> dict[str, FloorDrawing]:
    return {floor: FloorDrawing(site, floor) for floor in site.floors}
