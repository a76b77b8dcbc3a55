"""Reads the building in a site file: places, junctions, corridors and elevators."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from amr_scheduler.errors import InputError, did_you_mean
from amr_scheduler.formats.findings import Findings
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Elevator, Landing, Place, Waypoint

STOREY = 4.0
CABIN_SIZE = 2.0
EXIT_DISTANCE = 1.5
"""Metres from a cabin's door to its default exit."""
_OUTSIDE = 0.5

Corridors = tuple[tuple[Waypoint, Waypoint], ...]


class Layout(NamedTuple):
    places: dict[str, Place]
    junctions: dict[str, Place]
    corridors: Corridors
    one_way: Corridors
    elevators: dict[str, Elevator]
    walls: dict[str, tuple[tuple[Pose, Pose], ...]]


def read_layout(data: dict[str, Any], findings: Findings) -> Layout:
    """Read the building from a document that has passed the schema and the rules."""
    places, junctions = _places(data, "places"), _places(data, "junctions")
    named = places | junctions
    floor_of = {name: place.floor for name, place in named.items()}
    corridors, one_way = (
        tuple(
            (Waypoint(one, floor), Waypoint(other, floor))
            for chain in data.get(key, [])
            for (one, other), floor in corridor_floors(chain, floor_of)
            if floor is not None
        )
        for key in ("corridors", "one_way")
    )
    elevators = {
        name: _elevator(name, entry, named, corridors + one_way, findings)
        for name, entry in data.get("elevators", {}).items()
    }
    return Layout(places, junctions, corridors, one_way, elevators, _walls(data))


def _walls(data: dict[str, Any]) -> dict[str, tuple[tuple[Pose, Pose], ...]]:
    return {
        floor: tuple((Pose(*a), Pose(*b)) for line in lines for a, b in pairwise(line) if a != b)
        for floor, lines in data.get("walls", {}).items()
    }


def read_elevations(data: dict[str, Any]) -> dict[str, float]:
    given, elevations, below = data.get("elevations", {}), {}, None
    for floor in data["floors"]:
        elevations[floor] = below = given.get(floor, 0.0 if below is None else below + STOREY)
    return elevations


def read_normal(entry: dict[str, float]) -> Normal:
    return Normal(entry["mean"], entry.get("sd", 0.0) ** 2)


def require_known(key: str, kind: str, name: str, known: Collection[str]) -> str:
    if name not in known:
        raise InputError(f"{key}: {unknown(kind, name, known)}")
    return name


def unknown(kind: str, name: str, known: Collection[str]) -> str:
    remedy = did_you_mean(name, known) or "; define it or correct the name"
    return f"unknown {kind} {name!r}{remedy}"


def read_pose(entry: dict[str, Any]) -> Pose:
    return Pose(entry["x"], entry["y"], entry.get("yaw", 0.0))


def read_spots(entry: dict[str, Any]) -> tuple[Pose, ...]:
    return tuple(map(read_pose, entry.get("spots", ())))


def _places(data: dict[str, Any], section: str) -> dict[str, Place]:
    entries = data.get(section, {})
    return {name: Place(at["floor"], read_pose(at), read_spots(at)) for name, at in entries.items()}


def corridor_floors(
    chain: list[str], floor_of: Mapping[str, str]
) -> Iterator[tuple[tuple[str, str], str | None]]:
    """Yield each pair of neighbours with their floor, or with None if they have no definite one."""
    of_chain = {floor_of[name] for name in chain if name in floor_of}
    for pair in pairwise(chain):
        # An elevator has no floor of its own: it takes its neighbour's, or else the chain's.
        floors = {floor_of[name] for name in pair if name in floor_of} or of_chain
        yield pair, next(iter(floors)) if len(floors) == 1 else None


def _elevator(
    name: str,
    entry: dict[str, Any],
    named: dict[str, Place],
    corridors: Corridors,
    findings: Findings,
) -> Elevator:
    own, landings, depth = entry.get("landings", {}), {}, entry.get("depth", CABIN_SIZE)
    for floor in entry["floors"]:
        landing = own.get(floor, {})
        given = entry | landing.get("cabin", {})
        cabin = read_pose(given)
        outside = read_pose(landing["exit"]) if "exit" in landing else None
        if "yaw" not in given:
            faces = outside or _neighbour(Waypoint(name, floor), cabin, named, corridors)
            cabin = replace(cabin, yaw=cabin.heading_to(faces))
        outside = outside or Pose(depth / 2 + EXIT_DISTANCE).moved(Pose(), cabin)
        landings[floor] = Landing(cabin, outside, read_spots(landing))
    wait = read_normal(entry.get("wait", {"mean": 20.0, "sd": 10.0}))
    elevator = Elevator(wait, landings, entry.get("width", CABIN_SIZE), depth)
    for floor, at in landings.items():
        if any(elevator.holds(at.cabin, pose, _OUTSIDE) for pose in (at.exit, *at.spots)):
            findings.error(
                f"elevators.{name}.landings.{floor}",
                f"the exit and the spots must be at least {_OUTSIDE:g} m outside the cabin",
            )
    return elevator


def _neighbour(at: Waypoint, cabin: Pose, named: dict[str, Place], corridors: Corridors) -> Pose:
    """Return what a door without a yaw faces: its corridor, or else the nearest place."""
    linked = [named[w.name] for pair in corridors if at in pair for w in pair if w.name in named]
    poses = (place.pose for place in linked or named.values() if place.floor == at.floor)
    return min(poses, key=cabin.distance_to, default=cabin)
