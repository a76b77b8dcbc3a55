"""Ways round the elevators' shafts of one floor. A straight line can lead right through one."""

from __future__ import annotations

import math
from itertools import pairwise

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Elevator, Site

_BERTH = 0.45
"""Metres between a shaft and a robot that passes it."""


class Shafts:
    def __init__(self, site: Site, floor: str) -> None:
        elevators = site.elevators.values()
        self._shafts = [(e, e.landings[floor].cabin) for e in elevators if floor in e.landings]

    def round(self, path: list[Pose]) -> list[Pose]:
        """Return the path, entering only the shafts in which it begins or ends."""
        xs, ys = [pose.x for pose in path], [pose.y for pose in path]
        for elevator, cabin in self._shafts:
            reach = elevator.depth + elevator.width
            is_near = min(xs) - reach < cabin.x < max(xs) + reach and (
                min(ys) - reach < cabin.y < max(ys) + reach
            )
            if not is_near or elevator.holds(cabin, path[0]) or elevator.holds(cabin, path[-1]):
                continue
            outside = [pose for pose in path if not elevator.holds(cabin, pose)]
            path = outside[:1]
            for start, end in pairwise(outside):
                path += [*_corners(elevator, cabin, start, end), end]
        return path


def _corners(elevator: Elevator, cabin: Pose, start: Pose, end: Pose) -> list[Pose]:
    """Return the corners of the shortest way past a shaft; none if a straight line misses it."""
    half = complex(elevator.depth / 2, elevator.width / 2)
    if start.distance_to(cabin) + cabin.distance_to(end) > start.distance_to(end) + 2 * abs(half):
        return []
    a, b = (complex(p.x, p.y) for p in (start.moved(cabin, Pose()), end.moved(cabin, Pose())))
    if not _crosses(half, a, b):
        return []
    x, y = half.real + _BERTH, half.imag + _BERTH
    ring = [complex(x, y), complex(-x, y), complex(-x, -y), complex(x, -y)]
    sides = list(pairwise([*ring, ring[0]]))
    options = [*((corner,) for corner in ring), *sides, *(side[::-1] for side in sides)]
    ways = [list(pairwise([a, *via, b])) for via in options]
    clear = [way for way in ways if not any(_crosses(half, p, q) for p, q in way)]
    best = min(clear, key=lambda way: sum(abs(q - p) for p, q in way), default=[])
    return [Pose(p.real, p.imag).moved(Pose(), cabin) for p, _ in best[1:]]


def _crosses(half: complex, a: complex, b: complex) -> bool:
    enters, leaves = 0.0, 1.0
    for begin, end, reach in ((a.real, b.real, half.real), (a.imag, b.imag, half.imag)):
        if math.isclose(begin, end):
            if abs(begin) >= reach:
                return False
            continue
        near, far = sorted((edge - begin) / (end - begin) for edge in (-reach, reach))
        enters, leaves = max(enters, near), min(leaves, far)
    return enters < leaves
