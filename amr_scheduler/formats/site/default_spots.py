"""Where robots wait for an elevator, if the site file does not say."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from shapely import LineString, MultiLineString

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Elevator, Landing

MOST = 4
CLEARANCE = 0.5
"""Metres that a spot keeps from walls, and from the way out of every cabin."""
_PITCH = 1.2
_FIRST_ROW = 0.9

Walls = Mapping[str, Sequence[tuple[Pose, Pose]]]


def with_default_spots(elevators: Mapping[str, Elevator], walls: Walls) -> dict[str, Elevator]:
    """Give each landing without spots some beside its door. Failing that, robots use its exit."""
    lines = {
        floor: MultiLineString([[(a.x, a.y), (b.x, b.y)] for a, b in own])
        for floor, own in walls.items()
        if own
    }
    taken: dict[str, list[Pose]] = {}

    def is_free(floor: str, landing: Landing, spot: Pose) -> bool:
        way = LineString([(landing.exit.x, landing.exit.y), (spot.x, spot.y)])
        return (
            (floor not in lines or lines[floor].distance(way) >= CLEARANCE)
            and not any(_is_in_the_way(other, floor, spot) for other in elevators.values())
            and all(spot.distance_to(other) >= 2 * CLEARANCE for other in taken[floor])
        )

    def completed(elevator: Elevator, floor: str, landing: Landing) -> Landing:
        spots: list[Pose] = []
        for spot in () if landing.spots else _candidates(elevator, landing):
            if len(spots) < MOST and is_free(floor, landing, spot):
                spots.append(spot)
                taken[floor].append(spot)
        return replace(landing, spots=landing.spots or tuple(spots) or (landing.exit,))

    for elevator in elevators.values():
        for floor, landing in elevator.landings.items():
            taken.setdefault(floor, []).extend(landing.spots)
    return {
        name: replace(e, landings={f: completed(e, f, at) for f, at in e.landings.items()})
        for name, e in elevators.items()
    }


def _candidates(elevator: Elevator, landing: Landing) -> Iterator[Pose]:
    """Yield them nearest first: beside the way out, and then in line behind the exit."""
    door, side = elevator.depth / 2, elevator.width / 2 + CLEARANCE + 0.1
    beside = [(row, column) for column in range(2) for row in range(2)]
    points = [
        Pose(door + _FIRST_ROW + row * _PITCH, sign * (side + column * _PITCH))
        for row, column in beside
        for sign in (1, -1)
    ]
    beyond = landing.cabin.distance_to(landing.exit)
    for point in (*points, *(Pose(beyond + place * _PITCH) for place in (1, 2))):
        spot = point.moved(Pose(), landing.cabin)
        yield replace(spot, yaw=spot.heading_to(landing.exit))


def _is_in_the_way(elevator: Elevator, floor: str, spot: Pose) -> bool:
    landing = elevator.landings.get(floor)
    if landing is None:
        return False
    seen = spot.moved(landing.cabin, Pose())
    reach = landing.cabin.distance_to(landing.exit) + 2 * CLEARANCE
    return -elevator.depth / 2 - CLEARANCE < seen.x < reach and (
        abs(seen.y) < elevator.width / 2 + CLEARANCE
    )
