"""Reads what robots take turns at: zones, doors and chargers."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

from shapely import LineString, Point

from amr_scheduler.formats.findings import Findings
from amr_scheduler.formats.site.corridors import Corridor
from amr_scheduler.formats.site.layout import read_normal, read_pose, read_spots
from amr_scheduler.formats.site.standing_room import StandingRooms
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Charger, Door, Place, Site, Waypoint, Zone

DOOR_WAIT = {"mean": 8.0, "sd": 2.0}
"""The default seconds from a request until a door is open."""
_OFF_CORRIDOR = 1.0
"""Metres by which a door's position may miss its corridor's line."""
SAME_POSE = 0.5
"""Metres within which two chargers would be one."""


def with_sharing(site: Site, data: dict[str, Any], findings: Findings) -> Site:
    """Add them from a document that has passed the schema and the rules."""
    corridors: dict[tuple[str, str], Corridor] = {}
    for a, b in site.corridors + site.one_way:
        corridors[a.name, b.name], corridors[b.name, a.name] = (a, b), (b, a)
    positions = site.positions()
    site = replace(
        site,
        zones={
            name: _zone(name, entry, corridors, findings)
            for name, entry in data.get("zones", {}).items()
        },
        doors={
            name: _door(name, entry, corridors[tuple(entry["between"])], positions, findings)
            for name, entry in data.get("doors", {}).items()
        },
        refuges=tuple(data.get("refuges", ())),
    )
    return replace(site, chargers=_chargers(site, data.get("chargers", {}), findings))


def _zone(
    name: str, entry: dict[str, Any], corridors: dict[tuple[str, str], Corridor], findings: Findings
) -> Zone:
    pairs = (corridors[pair] for chain in entry["corridors"] for pair in pairwise(chain))
    own = tuple({frozenset(pair): pair for pair in pairs}.values())
    floors, spots = list(dict.fromkeys(a.floor for a, _ in own)), []
    for index, spot in enumerate(entry.get("spots", ())):
        floor = spot.get("floor", floors[0] if len(floors) == 1 else None)
        if floor in floors:
            spots.append(Place(floor, read_pose(spot)))
        else:
            cause = f"must name a floor of the zone: {', '.join(floors)}"
            findings.error(f"zones.{name}.spots.{index}.floor", cause)
    return Zone(own, entry.get("follow", False), tuple(spots))


def _door(
    name: str,
    entry: dict[str, Any],
    between: Corridor,
    positions: dict[Waypoint, Pose],
    findings: Findings,
) -> Door:
    a, b = (positions[at] for at in between)
    line = LineString([(a.x, a.y), (b.x, b.y)])
    metres = line.length / 2
    if "x" in entry:
        given = Point(entry["x"], entry["y"])
        metres = line.project(given) if line.length else 0.0
        if (off := line.distance(given)) > _OFF_CORRIDOR:
            corridor = f"the corridor from {between[0].name} to {between[1].name}"
            cause = f"is {off:.1f} m from {corridor}; move it there, or leave out x and y"
            findings.error(f"doors.{name}", cause)
    pose = Pose(float(metres)).moved(Pose(), Pose(a.x, a.y, a.heading_to(b)))
    wait = read_normal(entry.get("wait", DOOR_WAIT))
    return Door(between, pose, wait, entry.get("width", Door.width), read_spots(entry))


def _chargers(site: Site, entries: dict[str, Any], findings: Findings) -> dict[str, Charger]:
    rooms, chargers = StandingRooms(site), dict[str, Charger]()
    # Those that give a pose come first, so that the others keep clear of them.
    for name, entry in sorted(entries.items(), key=lambda item: "x" not in item[1]):
        place = site.places[entry["place"]]
        room = rooms[place.floor]
        pose = replace(place.pose, **{key: entry[key] for key in ("x", "y", "yaw") if key in entry})
        there = [
            other
            for other, charger in chargers.items()
            if site.places[charger.place].floor == place.floor
            if charger.pose.distance_to(pose) < SAME_POSE
        ]
        if there:
            may_move = "dock" in entry and "x" not in entry
            others = _beside(pose, room.pitch) if may_move else ()
            if free := next((at for at in others if room.is_free(at, pose)), None):
                pose = free
            else:
                cure = "x and y of its own" + ", or a dock" * entry.keys().isdisjoint({"dock", "x"})
                findings.error(f"chargers.{name}", f"is where {there[0]} is; give it {cure}")
        room.take(pose)
        chargers[name] = Charger(entry["place"], pose, entry.get("dock", ""))
    return {name: chargers[name] for name in entries}


def _beside(pose: Pose, pitch: float) -> Iterator[Pose]:
    for row in (0, -1, 1, -2, 2):
        for column in (1, -1, 2, -2):
            yield Pose(row * pitch, column * pitch).moved(Pose(), pose)
