"""The zones and doorways of one floor, as areas: where only one robot fits."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Door, Site, Waypoint, Zone

HALF_WIDTH = 0.9
"""Metres to either side of a corridor's line. They take in a robot's lane."""
MOUTH = 1.5
"""Metres of a zone's end that belong to the wide corridor or the room into which it opens."""
DOORWAY = 0.8
"""Metres to either side of a door."""
_LEAVES = 0.1


def zone_key(name: str) -> str:
    return f"zone {name}"


def door_key(name: str) -> str:
    return f"door {name}"


def passage_keys(site: Site) -> list[str]:
    return [*map(zone_key, site.zones), *map(door_key, site.doors)]


class Crossing(NamedTuple):
    passage: str
    """As ``zone_key`` or ``door_key`` names it."""
    begin: float
    end: float
    """Metres along the path."""


class Strip(NamedTuple):
    """A rectangle that runs ``length`` metres from ``start`` in the direction ``heading``."""

    passage: str
    start: complex
    heading: complex
    length: float

    @property
    def corners(self) -> list[complex]:
        seen = product((0.0, self.length), (-HALF_WIDTH, HALF_WIDTH))
        return [self.start + complex(along, across) * self.heading for along, across in seen]

    def distance_to(self, pose: Pose) -> float:
        seen = self._seen(pose)
        along = max(-seen.real, seen.real - self.length, 0.0)
        return math.hypot(along, max(abs(seen.imag) - HALF_WIDTH, 0.0))

    def shares(self, a: Pose, b: Pose) -> tuple[float, float] | None:
        """Return the shares of the line from a to b at which it enters and leaves."""
        p, q, enters, leaves = self._seen(a), self._seen(b), 0.0, 1.0
        for begin, end, low, high in (
            (p.real, q.real, 0.0, self.length),
            (p.imag, q.imag, -HALF_WIDTH, HALF_WIDTH),
        ):
            if max(begin, end) < low or min(begin, end) > high:
                return None
            if abs(end - begin) > 1e-9:
                near, far = sorted((edge - begin) / (end - begin) for edge in (low, high))
                enters, leaves = max(enters, near), min(leaves, far)
        return (enters, leaves) if enters <= leaves else None

    def _seen(self, pose: Pose) -> complex:
        return (complex(pose.x, pose.y) - self.start) / self.heading


class Passages:
    def __init__(self, site: Site, floor: str) -> None:
        self.strips = [
            strip for name, zone in site.zones.items() for strip in _strips(site, name, zone, floor)
        ]
        doors = {name: door for name, door in site.doors.items() if door.floor == floor}
        self.strips += _doorways(site, doors) if doors else ()

    def __bool__(self) -> bool:
        return bool(self.strips)

    def distances(self, pose: Pose) -> dict[str, float]:
        """Return the metres from a pose to each passage."""
        found: dict[str, float] = {}
        for strip in self.strips:
            found[strip.passage] = min(found.get(strip.passage, math.inf), strip.distance_to(pose))
        return found

    def at(self, pose: Pose, margin: float = 0.0) -> set[str]:
        return {strip.passage for strip in self.strips if strip.distance_to(pose) <= margin}

    def along(self, path: Sequence[Pose]) -> list[Crossing]:
        """Return the passages that a path enters, in order."""
        found: dict[str, Crossing] = {}
        station = 0.0
        for a, b in pairwise(path) if self.strips else ():
            metres = a.distance_to(b)
            for strip in self.strips:
                if shares := strip.shares(a, b):
                    begin, end = (station + share * metres for share in shares)
                    name, first, last = found.get(strip.passage, (strip.passage, begin, end))
                    found[name] = Crossing(name, min(begin, first), max(end, last))
            station += metres
        return sorted(found.values(), key=lambda crossing: crossing.begin)


def open_ends(site: Site, zone: Zone) -> set[Waypoint]:
    """Return where a zone opens into another corridor, or into a place with room for all."""
    own = {frozenset(pair) for pair in zone.corridors}
    uses = Counter(at for pair in own for at in pair)
    others = {
        at for pair in site.corridors + site.one_way if frozenset(pair) not in own for at in pair
    }
    return {at for at, n in uses.items() if n == 1 and (at in others or site.is_roomy(at.name))}


def _doorways(site: Site, doors: Mapping[str, Door]) -> Iterator[Strip]:
    positions = site.positions()
    uses = Counter(at for pair in site.corridors + site.one_way for at in pair)
    for name, door in doors.items():
        # A door in a corridor's side wall must leave that corridor's lane to those who pass by.
        before, after = (
            max(_LEAVES, min(DOORWAY, door.pose.distance_to(positions[at]) - MOUTH))
            if uses[at] > 1
            else DOORWAY
            for at in door.between
        )
        heading = complex(math.cos(door.pose.yaw), math.sin(door.pose.yaw))
        start = complex(door.pose.x, door.pose.y) - before * heading
        yield Strip(door_key(name), start, heading, before + after)


def _strips(site: Site, name: str, zone: Zone, floor: str) -> Iterator[Strip]:
    pairs = [pair for pair in zone.corridors if pair[0].floor == floor]
    positions, ends = (site.positions(), open_ends(site, zone)) if pairs else ({}, set())
    for pair in pairs:
        a, b = (complex(positions[at].x, positions[at].y) for at in pair)
        metres = abs(b - a)
        # Elsewhere it reaches past the waypoint, which covers a corner or a robot at a dead end.
        first, last = (min(MOUTH, metres / 3) if at in ends else -HALF_WIDTH for at in pair)
        heading = (b - a) / metres if metres else 1.0
        yield Strip(zone_key(name), a + first * heading, heading, metres - first - last)
