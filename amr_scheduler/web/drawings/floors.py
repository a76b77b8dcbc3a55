"""Lays out a site's floors for drawing, all to one scale."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from amr_scheduler.fleet.traffic.moves import charger_key
from amr_scheduler.hospital.floor_drawing import FloorDrawing, drawings_of
from amr_scheduler.hospital.passages import Passages, door_key, zone_key
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site, Waypoint
from amr_scheduler.protocol import Task, TaskKind
from amr_scheduler.web.drawings.labels import Label, Labeller, Point

WIDTH = 420
_TALLEST = 300
_MARGIN_X, _MARGIN_Y = 36, 29
_EDGE = 12
_HALF_DOOR = 7


class Spot(NamedTuple):
    name: str
    x: float
    y: float
    label: Label | None


class Fixture(NamedTuple):
    """A zone, a door or a charger."""

    key: str
    """As a grant names it."""
    x: float
    y: float
    line: str = ""
    label: Label | None = None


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
        zones, doors = list(self._zones()), list(self._doors())
        self.chargers = list(self._chargers(list(named.values())))
        for point in (*named.values(), *((f.x, f.y) for f in doors + self.chargers)):
            labeller.keep_clear(point)
        spots = [
            Spot(spot, *named[spot], labeller.place(named[spot], spot))
            for spot in sorted(named, key=lambda spot: spot != site.depot)
        ]
        self.places = [spot for spot in spots if spot.name in site.places]
        self.elevators = [spot for spot in spots if spot.name in site.elevators]

        # These are named last, in the room that is left.
        def labelled(fixture: Fixture) -> Fixture:
            name = fixture.key.partition(" ")[2]
            return fixture._replace(label=labeller.place((fixture.x, fixture.y), name))

        self.zones, self.doors = list(map(labelled, zones)), list(map(labelled, doors))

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

    def _zones(self) -> Iterator[Fixture]:
        site = self._drawing.site
        strips = Passages(site, self.name).strips
        for key in map(zone_key, site.zones):
            spans = [(s.start, s.start + s.heading * s.length) for s in strips if s.passage == key]
            lines = [[self.point(Pose(end.real, end.imag)) for end in span] for span in spans]
            if lines:
                (ax, ay), (bx, by) = max(lines, key=lambda line: math.dist(*line))
                yield Fixture(key, (ax + bx) / 2, (ay + by) / 2, " ".join(map(_line, lines)))

    def _doors(self) -> Iterator[Fixture]:
        for name, door in self._drawing.site.doors.items():
            if door.floor == self.name:
                x, y = self.point(door.pose)
                dx, dy = (round(_HALF_DOOR * f(door.pose.yaw), 1) for f in (math.sin, math.cos))
                yield Fixture(door_key(name), x, y, _line([(x - dx, y - dy), (x + dx, y + dy)]))

    def _chargers(self, taken: list[Point]) -> Iterator[Fixture]:
        """At this scale a charger often lies under its place, so it is moved aside."""
        site = self._drawing.site
        for name, charger in site.chargers.items():
            if site.places[charger.place].floor == self.name:
                x, y = self.point(charger.pose)
                step = 4 if x < WIDTH / 2 else -4
                while any(math.dist((x, y), other) < 13 for other in taken):
                    x += step
                taken.append((x, y))
                yield Fixture(charger_key(name), x, y)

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
