"""Lays out a site's floors for drawing, all to one scale."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from amr_scheduler.hospital.floor_drawing import FloorDrawing, drawings_of
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site, Waypoint
from amr_scheduler.protocol import Task, TaskKind
from amr_scheduler.web.drawings.labels import Label, Labeller, Point

WIDTH = 420
_TALLEST = 300
_MARGIN_X, _MARGIN_Y = 36, 29
_EDGE = 12


class Spot(NamedTuple):
    name: str
    x: float
    y: float
    label: Label | None


class Stretch(NamedTuple):
    """A piece of a route."""

    line: str
    passes: int


class Floor:
    """Coordinates are those of an SVG drawing, whose y points down."""

    def __init__(self, drawing: FloorDrawing, scale: float, height: int) -> None:
        self.name, self.width, self.height = drawing.floor, WIDTH, height
        self._drawing, self._scale = drawing, scale
        low, high, site = drawing.low, drawing.high, drawing.site
        self._centre = (low.x + high.x) / 2, (low.y + high.y) / 2
        corridors = [(self.point(a), self.point(b)) for a, b in drawing.corridors]
        self.corridors = " ".join(map(_line, corridors))
        self.walls = " ".join(_line(map(self.point, wall)) for wall in drawing.walls)

        named = {name: self.point(at) for name, at in (drawing.places | drawing.cabins).items()}
        labeller = Labeller(WIDTH, height)
        for corridor in corridors:
            labeller.avoid(*corridor)
        for point in named.values():
            labeller.keep_clear(point)
        spots = [
            Spot(spot, *named[spot], labeller.place(named[spot], spot))
            for spot in sorted(named, key=lambda spot: spot != site.depot)
        ]
        self.places = [spot for spot in spots if spot.name in site.places]
        self.elevators = [spot for spot in spots if spot.name in site.elevators]

    def point(self, pose: Pose) -> Point:
        """A pose beyond the drawing is put at its edge, so that no robot goes missing."""
        x = WIDTH / 2 + (pose.x - self._centre[0]) * self._scale
        y = self.height / 2 - (pose.y - self._centre[1]) * self._scale
        return (
            round(min(max(x, _EDGE), WIDTH - _EDGE), 1),
            round(min(max(y, _EDGE), self.height - _EDGE), 1),
        )

    def route(self, start: Pose, goal: Pose) -> str:
        return _line(self._corners(start, goal))

    def traffic(self, drives: Counter[tuple[Pose, Pose]]) -> list[Stretch]:
        passes: Counter[tuple[Point, ...]] = Counter()
        for (start, goal), count in drives.items():
            for a, b in pairwise(self._corners(start, goal)):
                if a != b:
                    passes[min(a, b), max(a, b)] += count
        return [Stretch(_line(ends), count) for ends, count in reversed(passes.most_common())]

    def _corners(self, start: Pose, goal: Pose) -> list[Point]:
        return [self.point(pose) for pose in self._drawing.route(start, goal)]


def floors_of(site: Site) -> list[Floor]:
    """Return the floors, top one first. Each is centred, as their maps may share no origin."""
    drawings = drawings_of(site).values()
    wide = max(1.0, *(drawing.high.x - drawing.low.x for drawing in drawings))
    tall = max(1.0, *(drawing.high.y - drawing.low.y for drawing in drawings))
    scale = min((WIDTH - 2 * _MARGIN_X) / wide, (_TALLEST - 2 * _MARGIN_Y) / tall)
    height = math.ceil(tall * scale) + 2 * _MARGIN_Y
    return [Floor(drawing, scale, height) for drawing in reversed(drawings)]


def drives_by_floor(
    site: Site, robots: Mapping[str, Sequence[Task]]
) -> dict[str, Counter[tuple[Pose, Pose]]]:
    """Count the drives in the tasks of robots that set out from their homes."""
    drives: dict[str, Counter[tuple[Pose, Pose]]] = {floor: Counter() for floor in site.floors}
    # From waypoint to waypoint, so that robots with bays of their own count on the same corridor.
    positions = site.positions()
    for robot, tasks in robots.items():
        at = site.home(robot)
        for task in tasks:
            goal = Waypoint(task.place, task.floor)
            if task.kind == TaskKind.NAVIGATE and goal.floor == at.floor:
                drives[at.floor][positions[at], positions[goal]] += 1
            at = goal
    return drives


def _line(points: Iterable[Point]) -> str:
    return "".join(f"{'L' if n else 'M'}{x:g} {y:g}" for n, (x, y) in enumerate(points))
