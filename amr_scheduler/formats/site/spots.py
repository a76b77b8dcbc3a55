"""All spots of a site, each with the key under which its file gives it, or would."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from amr_scheduler.formats.site.spot_candidates import at_landing
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site


class Spot(NamedTuple):
    owner: str
    """Such as ``doors.icu_door``."""
    number: int
    floor: str
    pose: Pose
    is_in_a_lobby: bool = False
    """It is one that a landing has by default."""

    @property
    def key(self) -> str:
        return f"{self.owner}.spots.{self.number}"


def spots_of(site: Site) -> Iterator[Spot]:
    for section, places in (("places", site.places), ("junctions", site.junctions)):
        for name, place in places.items():
            for number, pose in enumerate(place.spots):
                yield Spot(f"{section}.{name}", number, place.floor, pose)
    for name, zone in site.zones.items():
        for number, spot in enumerate(zone.spots):
            yield Spot(f"zones.{name}", number, spot.floor, spot.pose)
    for name, door in site.doors.items():
        for number, pose in enumerate(door.spots):
            yield Spot(f"doors.{name}", number, door.floor, pose)
    for name, elevator in site.elevators.items():
        for floor, landing in elevator.landings.items():
            for number, pose in enumerate(landing.spots):
                is_default = pose in (landing.exit, *at_landing(elevator, landing))
                yield Spot(f"elevators.{name}.landings.{floor}", number, floor, pose, is_default)
