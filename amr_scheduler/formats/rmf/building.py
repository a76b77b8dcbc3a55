"""Reads what one lane graph needs of an Open-RMF ``building.yaml``, into metres."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from amr_scheduler.errors import InputError
from amr_scheduler.formats.rmf import entries
from amr_scheduler.formats.rmf.coordinates import Coordinates, Transform
from amr_scheduler.formats.rmf.entries import Entry, listed, named, reading, sound
from amr_scheduler.formats.rmf.layers import Frame, layer_frame
from amr_scheduler.formats.rmf.lifts import Lift, read_lift
from amr_scheduler.formats.rmf.nav_graph import as_building, is_nav_graph
from amr_scheduler.formats.yaml_text import read_yaml

MAX_LEVELS, MAX_LIFTS, MAX_VERTICES = 200, 200, 10_000
_FARTHEST = 1e5
"""Metres from the origin that a site file allows."""

Key = tuple[str, int]
"""A vertex's level and index."""


class Vertex(NamedTuple):
    at: complex
    name: str
    parameters: dict[str, str]


class DrawnDoor(NamedTuple):
    name: str
    level: str
    ends: tuple[complex, complex]


@dataclass(frozen=True)
class Building:
    name: str
    graph: int
    elevations: dict[str, float]
    """Of every level, with lanes or without, in the file's order."""
    frames: dict[str, Frame]
    """Of the levels with lanes."""
    vertices: dict[Key, Vertex]
    """Those on lanes."""
    lanes: set[tuple[Key, Key]]
    """Once for each direction in which they may be driven."""
    mutexes: dict[frozenset[Key], str]
    """The group of each lane that is in one."""
    walls: dict[str, list[tuple[complex, complex]]]
    doors: list[DrawnDoor]
    lifts: dict[str, Lift]
    broken_lifts: list[str]
    """What is wrong with each lift that cannot be read."""
    notes: list[str]


def load_building(path: Path, graph: int | None = None, layers: Collection[str] = ()) -> Building:
    """Without a ``graph``, take the first. With ``layers``, poses are to be in their frames."""
    notes: list[str] = []
    document = read_yaml(path, lambda line, cause: notes.append(f"skipped {line}, where {cause}"))
    with reading(str(path)):
        document = _as_building(document, graph or 0, notes)
        levels = document["levels"]
        graph, edges = _graph(levels, graph, notes)
        coordinates = Coordinates(document, list(edges))
        lanes, vertices, walls, frames = set(), {}, {}, dict.fromkeys(edges, Frame())
        mutexes, doors = dict[frozenset[Key], str](), list[DrawnDoor]()
        for name, own in edges.items():
            level, transform = levels[name], coordinates.of(name)
            with reading(f"levels.{name}"):
                pairs = set(_directed(own, level["vertices"]))
                lanes |= {((name, start), (name, end)) for start, end in pairs}
                for index in sorted({index for pair in pairs for index in pair}):
                    vertices[name, index] = _vertex(level["vertices"][index], transform)
                mutexes |= _mutexes(name, own)
                walls[name] = _walls(level, transform)
                doors += _doors(name, level, transform, notes)
                if layers:
                    frames[name] = layer_frame(name, level, layers, coordinates, path.parent)
            if len(vertices) > MAX_VERTICES:
                raise InputError(f"graph {graph} has more than {MAX_VERTICES:,} vertices; split it")
            if broken := len(listed(level, "walls")) - len(walls[name]):
                notes.append(f"left out {broken} malformed walls on {name}")
        elevations = _elevations(levels, notes)
        lifts, broken_lifts = {}, []
        for name, entry in named(document, "lifts").items():
            try:
                with reading(f"lifts.{name}"):
                    lifts[name] = read_lift(entry, coordinates, elevations)
            except InputError as error:
                broken_lifts.append(str(error))
    notes += [frame.about for frame in frames.values() if frame.about]
    notes += [] if layers else [_about_frame(coordinates, [levels[name] for name in edges])]
    notes += _left_out(levels, vertices)
    names = sound(entries.text, document.get("name"), document.get("building_name"))
    name = next(filter(None, names), path.stem)
    return Building(
        name,
        graph,
        elevations,
        frames,
        vertices,
        lanes,
        mutexes,
        walls,
        doors,
        lifts,
        broken_lifts,
        notes,
    )


def _as_building(document: Any, graph: int, notes: list[str]) -> Entry:
    if not named(document, "levels"):
        raise InputError("is not an Open-RMF building: it has no levels")
    if "format_version" in document:
        raise InputError("is a file of Open-RMF's site editor; export its navigation graph")
    entries.require_few("levels", document["levels"], MAX_LEVELS)
    building: Entry = document
    if is_nav_graph(building):
        notes.append("read as a navigation graph, which has no walls and no elevations")
        building = as_building(building, graph)
    entries.require_few("lifts", named(building, "lifts"), MAX_LIFTS)
    return building


def _graph(levels: Entry, graph: int | None, notes: list[str]) -> tuple[int, dict[str, list[Any]]]:
    """Return the graph's number, and its lanes by level."""

    def graph_of(lane: list[Any]) -> int:
        return int(entries.parameters(lane, 2).get("graph_idx", 0))

    graphs: dict[int, dict[str, list[Any]]] = {}
    for name, level in levels.items():
        for lane in listed(level, "lanes"):
            with reading(f"levels.{name}"):
                graphs.setdefault(graph_of(lane), {}).setdefault(name, []).append(lane)
    graph = min(graphs, default=0) if graph is None else graph
    others = ", ".join(str(other) for other in sorted(graphs) if other != graph)
    if graph not in graphs:
        raise InputError(
            f"graph {graph} has no lanes; the graphs that have some: {others or 'none'}"
        )
    if others:
        notes.append(f"left out lane graphs: {others}")
    return graph, graphs[graph]


def _directed(lanes: list[Any], vertices: list[Any]) -> Iterator[tuple[int, int]]:
    for lane in lanes:
        start, end = entries.ends(lane, vertices)
        if start != end:
            yield start, end
            if entries.is_set(entries.parameters(lane, 2), "bidirectional"):
                yield end, start


def _vertex(entry: list[Any], transform: Transform) -> Vertex:
    name = entries.text(entry[3]) if len(entry) > 3 else ""
    return Vertex(transform(entries.point(*entry[:2])), name, entries.parameters(entry, 4))


def _walls(level: Entry, transform: Transform) -> list[tuple[complex, complex]]:
    def wall(edge: list[Any]) -> tuple[complex, complex]:
        start, end = entries.segment(edge, level["vertices"])
        return transform(start), transform(end)

    return [w for w in sound(wall, *listed(level, "walls")) if max(map(abs, w)) < _FARTHEST]


def _mutexes(level: str, lanes: list[Any]) -> dict[frozenset[Key], str]:
    return {
        frozenset((level, int(end)) for end in lane[:2]): group
        for lane in lanes
        if (group := entries.parameters(lane, 2).get("mutex"))
    }


def _doors(name: str, level: Entry, transform: Transform, notes: list[str]) -> list[DrawnDoor]:
    def door(edge: list[Any]) -> DrawnDoor:
        start, end = entries.segment(edge, level["vertices"])
        own = entries.parameters(edge, 2).get("name", "")
        return DrawnDoor(own, name, (transform(start), transform(end)))

    doors = sound(door, *listed(level, "doors"))
    if broken := len(listed(level, "doors")) - len(doors):
        notes.append(f"left out {broken} malformed doors on {name}")
    return doors


def _elevations(levels: Entry, notes: list[str]) -> dict[str, float]:
    elevations = {}
    for name, level in levels.items():
        found = sound(lambda entry: entries.number(entry.get("elevation") or "0"), level or {})
        if not found:
            notes.append(f"assumed an elevation of 0 for {name}, whose own is no number")
        elevations[name] = found[0] if found else 0.0
    return elevations


def _about_frame(coordinates: Coordinates, levels: list[Entry]) -> str:
    about = f"poses are in {coordinates.frame}; the robots' maps must have that frame"
    if layers := dict.fromkeys(name for level in levels for name in named(level, "layers")):
        names = ", ".join(map(repr, layers))
        about += f". If a layer ({names}) is their map, give --frame LAYER for its frame instead"
    return about


def _left_out(levels: Entry, used: Collection[Key]) -> Iterator[str]:
    unused = (
        vertex
        for name, level in levels.items()
        for index, vertex in enumerate(listed(level, "vertices"))
        if (name, index) not in used
    )
    if names := dict.fromkeys(filter(None, sound(lambda v: entries.text(v[3]), *unused))):
        yield f"left out named vertices without lanes: {', '.join(names)}"
    yield "left out any models, speed limits and lane orientations"
