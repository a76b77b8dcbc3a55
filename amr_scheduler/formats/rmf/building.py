"""Reads an Open-RMF ``building.yaml`` into metres. Points are complex numbers, x + iy."""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterator, Sized
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from amr_scheduler.errors import InputError
from amr_scheduler.formats.yaml_text import read_yaml

MAX_LEVELS, MAX_LIFTS, MAX_FIDUCIALS = 200, 200, 100

Transform = Callable[[complex], complex]


class Vertex(NamedTuple):
    at: complex
    name: str
    parameters: dict[str, str]


class Lane(NamedTuple):
    start: int
    end: int
    graph: int
    is_two_way: bool


@dataclass(frozen=True)
class Level:
    elevation: float
    vertices: list[Vertex]
    lanes: list[Lane]
    walls: list[tuple[int, int]]
    doors: int


@dataclass(frozen=True)
class Lift:
    at: complex
    yaw: float
    width: float
    depth: float
    doors: dict[str, complex]
    """By the level served, the door's offset from the centre before the yaw."""

    def holds(self, point: complex) -> bool:
        inside = (point - self.at) * cmath.rect(1, -self.yaw)
        return (
            abs(inside.real) <= self.width / 2 + 0.05 and abs(inside.imag) <= self.depth / 2 + 0.05
        )


@dataclass(frozen=True)
class Building:
    name: str
    levels: dict[str, Level]
    """Bottom to top."""
    lifts: dict[str, Lift]


def is_set(parameters: dict[str, str], flag: str) -> bool:
    return parameters.get(flag, "").lower() in ("true", "1")


def load_building(path: Path) -> Building:
    document = read_yaml(path)
    with _reading(str(path)):
        if not isinstance(document, dict) or not document.get("levels"):
            raise InputError("is not an Open-RMF building: it has no levels")
        _require_few("levels", document["levels"], MAX_LEVELS)
        _require_few("lifts", document.get("lifts") or (), MAX_LIFTS)
        transforms = _transforms(document)
        levels = {}
        for name, entry in document["levels"].items():
            with _reading(f"levels.{name}"):
                levels[name] = _level(entry, transforms[name])
        levels = dict(sorted(levels.items(), key=lambda item: item[1].elevation))
        lifts = {}
        for name, entry in (document.get("lifts") or {}).items():
            with _reading(f"lifts.{name}"):
                level = entry.get("reference_floor_name") or _reference(document)
                lifts[name] = _lift(entry, transforms[level], levels)
        name = _text(document.get("name") or document.get("building_name")) or path.stem
        return Building(name, levels, lifts)


@contextmanager
def _reading(key: str) -> Iterator[None]:
    """Name the place of any fault. The format has no schema to check a file against."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{key}: {error}") from error
    except KeyError as error:
        raise InputError(f"{key}: {error} is missing; repair it in the traffic editor") from error
    except (ArithmeticError, AttributeError, IndexError, TypeError, ValueError) as error:
        raise InputError(
            f"{key}: is malformed ({error}); repair it in the traffic editor"
        ) from error


def _require_few(what: str, entries: Sized, most: int) -> None:
    if len(entries) > most:
        raise InputError(f"has more than {most} {what}; remove those that robots do not need")


def _text(value: object) -> str:
    if not isinstance(value, str | None):
        raise TypeError(f"{value!r:.40} should be text")
    return value or ""


def _number(text: str) -> float:
    if not abs(value := float(text)) < 1e9:
        raise ValueError(f"{text} is out of range")
    return value


def _point(x: str, y: str) -> complex:
    return complex(_number(x), _number(y))


def _parameters(entry: list[Any], index: int) -> dict[str, str]:
    given = (entry[index] or {}) if len(entry) > index else {}
    return {name: _text(value) for name, (_, value) in given.items()}


def _ends(edge: list[Any], vertices: int) -> tuple[int, int]:
    start, end = int(edge[0]), int(edge[1])
    if not (0 <= start < vertices and 0 <= end < vertices):
        raise ValueError(f"an edge joins vertices {start} and {end}, of {vertices}")
    return start, end


def _reference(document: dict[str, Any]) -> str:
    return str(document.get("reference_level_name") or next(iter(document["levels"])))


def _transforms(document: dict[str, Any]) -> dict[str, Transform]:
    system, levels = document.get("coordinate_system") or "reference_image", document["levels"]
    if system == "cartesian_meters":
        return dict.fromkeys(levels, lambda point: point)
    if system != "reference_image":
        raise InputError(
            f"coordinate_system: {system} is geographic or unknown; only reference_image and "
            "cartesian_meters can be imported"
        )
    reference = _reference(document)
    with _reading(f"levels.{reference}"):
        scale, anchors = _scale(levels[reference]), _fiducials(levels[reference])
    transforms: dict[str, Transform] = {reference: lambda pixel: scale * pixel.conjugate()}
    for name in levels.keys() - {reference}:
        with _reading(f"levels.{name}"):
            transforms[name] = _aligned(_fiducials(levels[name]), anchors, scale)
    return transforms


def _scale(level: dict[str, Any]) -> float:
    points = [_point(*vertex[:2]) for vertex in level.get("vertices") or []]
    scales = []
    for edge in level.get("measurements") or []:
        start, end = _ends(edge, len(points))
        scales.append(_number(_parameters(edge, 2)["distance"]) / abs(points[end] - points[start]))
    if not scales or min(scales) <= 0:
        raise InputError("has no measurement, so it is in pixels; add one in the traffic editor")
    return fmean(scales)


def _fiducials(level: dict[str, Any]) -> dict[str, complex]:
    _require_few("fiducials", level.get("fiducials") or (), MAX_FIDUCIALS)
    # An image's y runs downwards.
    return {name: _point(x, y).conjugate() for x, y, name in level.get("fiducials") or [] if name}


def _aligned(own: dict[str, complex], anchors: dict[str, complex], scale: float) -> Transform:
    """Fit a level to the reference by fiducials. As in Open-RMF, its measurements are ignored."""
    shared = sorted(own.keys() & anchors.keys())
    if len(shared) < 2:
        raise InputError(
            "shares fewer than two fiducials with the reference level, so it cannot be aligned; "
            "add them in the traffic editor"
        )
    ratios = [(own[a] - own[b]) / (anchors[a] - anchors[b]) for a, b in combinations(shared, 2)]
    turn = cmath.phase(sum(ratio / abs(ratio) for ratio in ratios))
    factor = cmath.rect(scale / fmean(map(abs, ratios)), -turn)
    shift = sum(scale * anchors[name] - factor * own[name] for name in shared) / len(shared)
    return lambda pixel: factor * pixel.conjugate() + shift


def _level(entry: dict[str, Any], transform: Transform) -> Level:
    vertices = [
        Vertex(transform(_point(*v[:2])), _text(v[3]) if len(v) > 3 else "", _parameters(v, 4))
        for v in entry.get("vertices") or []
    ]
    lanes = []
    for edge in entry.get("lanes") or []:
        given = _parameters(edge, 2)
        lanes.append(
            Lane(
                *_ends(edge, len(vertices)), int(given["graph_idx"]), is_set(given, "bidirectional")
            )
        )
    walls = [_ends(edge, len(vertices)) for edge in entry.get("walls") or []]
    return Level(
        _number(entry.get("elevation") or "0"),
        vertices,
        lanes,
        walls,
        len(entry.get("doors") or []),
    )


def _lift(entry: dict[str, Any], transform: Transform, levels: dict[str, Level]) -> Lift:
    def elevation(key: str, otherwise: float) -> float:
        return levels[entry[key]].elevation if entry.get(key) else otherwise

    lowest, highest = elevation("lowest_floor", -math.inf), elevation("highest_floor", math.inf)
    doors = {
        level: _point(entry["doors"][names[0]]["x"], entry["doors"][names[0]]["y"])
        for level, names in (entry.get("level_doors") or {}).items()
        if names and lowest <= levels[level].elevation <= highest
    }
    yaw, width, depth = (_number(entry[key]) for key in ("yaw", "width", "depth"))
    if min(width, depth) <= 0:
        raise ValueError("its width and depth must be above 0")
    return Lift(transform(_point(entry["x"], entry["y"])), yaw, width, depth, doors)
