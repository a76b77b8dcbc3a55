"""Reads the building in a site file: places, junctions, corridors and elevators."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any, NamedTuple

from amr_scheduler.errors import InputError, did_you_mean
from amr_scheduler.formats.default_spots import with_default_spots
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Elevator, Landing, Place, Waypoint

MAX_LANDINGS = 500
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


def read_layout(data: dict[str, Any]) -> Layout:
    """Read the building from a document that has passed the schema."""
    _check_names(data)
    places, junctions = _places(data, "places"), _places(data, "junctions")
    named, entries = places | junctions, data.get("elevators", {})
    if len(data["floors"]) > 1 and "elevators" not in data:
        raise InputError("key 'elevators' is missing; a site with several floors needs it")
    if sum(len(entry["floors"]) for entry in entries.values()) > MAX_LANDINGS:
        raise InputError(f"elevators: together they may serve at most {MAX_LANDINGS} landings")
    corridors, one_way = (
        tuple(
            pair
            for index, chain in enumerate(data.get(key, []))
            for pair in _chain(f"{key}.{index}", chain, named, entries)
        )
        for key in ("corridors", "one_way")
    )
    elevators = {
        name: _elevator(name, entry, data["floors"], named, corridors + one_way)
        for name, entry in entries.items()
    }
    walls = _walls(data)
    return Layout(
        places, junctions, corridors, one_way, with_default_spots(elevators, walls), walls
    )


def _walls(data: dict[str, Any]) -> dict[str, tuple[tuple[Pose, Pose], ...]]:
    return {
        require_known("walls", "floor", floor, data["floors"]): tuple(
            (Pose(*a), Pose(*b)) for line in lines for a, b in pairwise(line) if a != b
        )
        for floor, lines in data.get("walls", {}).items()
    }


def read_elevations(data: dict[str, Any]) -> dict[str, float]:
    given, elevations, below = data.get("elevations", {}), {}, None
    for floor in given:
        require_known("elevations", "floor", floor, data["floors"])
    for floor in data["floors"]:
        elevation = given.get(floor, 0.0 if below is None else below + STOREY)
        if below is not None and elevation <= below:
            raise InputError(f"elevations.{floor}: must be above the floor below, at {below:g}")
        elevations[floor] = below = elevation
    return elevations


def read_normal(entry: dict[str, float]) -> Normal:
    return Normal(entry["mean"], entry.get("sd", 0.0) ** 2)


def require_known(key: str, kind: str, name: str, known: Collection[str]) -> str:
    if name not in known:
        remedy = did_you_mean(name, known) or "; define it or correct the name"
        raise InputError(f"{key}: unknown {kind} {name!r}{remedy}")
    return name


def _check_names(data: dict[str, Any]) -> None:
    sections: dict[str, str] = {}
    for section in ("places", "junctions", "elevators"):
        for name in data.get(section, {}):
            if sections.setdefault(name, section) != section:
                raise InputError(f"{section}.{name}: is also in {sections[name]}; rename one")


def read_pose(entry: dict[str, Any]) -> Pose:
    return Pose(entry["x"], entry["y"], entry.get("yaw", 0.0))


def _places(data: dict[str, Any], section: str) -> dict[str, Place]:
    return {
        name: Place(
            require_known(f"{section}.{name}.floor", "floor", entry["floor"], data["floors"]),
            read_pose(entry),
        )
        for name, entry in data.get(section, {}).items()
    }


def _chain(
    key: str, chain: list[str], named: dict[str, Place], elevators: dict[str, Any]
) -> Iterator[tuple[Waypoint, Waypoint]]:
    for name in chain:
        if name not in named and name not in elevators:
            require_known(key, "place, junction or elevator", name, [*named, *elevators])
    for pair in pairwise(chain):
        # An elevator has no floor of its own: it takes its neighbour's, or else the chain's.
        located = [name for name in pair if name in named] or [n for n in chain if n in named]
        floors = {named[name].floor for name in located}
        if len(floors) != 1:
            raise InputError(
                f"{key}: {pair[0]!r} and {pair[1]!r} are not on one definite floor; "
                "keep each corridor to one floor, with a place or junction in it"
            )
        floor = floors.pop()
        for name in pair:
            if name in elevators and floor not in elevators[name]["floors"]:
                raise InputError(f"{key}: elevator {name!r} does not serve floor {floor}")
        yield Waypoint(pair[0], floor), Waypoint(pair[1], floor)


def _elevator(
    name: str,
    entry: dict[str, Any],
    floors: list[str],
    named: dict[str, Place],
    corridors: Corridors,
) -> Elevator:
    key, own = f"elevators.{name}", entry.get("landings", {})
    for floor in own:
        require_known(f"{key}.landings", "floor of this elevator", floor, entry["floors"])
    landings, depth = {}, entry.get("depth", CABIN_SIZE)
    for floor in entry["floors"]:
        require_known(f"{key}.floors", "floor", floor, floors)
        landing = own.get(floor, {})
        given = entry | landing.get("cabin", {})
        if "x" not in given or "y" not in given:
            raise InputError(f"{key}: has no position on floor {floor}; add x and y")
        cabin = read_pose(given)
        outside = read_pose(landing["exit"]) if "exit" in landing else None
        if "yaw" not in given:
            faces = outside or _neighbour(Waypoint(name, floor), cabin, named, corridors)
            cabin = replace(cabin, yaw=cabin.heading_to(faces))
        outside = outside or Pose(depth / 2 + EXIT_DISTANCE).moved(Pose(), cabin)
        landings[floor] = Landing(cabin, outside, tuple(map(read_pose, landing.get("spots", []))))
    wait = read_normal(entry.get("wait", {"mean": 20.0, "sd": 10.0}))
    elevator = Elevator(wait, landings, entry.get("width", CABIN_SIZE), depth)
    for floor, at in landings.items():
        if any(elevator.holds(at.cabin, pose, _OUTSIDE) for pose in (at.exit, *at.spots)):
            raise InputError(
                f"{key}.landings.{floor}: the exit and the spots must be at least "
                f"{_OUTSIDE:g} m outside the cabin"
            )
    return elevator


def _neighbour(at: Waypoint, cabin: Pose, named: dict[str, Place], corridors: Corridors) -> Pose:
    """Return what a door without a yaw faces: its corridor, or else the nearest place."""
    linked = [named[w.name] for pair in corridors if at in pair for w in pair if w.name in named]
    poses = (place.pose for place in linked or named.values() if place.floor == at.floor)
    return min(poses, key=cabin.distance_to, default=cabin)
