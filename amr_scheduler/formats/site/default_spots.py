"""Where robots wait for an elevator, a zone, a door or a place, if the site file does not say."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from functools import cache

from amr_scheduler.formats.site.spot_candidates import Approaches, Candidate, at_landing
from amr_scheduler.formats.site.standing_room import CLEARANCE, StandingRooms
from amr_scheduler.hospital.passages import open_ends, zone_key
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Elevator, Landing, Place, Site, Waypoint

MOST_AT_A_LANDING = 4
MOST = 3
"""For a place, an end of a zone, or a side of a door."""


def with_default_spots(site: Site, given: Collection[str]) -> Site:
    """``given`` names the places, junctions, zones and doors that list their own, even if none."""
    site = replace(site, elevators=_with_landings_spots(site))
    rooms, found = StandingRooms(site), defaultdict[str, list[Place]](list)
    wishes = [wish for wish in _wishes(site, rooms) if wish[0] not in given]
    # In rounds, so that each gets its first before another takes the room for its third.
    for _ in range(MOST):
        for name, floor, candidates in wishes:
            room = rooms[floor]
            if spot := next((c.pose for c in candidates if room.is_free(*c)), None):
                room.take(spot)
                found[name].append(Place(floor, spot))

    def poses(name: str) -> tuple[Pose, ...]:
        return tuple(spot.pose for spot in found[name])

    return replace(
        site,
        places={n: replace(p, spots=p.spots or poses(n)) for n, p in site.places.items()},
        junctions={n: replace(j, spots=j.spots or poses(n)) for n, j in site.junctions.items()},
        doors={n: replace(d, spots=d.spots or poses(n)) for n, d in site.doors.items()},
        zones={n: replace(z, spots=z.spots or tuple(found[n])) for n, z in site.zones.items()},
    )


def _wishes(site: Site, rooms: StandingRooms) -> Iterator[tuple[str, str, Iterator[Candidate]]]:
    """Yield a name, a floor and candidates for each queue."""
    approaches = cache(lambda floor: Approaches(site, floor, rooms[floor]))
    for name, zone in site.zones.items():
        for end in sorted(open_ends(site, zone)):
            mouth = rooms[end.floor].passages.distances(site.goal(end))[zone_key(name)]
            yield name, end.floor, approaches(end.floor).to_waypoint(end, mouth)
    for name, door in site.doors.items():
        for side in door.between:
            yield name, door.floor, approaches(door.floor).to_door(door, side)
    for name, place in {**site.places, **site.junctions}.items():
        if name in site.refuges or (name in site.places and not site.is_roomy(name)):
            at = Waypoint(name, place.floor)
            yield name, at.floor, approaches(at.floor).to_waypoint(at)


def _with_landings_spots(site: Site) -> dict[str, Elevator]:
    """Give each landing without spots some beside its door. Failing that, robots use its exit."""
    rooms, taken = StandingRooms(site), defaultdict[str, list[Pose]](list)

    def is_free(floor: str, landing: Landing, spot: Pose) -> bool:
        room = rooms[floor]
        return (
            room.is_clear_of_walls(landing.exit, spot)
            and not (room.is_at_a_cabin(spot) or room.is_at_a_passage(spot))
            and all(spot.distance_to(other) >= 2 * CLEARANCE for other in taken[floor])
        )

    def completed(elevator: Elevator, floor: str, landing: Landing) -> Landing:
        spots: list[Pose] = []
        for spot in () if landing.spots else at_landing(elevator, landing):
            if len(spots) < MOST_AT_A_LANDING and is_free(floor, landing, spot):
                spots.append(spot)
                taken[floor].append(spot)
        return replace(landing, spots=landing.spots or tuple(spots) or (landing.exit,))

    for elevator in site.elevators.values():
        for floor, landing in elevator.landings.items():
            taken[floor].extend(landing.spots)
    return {
        name: replace(e, landings={f: completed(e, f, at) for f, at in e.landings.items()})
        for name, e in site.elevators.items()
    }
