"""Navigation graphs, which Open-RMF generates from a building: one lane graph, in metres."""

from __future__ import annotations

from typing import Any

from amr_scheduler.formats.rmf import entries
from amr_scheduler.formats.rmf.entries import Entry, listed, named, parameters, reading, sound
from amr_scheduler.formats.site.layout import CABIN_SIZE
from amr_scheduler.hospital.site import Door


def is_nav_graph(document: Entry) -> bool:
    """Its vertices have their parameters where a building's have a height."""
    vertices = (v for level in document["levels"].values() for v in listed(level, "vertices")[:1])
    return any(isinstance(v, list) and len(v) == 3 and isinstance(v[2], dict) for v in vertices)


def as_building(document: Entry, graph: int) -> Entry:
    levels, lifts = {}, dict[str, Entry]()
    for name, level in document["levels"].items():
        with reading(f"levels.{name}"):
            vertices = [_vertex(vertex) for vertex in listed(level, "vertices")]
            posts, doors = _doors(document, name, vertices)
            levels[name] = {
                "vertices": vertices + posts,
                "doors": doors,
                "lanes": [_lane(lane, graph) for lane in listed(level, "lanes")],
            }
        for x, y, _, _, given in vertices:
            if given["lift_cabin"]:
                # Older graphs tell no more of a lift than its vertices.
                size = {"width": str(CABIN_SIZE), "depth": str(CABIN_SIZE)}
                lifts.setdefault(given["lift_cabin"], {"x": x, "y": y, "yaw": "0", **size})
    for name, lift in named(document, "lifts").items():
        lifts[name] = (
            lifts.get(name, {})
            | dict(zip(("x", "y", "yaw"), listed(lift, "position"), strict=False))
            | dict(zip(("width", "depth"), listed(lift, "dims"), strict=False))
        )
    return document | {"coordinate_system": "cartesian_meters", "levels": levels, "lifts": lifts}


def _vertex(vertex: list[Any]) -> list[Any]:
    given = parameters(vertex, 2)
    cabin = given.get("lift") or given.get("lift_cabin", "")
    return [vertex[0], vertex[1], "0", given.get("name"), given | {"lift_cabin": cabin}]


def _lane(lane: list[Any], graph: int) -> list[Any]:
    given = parameters(lane, 2)
    own = {"graph_idx": str(graph), "bidirectional": given.get("is_bidirectional")}
    return [*lane[:2], given | own]


def _doors(document: Entry, level: str, vertices: list[Any]) -> tuple[list[Any], list[Any]]:
    """Return the vertices to add for the ends of a level's doors, and the doors between them."""

    def across(lane: list[Any]) -> tuple[str, list[Any]]:
        start, end = entries.segment(lane, vertices)
        half = 0.5j * Door.width * (end - start) / abs(end - start)
        posts = ((start + end) / 2 + side for side in (half, -half))
        return parameters(lane, 2)["door_name"], [[at.real, at.imag] for at in posts]

    # Older graphs tell only which lanes a door is on.
    ends = dict(sound(across, *listed(document["levels"][level], "lanes")))
    for name, door in named(document, "doors").items():
        if len(listed(door, "endpoints")) == 2 and door.get("map") == level:
            ends[name] = door["endpoints"]
    first = len(vertices)
    doors = [[first + 2 * n, first + 2 * n + 1, {"name": name}] for n, name in enumerate(ends)]
    return [post for pair in ends.values() for post in pair], doors
