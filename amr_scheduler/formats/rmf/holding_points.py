"""Spots from a building's holding points and parking spots."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from amr_scheduler.formats.site.spots import spots_of
from amr_scheduler.formats.site.standing_room import StandingRooms
from amr_scheduler.hospital.floor_plan import FloorPlans, length
from amr_scheduler.hospital.passages import open_ends
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site

_NEAR = 10.0
"""Metres of driving within which one serves a place, a zone or a door."""
_MOST = 20
"""That a site file allows."""


def spots_from(junctions: Iterable[str], site: Site) -> dict[str, tuple[str, dict[str, Any]]]:
    """Return the key of what each junction serves, and its entry there, the nearest first.

    Each lies on a lane, so only one at a dead end can be clear of the ways.
    """
    corridors = {frozenset(pair) for pair in site.corridors + site.one_way}
    uses = Counter(at.name for corridor in corridors for at in corridor)
    last = {at.name: corridor for corridor in corridors for at in corridor}
    rooms, plans, found = StandingRooms(site), FloorPlans(site), []
    for name in junctions:
        floor, pose = site.junctions[name].floor, site.junctions[name].pose
        if uses[name] != 1 or not rooms[floor].is_off_the_ways(pose, last[name]):
            continue
        paths = (
            (plans[floor].path(pose, goal), owner)
            for owner, goal in _goals(site, floor)
            if goal.distance_to(pose) <= _NEAR
        )
        metres, owner = min(((length(p), owner) for p, owner in paths if p), default=(math.inf, ""))
        if metres <= _NEAR:
            way_out = next(site.goal(at) for at in last[name] if at.name != name)
            facing = Pose(pose.x, pose.y, pose.heading_to(way_out))
            found.append((metres, name, owner, _entry(owner, floor, facing)))
    return {name: (owner, entry) for _, name, owner, entry in sorted(found)}


def add_spots(
    document: dict[str, Any], site: Site, spots: Iterable[tuple[str, dict[str, Any]]]
) -> None:
    """The default spots follow them, since a list in the file takes the place of those."""
    lists: dict[str, list[dict[str, Any]]] = {}
    for owner, entry in spots:
        lists.setdefault(owner, []).append(entry)
    for spot in spots_of(site):
        if spot.owner in lists:
            lists[spot.owner].append(_entry(spot.owner, spot.floor, spot.pose))
    for owner, entries in lists.items():
        section, name = owner.split(".", 1)
        document[section][name]["spots"] = entries[:_MOST]


def _goals(site: Site, floor: str) -> Iterator[tuple[str, Pose]]:
    for name, place in site.places.items():
        if place.floor == floor and not site.is_roomy(name):
            yield f"places.{name}", place.pose
    for name, zone in site.zones.items():
        ends = sorted(end for end in open_ends(site, zone) if end.floor == floor)
        yield from ((f"zones.{name}", site.goal(end)) for end in ends)
    yield from ((f"doors.{n}", door.pose) for n, door in site.doors.items() if door.floor == floor)


def _entry(owner: str, floor: str, pose: Pose) -> dict[str, Any]:
    entry = {key: round(getattr(pose, key), 4) + 0.0 for key in ("x", "y", "yaw")}
    return {"floor": floor, **entry} if owner.startswith("zones.") else entry
