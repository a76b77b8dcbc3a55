"""Puts each level's own coordinates into the building's frame, in metres with y upwards."""

from __future__ import annotations

import cmath
from collections.abc import Callable, Sequence
from itertools import combinations
from statistics import fmean, median
from typing import NamedTuple

from amr_scheduler.errors import InputError
from amr_scheduler.formats.findings import shown
from amr_scheduler.formats.rmf import entries, geographic
from amr_scheduler.formats.rmf.entries import Entry, listed, reading, sound

MAX_FIDUCIALS = 100

_IN_DEGREES = {"wgs84": geographic.degrees, "web_mercator": geographic.from_tile}


class Transform(NamedTuple):
    """Turns, scales and shifts a point, once ``upright`` has made it one of a plane with y up."""

    factor: complex = 1
    shift: complex = 0
    upright: Callable[[complex], complex] = complex

    def __call__(self, point: complex) -> complex:
        return self.factor * self.upright(point) + self.shift

    @property
    def turn(self) -> float:
        return cmath.phase(self.factor)


class Coordinates:
    def __init__(self, document: Entry, used: Sequence[str]) -> None:
        """``used`` are the levels that have lanes. No other one needs a scale or fiducials."""
        self._levels = document["levels"]
        self._known: dict[str, Transform] = {}
        self.system = entries.text(document.get("coordinate_system")) or "reference_image"
        self.reference = str(document.get("reference_level_name") or next(iter(self._levels)))
        """The level in whose coordinates a lift is, unless it names another."""
        self._base = self.reference
        if self.system == "cartesian_meters":
            self._known = dict.fromkeys(self._levels, Transform())
            self.frame = "the file's own metres"
        elif self.system in _IN_DEGREES:
            self._project(used)
        elif self.system == "reference_image":
            if self._base not in used and len(sound(self.of, *used)) < len(used):
                self._base, self._known = used[0], {}
            self.frame = f"metres from the top left corner of the drawing of {self._base}, y up"
        else:
            raise InputError(
                f"coordinate_system: {shown(self.system)} is unknown; it can be reference_image, "
                "cartesian_meters, wgs84 or web_mercator"
            )

    def of(self, level: str) -> Transform:
        if level not in self._known:
            if level not in self._levels:
                raise InputError(f"there is no level {shown(level)}")
            base = None if level == self._base else self.of(self._base)
            with reading(f"levels.{level}"):
                own = self._levels[level]
                self._known[level] = (
                    _aligned(own, self._levels[self._base], abs(base.factor))
                    if base
                    else Transform(_scale(own), 0, complex.conjugate)
                )
        return self._known[level]

    def _project(self, used: Sequence[str]) -> None:
        in_degrees = _IN_DEGREES[self.system]
        vertices = (vertex for level in used for vertex in listed(self._levels[level], "vertices"))
        points = sound(lambda vertex: in_degrees(entries.point(*vertex[:2])), *vertices) or [0j]
        # A median, which no stray vertex moves far.
        east, north = (
            round(median(axis), 5) for axis in zip(*((p.real, p.imag) for p in points), strict=True)
        )

        def upright(point: complex) -> complex:
            return geographic.east_and_north(in_degrees(point), complex(east, north))

        self._known = dict.fromkeys(self._levels, Transform(upright=upright))
        self.frame = f"metres east and north of longitude {east}, latitude {north}"


def _scale(level: Entry) -> float:
    def metres_a_pixel(edge: list[str]) -> float:
        start, end = entries.segment(edge, level["vertices"])
        return entries.number(entries.parameters(edge, 2)["distance"]) / abs(end - start)

    scales = [scale for scale in sound(metres_a_pixel, *listed(level, "measurements")) if scale > 0]
    if not scales:
        raise InputError("has no measurement, so it is in pixels; add one in the traffic editor")
    return fmean(scales)


def _fiducials(level: Entry) -> dict[str, complex]:
    marks = listed(level, "fiducials")
    entries.require_few("fiducials", marks, MAX_FIDUCIALS)
    found = sound(lambda mark: (entries.text(mark[2]), entries.point(*mark[:2])), *marks)
    # An image's y runs downwards.
    return {name: at.conjugate() for name, at in found if name}


def _aligned(level: Entry, reference: Entry, scale: float) -> Transform:
    """Fit a level to the reference by fiducials. As in Open-RMF, its measurements are ignored."""
    own, anchors = _fiducials(level), _fiducials(reference)
    shared = sorted(own.keys() & anchors.keys())
    spans = ((own[a] - own[b], anchors[a] - anchors[b]) for a, b in combinations(shared, 2))
    ratios = [span / other for span, other in spans if span and other]
    if not ratios:
        raise InputError(
            "shares fewer than two fiducials with the reference level, so it cannot be aligned; "
            "add them in the traffic editor"
        )
    turn = cmath.phase(sum(ratio / abs(ratio) for ratio in ratios))
    factor = cmath.rect(scale / fmean(map(abs, ratios)), -turn)
    shift = sum(scale * anchors[name] - factor * own[name] for name in shared) / len(shared)
    return Transform(factor, shift, complex.conjugate)
