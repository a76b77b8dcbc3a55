"""A robot's side of the planned way, as via poses for Nav2 to pass through.

Left to itself Nav2 takes the middle of a corridor, and steers two robots that meet there into each
other.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from amr_scheduler.execution.driving.free_space import FreeSpace
from amr_scheduler.hospital.passages import Strip
from amr_scheduler.hospital.pose import Pose

GAP = 0.7
"""Metres between two robots that pass each other."""
SPACING = 1.5
"""Metres between via poses, at most. Between them Nav2 strays from the lane, and cuts corners."""
MERGING = 1.5
"""Metres at each end without one, in which a robot joins its lane or leaves it."""
_WALL_GAP = 0.2
_STEP = 0.1
_STRAY = 0.3
BEND = 0.75
"""Metres before and after a pose of the line, between which its direction is taken."""


class Via(NamedTuple):
    pose: Pose
    is_corner: bool


class Detour(NamedTuple):
    """No via pose is set within so many metres of where a robot was held up."""

    pose: Pose
    metres: float


class Lane:
    def __init__(
        self,
        path: Sequence[Pose],
        side: int,
        half_width: float,
        detour: Detour | None = None,
        passed_by: Sequence[Strip] = (),
    ) -> None:
        """``path`` is as ``FloorPlan`` gives it. ``side`` is 1 for the left, -1 for the right.

        The lane keeps out of ``passed_by``: passages that others may be in.
        """
        self.start, self.goal = path[0], path[-1]
        line = path[1:-1] or path
        self.line = [line[0], *(b for a, b in pairwise(line) if a.distance_to(b) > 1e-6)]
        lengths = (a.distance_to(b) for a, b in pairwise(self.line))
        self.stations = [0.0, *accumulate(lengths)]
        self._offset, self._room = side * (half_width + GAP / 2), half_width + _WALL_GAP
        self._detour, self._passed_by = detour, passed_by
        self.onward: Lane | None = None
        """For a vehicle's horizon: the rest of the way, which is not granted yet."""
        self.overtakes = 0.0
        """Metres at its start for which a vehicle takes the other side."""

    def vias(self, space: FreeSpace | None = None, spacing: float = SPACING) -> list[Via]:
        """With the robot's map, the lane gives way to walls, and has gaps where it is no use."""
        vias = []
        for station, is_corner in self._chosen(space, spacing):
            pose = self.beside(station, space)
            if pose and not (
                self._detour and pose.distance_to(self._detour.pose) < self._detour.metres
            ):
                vias.append(Via(pose, is_corner))
        return vias

    def _chosen(self, space: FreeSpace | None, spacing: float) -> Iterator[tuple[float, bool]]:
        first, last = MERGING, self.stations[-1] - MERGING
        for index, (begin, end) in enumerate(pairwise(self.stations)):
            begin, end = max(begin, first), min(end, last)
            if begin > end or (space and not self._is_real(index, space)):
                continue
            count = max(1, math.ceil((end - begin) / spacing))
            even = ((begin + (end - begin) * n / count, n == 0) for n in range(count))
            tight = ((at, True) for at in self._tight_stations(index) if begin < at < end)
            yield from sorted([*even, *tight])
            if begin < end == last:
                yield end, False

    def _tight_stations(self, index: int) -> Iterator[float]:
        """Yield where a passage juts into the lane along one stretch of the line."""
        a, b = (complex(pose.x, pose.y) for pose in self.line[index : index + 2])
        for corner in (corner for strip in self._passed_by for corner in strip.corners):
            seen = (corner - a) / (b - a) * abs(b - a)
            if seen.imag * self._offset > 0 and abs(seen.imag) < abs(self._offset) + self._room:
                yield self.stations[index] + seen.real

    def _is_real(self, index: int, space: FreeSpace) -> bool:
        """A corridor can be a mere distance, drawn through walls, or lie behind a wall."""
        ends = self.line[index : index + 2]
        if index == 0:
            ends.insert(0, self.start)
        if index == len(self.line) - 2:
            ends.append(self.goal)
        return all(space.is_in_sight(a, b) for a, b in pairwise(ends))

    def beside(self, station: float, space: FreeSpace | None = None) -> Pose | None:
        """Return the lane's pose so many metres along the line, and ``BEND`` from its start."""
        before, at, after = (self.at(station + ahead) for ahead in (-BEND, 0.0, BEND))
        middle = Pose(at.x, at.y, before.heading_to(after))
        # At a corner it is further out, so as to be the same distance from both corridors.
        offset = self._offset * 2 * BEND / max(before.distance_to(after), 1.0)
        steps = math.ceil(abs(offset) / _STEP) or 1
        for step in range(steps, -1, -1):
            pose = Pose(0.0, offset * step / steps).moved(Pose(), middle)
            if step and any(strip.distance_to(pose) < self._room for strip in self._passed_by):
                continue
            if space is None or (
                space.has_room(pose, self._room) and space.is_in_sight(middle, pose)
            ):
                return pose
        return None

    def holds(self, pose: Pose) -> bool:
        """Tell whether a pose is no further from the line than the lane is."""
        point, corners = complex(pose.x, pose.y), [self.start, *self.line, self.goal]
        for a, b in pairwise(complex(corner.x, corner.y) for corner in corners):
            share = min(max(((point - a) / (b - a)).real, 0.0), 1.0) if a != b else 0.0
            if abs(a + share * (b - a) - point) <= abs(self._offset) + _STRAY:
                return True
        return False

    def at(self, station: float) -> Pose:
        index = min(bisect_right(self.stations, station), len(self.line) - 1)
        a, b = self.line[index - 1 : index + 1]
        begin, end = self.stations[index - 1 : index + 1]
        share = (station - begin) / (end - begin)
        return Pose(a.x + share * (b.x - a.x), a.y + share * (b.y - a.y))
