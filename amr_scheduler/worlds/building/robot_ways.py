"""Where on a floor robots stand and drive."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import shapely
from shapely import LineString, MultiPoint

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.worlds.building.shapes import point, xy

LANES = 1.25
"""Metres to either side of a corridor's middle line that belong to the robots' two lanes."""


def bays_on(site: Site, floor: str, made: Mapping[str, Pose] | None = None) -> dict[str, Pose]:
    """Return the bays of the robots whose home is on a floor: the site's, and those ``made``."""
    bays = {**{name: r.bay for name, r in site.robots.items() if r.bay}, **(made or {})}
    return {name: bay for name, bay in bays.items() if site.home(name).floor == floor}


def goals_on(site: Site, floor: str) -> dict[str, Pose]:
    """Return every pose of a floor that a robot must be able to reach, by what a user calls it."""
    goals = {name: place.pose for name, place in site.places.items() if place.floor == floor}
    goals |= {f"the bay of {name}": bay for name, bay in bays_on(site, floor).items()}
    for name, charger in site.chargers.items():
        if site.places[charger.place].floor == floor:
            goals[f"charger {name}"] = charger.pose
    for name, elevator in site.elevators.items():
        if landing := elevator.landings.get(floor):
            goals |= {
                f"the cabin of {name}": landing.cabin,
                f"the exit of {name}": landing.exit,
                **{f"spot {n} of {name}": at for n, at in enumerate(landing.spots, 1)},
            }
    return goals


def spots_on(site: Site, floor: str) -> list[Pose]:
    """Return those of places, zones and doors, and the chargers. The landings' are goals."""
    named = (*site.places.values(), *site.junctions.values())
    return [
        *(spot for place in named if place.floor == floor for spot in place.spots),
        *(spot.pose for zone in site.zones.values() for spot in zone.spots if spot.floor == floor),
        *(spot for door in site.doors.values() if door.floor == floor for spot in door.spots),
        *(c.pose for c in site.chargers.values() if site.places[c.place].floor == floor),
    ]


def steps_aside(site: Site, floor: str) -> list[tuple[Pose, Pose]]:
    """Return each of ``spots_on`` with the nearest point of the ways, from which it is reached."""
    spots = spots_on(site, floor)
    steps = shapely.shortest_line(ways_on(site, floor), [point(spot) for spot in spots])
    return [(Pose(*step.coords[0]), spot) for step, spot in zip(steps, spots, strict=True)]


def corridors_on(site: Site, floor: str) -> list[tuple[Pose, Pose]]:
    """Return their ends. An elevator is entered from its exit, whichever side one comes from."""
    pairs = site.corridors + site.one_way
    return [(site.goal(a), site.goal(b)) for a, b in pairs if a.floor == floor]


def line(start: Pose, end: Pose) -> Any:
    return LineString(xy([start, end])) if start.distance_to(end) > 1e-3 else point(start)


def ways_on(site: Site, floor: str) -> Any:
    """Return the corridors' middle lines, or else all that straight drives can cross."""
    if corridors := corridors_on(site, floor):
        return shapely.GeometryCollection([line(*ends) for ends in corridors])
    return MultiPoint(xy(site.goal(at) for at in site.positions() if at.floor == floor)).convex_hull
