"""Finds the zones that leave a robot nowhere to wait for another."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from amr_scheduler.formats.site.corridors import Corridors, groups_of
from amr_scheduler.formats.site.spots import spots_of
from amr_scheduler.formats.site.standing_room import PASSAGE_GAP
from amr_scheduler.hospital.passages import Passages
from amr_scheduler.hospital.site import Site, Waypoint

_AT_AN_END = 4.0
"""Metres from a zone's waypoint within which any spot serves it."""


def nowhere_to_wait(site: Site) -> Iterator[tuple[str, str]]:
    """Yield a key and a cause for each floor and each zone."""
    if len(site.robots) < 2 or not site.zones:
        return
    passages = cache(lambda floor: Passages(site, floor))
    corridors = cache(lambda floor: Corridors(site, floor))
    usable = [s for s in spots_of(site) if not passages(s.floor).at(s.pose, PASSAGE_GAP)]
    zone_of = {frozenset(p): name for name, zone in site.zones.items() for p in zone.corridors}
    spot = f"spots: [{{x: X, y: Y}}] over {PASSAGE_GAP:g} m clear of it, as in an alcove"

    told: set[str] = set()
    for floor in site.floors:
        zones = dict.fromkeys(zone_of.get(frozenset(pair), "") for pair in corridors(floor).pairs)
        has_spot = any(s.floor == floor and not s.is_in_a_lobby for s in usable)
        if zones and "" not in zones and not has_spot:
            told |= zones.keys()
            yield (
                f"zones.{next(iter(zones))}",
                f"every corridor of floor {floor} is in a zone ({', '.join(zones)}), so a robot "
                f"has nowhere to wait there; take out a corridor in which two can pass, or give "
                f"the zone {spot}",
            )

    stands = {site.waypoint(name) for name in site.places if site.is_roomy(name)}
    for way in (corridors(s.floor).nearest(s.pose) for s in usable):
        if way and frozenset(way.corridor) not in zone_of:
            stands |= set(way.corridor)
    wide = (pair for pair in site.corridors + site.one_way if frozenset(pair) not in zone_of)
    for group in groups_of(wide):
        if stands & (joined := {end for pair in group for end in pair}):
            stands |= joined

    def has_spot_at(at: Waypoint) -> bool:
        goal = site.goal(at)
        return any(s.floor == at.floor and s.pose.distance_to(goal) <= _AT_AN_END for s in usable)

    served = {s.owner for s in usable}
    for name, zone in site.zones.items():
        own = list(dict.fromkeys(end for pair in zone.corridors for end in pair))
        if name in told or f"zones.{name}" in served or stands & set(own):
            continue
        if not any(map(has_spot_at, own)):
            yield (
                f"zones.{name}",
                f"a robot has nowhere to wait at any of {', '.join(at.name for at in own)}; "
                f"make one zone of it and its neighbour, shorten it, or give it {spot}",
            )
