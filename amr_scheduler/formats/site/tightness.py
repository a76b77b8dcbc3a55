"""Finds the spots and the corridors of a floor that have too little room."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import count

import numpy as np

from amr_scheduler.formats.site.corridors import Corridor, groups_of
from amr_scheduler.formats.site.obstacles import obstacles_on
from amr_scheduler.formats.site.spots import Spot
from amr_scheduler.formats.site.standing_room import PASSAGE_GAP, StandingRoom
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site

_GAPS = 0.7
"""Metres that two robots need to pass, beyond their widths: between them, and to the walls."""
_SQUEEZE = 0.2
"""Metres that a robot needs beyond its width, to get past one that stands."""
_DOUBT = 0.05
"""Metres by which a map may be wrong."""
_STEP = 0.25
_AROUND = np.exp(2j * np.pi * np.arange(16) / 16)
_PLAIN = re.compile(r"[^\W\d]\w*")


class Tightness:
    def __init__(self, site: Site, floor: str) -> None:
        self._site, self._floor = site, floor
        self._room = StandingRoom(site, floor)
        self._obstacles = obstacles_on(site, floor)

    def of_spots(self, spots: Iterable[Spot]) -> Iterator[tuple[str, str]]:
        """Yield a key and a cause for each list of spots that has faults."""
        faults = defaultdict[str, list[str]](list)
        for spot in spots:
            if fault := self._fault_in(spot):
                faults[spot.owner].append(f"the one at {_shown(spot.pose)} {fault}")
        for owner, found in faults.items():
            yield f"{owner}.spots", f"{'; '.join(found)}; list spots that have room"

    def of_corridors(self, names: set[str]) -> Iterator[tuple[str, str]]:
        """Yield the same for each stretch that needs a zone. ``names`` are taken, and grow."""
        site = self._site
        widths = sorted(robot.size.width for robot in site.robots.values())
        if len(widths) < 2 or not self._obstacles:
            return
        needed = sum(widths[-2:]) + _GAPS
        zoned = {frozenset(pair) for zone in site.zones.values() for pair in zone.corridors}
        # Robots do not meet in a one-way corridor.
        narrow = {
            pair: found
            for pair in site.corridors
            if pair[0].floor == self._floor and frozenset(pair) not in zoned
            if (found := self._narrowest(pair, needed - _DOUBT))
        }
        for group in groups_of(narrow):
            a, b = worst = min(group, key=lambda pair: narrow[pair][0])
            width, at = narrow[worst]
            name = next(name for n in count(1) if (name := f"narrow_{n}") not in names)
            names.add(name)
            chains = ", ".join(f"[{_quoted(p.name)}, {_quoted(q.name)}]" for p, q in group)
            yield (
                "corridors",
                f"from {a.name} to {b.name} it is {width:.1f} m wide at {_shown(at)}, and two "
                f"robots need {needed:.1f} m to pass; add under zones: "
                f"{name}: {{corridors: [{chains}]}}",
            )

    def _fault_in(self, spot: Spot) -> str | None:
        pose, width = spot.pose, self._room.width
        at = complex(pose.x, pose.y)
        if passages := self._room.passages.at(pose, PASSAGE_GAP):
            fault = f"is within {PASSAGE_GAP:g} m of {min(passages)}, so it is never used"
            return None if spot.is_in_a_lobby else fault
        if self._obstacles:
            free = self._obstacles.sight(np.full(len(_AROUND), at), _AROUND, width / 2).min()
            if free < width / 2:
                return f"is {free:.2f} m from a wall" if free > 0.01 else "lies in a wall"
        way = self._room.corridors.through(pose)
        if way is None or spot.is_in_a_lobby:
            return None
        blocks = f"blocks the corridor from {way.corridor[0].name} to {way.corridor[1].name}"
        if not self._obstacles:
            return blocks if way.metres < width / 2 else None
        needed, across = 1.5 * width + _SQUEEZE, way.heading * np.array([1j, -1j])
        sides = self._obstacles.sight(np.full(2, at), across, needed)
        return blocks if way.metres < width and sides.max() < needed else None

    def _narrowest(self, corridor: Corridor, most: float) -> tuple[float, Pose] | None:
        """Return the least width below ``most``, and where that is, off passages and cabins."""
        a, b = (complex(goal.x, goal.y) for goal in map(self._site.goal, corridor))
        if not self._obstacles or abs(b - a) < _STEP:
            return None
        heading = np.array([(b - a) / abs(b - a)])
        if self._obstacles.sight(np.array([a]), heading, abs(b - a))[0] < abs(b - a):
            return None  # It is a mere distance, drawn through walls.
        points = np.linspace(a, b, int(abs(b - a) / _STEP) + 1, dtype=np.complex128)
        left = np.repeat(1j * heading, len(points))
        widths = np.add(*(self._obstacles.sight(points, side, most) for side in (left, -left)))
        for index in np.argsort(widths, kind="stable")[: np.count_nonzero(widths < most)]:
            width, at = float(widths[index]), Pose(points[index].real, points[index].imag)
            if not (self._room.is_at_a_passage(at) or self._room.is_at_a_cabin(at)):
                return width, at
        return None


def _shown(pose: Pose) -> str:
    return f"{pose.x:.1f}, {pose.y:.1f}"


def _quoted(name: str) -> str:
    return name if _PLAIN.fullmatch(name) else json.dumps(name, ensure_ascii=False)
