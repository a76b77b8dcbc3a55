"""A building's lifts, as they are drawn."""

from __future__ import annotations

import cmath
import math
from collections.abc import Mapping
from dataclasses import dataclass

from amr_scheduler.formats.rmf.coordinates import Coordinates
from amr_scheduler.formats.rmf.entries import Entry, listed, named, number, point, sound, text

_MARGIN = 0.05
"""Metres by which Open-RMF lets a cabin's vertex lie outside it."""


@dataclass(frozen=True)
class Lift:
    at: complex
    yaw: float
    width: float
    depth: float
    reach: frozenset[str]
    """The levels from its lowest to its highest."""
    doors: Mapping[str, list[complex]]
    """By level, each door's offset from the centre before the yaw."""
    is_simulated: bool

    def seen(self, at: complex) -> complex:
        """Return a point as an offset from the centre, before the yaw."""
        return (at - self.at) * cmath.rect(1, -self.yaw)

    def holds(self, at: complex, margin: float = _MARGIN) -> bool:
        seen = self.seen(at)
        return (
            abs(seen.real) <= self.width / 2 + margin and abs(seen.imag) <= self.depth / 2 + margin
        )

    def side(self, inside: complex, towards: complex) -> complex:
        """Return the wall that a line between two offsets leaves by: 1, -1, 1j or -1j."""
        step = towards - inside

        def share(normal: complex) -> float:
            half = (self.width if normal.real else self.depth) / 2
            outwards = (step / normal).real
            return (half - (inside / normal).real) / outwards if outwards > 0 else math.inf

        return min((1j, -1j, 1 + 0j, -1 + 0j), key=share)


def read_lift(entry: Entry, coordinates: Coordinates, elevations: Mapping[str, float]) -> Lift:
    def offset(door: str) -> complex:
        return point(entry["doors"][door]["x"], entry["doors"][door]["y"])

    transform = coordinates.of(text(entry.get("reference_floor_name")) or coordinates.reference)
    at = transform(point(entry["x"], entry["y"]))
    width, depth = number(entry["width"]), number(entry["depth"])
    if min(width, depth) <= 0:
        raise ValueError("its width and depth must be above 0")
    lowest = elevations.get(text(entry.get("lowest_floor")), -math.inf)
    highest = elevations.get(text(entry.get("highest_floor")), math.inf)
    by_level = named(entry, "level_doors")
    return Lift(
        at,
        number(entry.get("yaw") or "0"),
        width,
        depth,
        frozenset(level for level, height in elevations.items() if lowest <= height <= highest),
        {
            level: [door for door in sound(offset, *names) if door]
            for level in by_level
            if (names := listed(by_level, level))
        },
        is_simulated=str(entry.get("plugins")).lower() != "false",
    )
