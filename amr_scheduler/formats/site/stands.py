"""Finds the stands that a site file puts where robots must not stay: in a zone or a doorway."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from amr_scheduler.formats.site.spots import spots_of
from amr_scheduler.hospital.passages import Passages
from amr_scheduler.hospital.site import Site


def in_passages(site: Site) -> Iterator[tuple[str, str]]:
    """Yield a key and a cause for each home, charger and spot at which a robot would block one."""
    if not site.zones and not site.doors:
        return
    passages = cache(lambda floor: Passages(site, floor))
    places = {site.depot: "is the depot"}
    for name, robot in site.robots.items():
        for place, use in ((robot.home, "home"), (robot.charger, "charger")):
            if place:
                places.setdefault(place, f"is the {use} of {name}")
    stands = [
        (f"places.{name}", site.places[name].floor, site.places[name].pose, f"{use}, but lies")
        for name, use in places.items()
    ]
    for name, robot in site.robots.items():
        if robot.bay:
            stands.append((f"robots.{name}.bay", site.home(name).floor, robot.bay, "lies"))
    for name, charger in site.chargers.items():
        floor = site.places[charger.place].floor
        stands.append((f"chargers.{name}", floor, charger.pose, f"at {charger.place}, it lies"))
    stands += [(spot.key, spot.floor, spot.pose, "lies") for spot in spots_of(site)]
    for key, floor, pose, lies in stands:
        for passage in sorted(passages(floor).at(pose)):
            cure = "end the zone before it" if passage.startswith("zone") else "move the door"
            yield key, f"{lies} in {passage}, which a robot there would block; move it, or {cure}"
