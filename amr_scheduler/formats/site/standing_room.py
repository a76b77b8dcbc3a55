"""Where on a floor a robot can stand, as far as the site file tells."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import product

import shapely
from shapely import LineString, STRtree

from amr_scheduler.formats.site.corridors import Corridors
from amr_scheduler.hospital.passages import HALF_WIDTH, Passages, Strip
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Elevator, Site, Waypoint
from amr_scheduler.hospital.size import USUAL_SIZE

CLEARANCE = 0.5
"""Metres that a spot keeps from walls, and from the way out of every cabin."""
PASSAGE_GAP = 0.6
"""Metres. A spot that is no further from a passage is never used."""
_PITCH = 1.5
_WIDEST_ROOM = 50.0


class StandingRoom:
    def __init__(self, site: Site, floor: str) -> None:
        self._site, self._floor = site, floor
        sizes = [robot.size for robot in site.robots.values()] or [USUAL_SIZE]
        self.width = max(size.width for size in sizes)
        """Of the widest robot."""
        self.pitch = max(_PITCH, 2 * max(size.radius for size in sizes) + 0.3)
        """Metres between two robots that stand."""
        self._clearance = max(CLEARANCE, self.width / 2 + 0.1)
        self._elevators = [e for e in site.elevators.values() if floor in e.landings]
        self._taken: dict[tuple[int, int], list[Pose]] = defaultdict(list)
        for pose in self._stands():
            self.take(pose)

    def take(self, pose: Pose) -> None:
        self._taken[int(pose.x // self.pitch), int(pose.y // self.pitch)].append(pose)

    def is_free(self, pose: Pose, origin: Pose, beside: frozenset[Waypoint] | None = None) -> bool:
        """Tell whether a robot can step from ``origin`` to a pose, and be in nobody's way there.

        ``beside`` is the one corridor that it may be near.
        """
        return (
            not self.is_taken(pose)
            and self.is_off_the_ways(pose, beside)
            and self.has_room(origin, pose)
        )

    def is_off_the_ways(self, pose: Pose, beside: frozenset[Waypoint] | None) -> bool:
        return (
            all(frozenset(pair) == beside for pair in self.corridors.within(pose, _PITCH - 0.01))
            and not self.is_at_a_cabin(pose)
            and not self.is_at_a_passage(pose)
        )

    def has_room(self, *path: Pose) -> bool:
        return self.is_clear_of_walls(*path, metres=self._clearance)

    def is_at_a_cabin(self, pose: Pose) -> bool:
        return any(_is_in_the_way(elevator, self._floor, pose) for elevator in self._elevators)

    def is_at_a_passage(self, pose: Pose) -> bool:
        return bool(self.passages) and bool(
            len(self._areas.query(shapely.points(pose.x, pose.y), "dwithin", PASSAGE_GAP + 0.01))
        )

    def is_clear_of_walls(self, *path: Pose, metres: float = CLEARANCE) -> bool:
        if not len(self._walls):
            return True
        return not len(self._walls.query(_line(*path), "dwithin", metres - 1e-9))

    def is_walled(self, origin: Pose, pose: Pose) -> bool:
        """Tell whether a wall lies that way. If none does, the room there is unknown."""
        if not len(self._walls):
            return False
        far = Pose(_WIDEST_ROOM).moved(Pose(), Pose(origin.x, origin.y, origin.heading_to(pose)))
        return bool(len(self._walls.query(_line(origin, far), "intersects")))

    @cached_property
    def passages(self) -> Passages:
        return Passages(self._site, self._floor)

    def is_taken(self, pose: Pose) -> bool:
        x, y, least = int(pose.x // self.pitch), int(pose.y // self.pitch), self.pitch - 0.01
        for cell in product((x, x - 1, x + 1), (y, y - 1, y + 1)):
            for other in self._taken.get(cell, ()):
                if math.hypot(other.x - pose.x, other.y - pose.y) < least:
                    return True
        return False

    def _stands(self) -> Iterator[Pose]:
        site, floor = self._site, self._floor
        zones = (spot for zone in site.zones.values() for spot in zone.spots)
        for place in (*site.places.values(), *site.junctions.values(), *zones):
            if place.floor == floor:
                yield from (place.pose, *place.spots)
        yield from (at for door in site.doors.values() if door.floor == floor for at in door.spots)
        yield from (c.pose for c in site.chargers.values() if site.places[c.place].floor == floor)
        yield from (r.bay for n, r in site.robots.items() if r.bay and site.home(n).floor == floor)
        for elevator in self._elevators:
            yield from (elevator.landings[floor].exit, *elevator.landings[floor].spots)

    @cached_property
    def _walls(self) -> STRtree:
        return STRtree([_line(*ends) for ends in self._site.walls.get(self._floor, ())])

    @cached_property
    def _areas(self) -> STRtree:
        return STRtree([_area(strip) for strip in self.passages.strips])

    @cached_property
    def corridors(self) -> Corridors:
        return Corridors(self._site, self._floor)


class StandingRooms(dict[str, StandingRoom]):
    """By floor. Each is made when it is first needed."""

    def __init__(self, site: Site) -> None:
        super().__init__()
        self._site = site

    def __missing__(self, floor: str) -> StandingRoom:
        self[floor] = StandingRoom(self._site, floor)
        return self[floor]


def _line(*path: Pose) -> LineString:
    return shapely.linestrings([(pose.x, pose.y) for pose in path])


def _area(strip: Strip) -> shapely.Polygon:
    corners = (0, -1), (strip.length, -1), (strip.length, 1), (0, 1)
    points = (strip.start + complex(x, y * HALF_WIDTH) * strip.heading for x, y in corners)
    return shapely.Polygon([(at.real, at.imag) for at in points])


def _is_in_the_way(elevator: Elevator, floor: str, spot: Pose) -> bool:
    landing = elevator.landings[floor]
    seen = spot.moved(landing.cabin, Pose())
    reach = landing.cabin.distance_to(landing.exit) + 2 * CLEARANCE
    return -elevator.depth / 2 - CLEARANCE < seen.x < reach and (
        abs(seen.y) < elevator.width / 2 + CLEARANCE
    )
