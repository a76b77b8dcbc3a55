"""Doors from those that a building's lanes cross, and zones from its mutex groups."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

from shapely import LineString, STRtree

from amr_scheduler.formats.rmf.building import Building, DrawnDoor, Key
from amr_scheduler.formats.rmf.elevators import xy
from amr_scheduler.hospital.passages import HALF_WIDTH

_NARROWEST, _WIDEST = 0.5, 10.0
"""Metres that a site file allows a door."""
_AT_A_LIFT = 0.5
"""Metres from a cabin within which a door is the lift's own."""

Lane = tuple[Key, Key]


def doors_of(
    building: Building, cabins: Mapping[Key, str], notes: list[str]
) -> dict[str, tuple[Lane, dict[str, Any]]]:
    """Return each door's lane, and the rest of its entry. ``cabins`` are the vertices in lifts."""
    lanes, at = _two_way(building), building.vertices
    lines = STRtree([_line(at[a].at, at[b].at) for a, b in lanes])
    doors: dict[str, tuple[Lane, dict[str, Any]]] = {}
    unused = 0
    for door in building.doors:
        leaf = _line(*door.ends)
        met = (
            (lanes[index], leaf.intersection(lines.geometries[index]))
            for index in sorted(lines.query(leaf, "intersects"))
        )
        crossings = {
            lane: complex(point.x, point.y)
            for lane, point in met
            if lane[0][0] == door.level and point.geom_type == "Point"
        }
        if not crossings:
            unused += 1
            continue
        lane = min(crossings, key=lambda lane: abs(crossings[lane] - sum(door.ends) / 2))
        lifts = [building.lifts[cabins[key]] for key in lane if key in cabins]
        if any(lift.holds(crossings[lane], _AT_A_LIFT) for lift in lifts):
            notes.append(f"left out door {door.name!r}: it is a lift's, which opens it itself")
        elif not door.name or door.name in doors:
            notes.append(f"left out door {door.name!r} on {door.level}: give it a name of its own")
        else:
            doors[door.name] = lane, _entry(building, door, crossings[lane])
            if any(abs(point - crossings[lane]) > HALF_WIDTH for point in crossings.values()):
                notes.append(
                    f"several lanes cross door {door.name!r}, and robots open it only on the one "
                    "nearest its middle; lead the others through there"
                )
    if unused:
        notes.append(f"left out {unused} doors that no lane crosses")
    return doors


def mutex_groups(building: Building) -> dict[str, list[Lane]]:
    """Return the lanes of each. A vertex with none of its group's brings all that meet there."""
    group_of = {lane: building.mutexes.get(frozenset(lane), "") for lane in _two_way(building)}
    own = {key: vertex.parameters.get("mutex", "") for key, vertex in building.vertices.items()}
    for (a, b), group in group_of.items():
        if not group and own[a] == own[b]:
            group_of[a, b] = own[a]
    covered: Collection[tuple[Key, str]] = {(k, g) for lane, g in group_of.items() for k in lane}
    groups = defaultdict(list)
    for lane, group in group_of.items():
        alone = (own[key] for key in lane if own[key] and (key, own[key]) not in covered)
        if name := group or next(alone, ""):
            groups[name].append(lane)
    return groups


def _two_way(building: Building) -> list[Lane]:
    """Return each lane once, however many ways it may be driven."""
    return sorted((a, b) for a, b in building.lanes if a < b or (b, a) not in building.lanes)


def _entry(building: Building, door: DrawnDoor, at: complex) -> dict[str, float]:
    transform = building.frames[door.level].transform
    width = abs(transform(door.ends[0]) - transform(door.ends[1]))
    return {**xy(transform(at)), "width": round(min(max(width, _NARROWEST), _WIDEST), 2)}


def _line(a: complex, b: complex) -> LineString:
    return LineString([(a.real, a.imag), (b.real, b.imag)])
