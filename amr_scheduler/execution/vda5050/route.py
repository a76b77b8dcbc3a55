"""The nodes of a way. A vehicle drives straight from each to the next, so none may cut a corner."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

from amr_scheduler.execution.driving.lane import BEND, MERGING, Lane
from amr_scheduler.execution.vda5050.messages import Node
from amr_scheduler.hospital.passages import MOUTH, Passages
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.vehicle import Vehicle

AT_NODE = 0.5
"""Metres within which a vehicle is on a node, as it must be on the first of an order."""
_PASSING = 0.3
"""Metres by which it may miss a node that it only passes. Nearer nodes are one."""
_LONGEST_EDGE = 10.0
"""Some vehicles can stop only at nodes."""
_SHAFT_MARGIN = 1.0


class Routes:
    """Of one floor."""

    def __init__(self, site: Site, vehicle: Vehicle, floor: str, passages: Passages) -> None:
        self._map, self._passages = vehicle.map_of(floor), passages
        self._named = [
            (vehicle.nodes.get(at.name, at.name), pose)
            for at, pose in site.positions().items()
            if at.floor == floor
        ]
        self._landings = [
            (e, e.landings[floor]) for e in site.elevators.values() if floor in e.landings
        ]

    def start(self, pose: Pose) -> Node:
        return Node(self.name_of(pose, AT_NODE), self._map, pose, AT_NODE)

    def nodes(self, start: Pose, goal: Pose, lane: Lane | None, *, is_last: bool) -> list[Node]:
        """Return those after ``start``. At the last of its drive, a vehicle turns as it should."""
        nodes: list[Node] = []
        for middle, pose in self._along(lane) if lane else self._by_exit(start, goal):
            before = nodes[-1].pose if nodes else start
            if min(pose.distance_to(before), pose.distance_to(goal)) > _PASSING:
                nodes.append(Node(self.name_of(middle, 1e-3, pose), self._map, pose, _PASSING))
        return [*nodes, Node(self.name_of(goal, _PASSING), self._map, goal, has_heading=is_last)]

    def name_of(self, pose: Pose, within: float, actual: Pose | None = None) -> str:
        """Return the id of the waypoint there, or else one that is made of the position."""
        metres, name = min(((pose.distance_to(p), n) for n, p in self._named), default=(0, ""))
        at = actual or pose
        return name if name and metres <= within else f"{self._map}:{at.x:.2f}:{at.y:.2f}"

    def _along(self, lane: Lane) -> Iterator[tuple[Pose, Pose]]:
        """Yield each point of the corridors' middle line that has a node, with that node's pose."""
        if len(lane.line) < 2:
            is_aside = min(map(lane.line[0].distance_to, (lane.start, lane.goal))) > MERGING
            yield from [(lane.line[0], lane.line[0])] * is_aside
            return
        narrows = [(c.begin - MOUTH, c.end + MOUTH) for c in self._passages.along(lane.line)]
        for station in _stations(lane, narrows):
            middle = lane.at(station)
            is_narrow = any(begin - AT_NODE <= station <= end + AT_NODE for begin, end in narrows)
            is_tight = any(e.holds(at.cabin, middle, _SHAFT_MARGIN) for e, at in self._landings)
            has_side = BEND <= station <= lane.stations[-1] - BEND and not (is_narrow or is_tight)
            pose = (lane.beside(station) if has_side else None) or middle
            if station <= lane.overtakes:
                pose = Pose(2 * middle.x - pose.x, 2 * middle.y - pose.y)
            yield middle, pose

    def _by_exit(self, start: Pose, goal: Pose) -> Iterator[tuple[Pose, Pose]]:
        """Between a cabin and a spot beside its door, the straight line leads through a wall."""
        for elevator, landing in self._landings:
            depth = landing.exit.moved(landing.cabin, Pose()).x
            seen = (pose.moved(landing.cabin, Pose()) for pose in (start, goal))
            inside = (-elevator.depth < p.x < depth and abs(p.y) < elevator.width / 2 for p in seen)
            if sum(inside) == 1:
                yield landing.exit, landing.exit


def _stations(lane: Lane, narrows: list[tuple[float, float]]) -> list[float]:
    """Return the metres along the line at which it turns, or the vehicle changes sides."""
    total = lane.stations[-1]
    chosen = lane.stations[1:-1]
    # From a bay or a spot well off the corridor, it first makes for that.
    chosen += [0.0] * (lane.start.distance_to(lane.line[0]) > MERGING)
    chosen += [total] * (lane.goal.distance_to(lane.line[-1]) > MERGING)
    changes = [s for begin, end in narrows for s in (begin, end, begin - MERGING, end + MERGING)]
    swerves = (BEND, lane.overtakes, lane.overtakes + MERGING) if lane.overtakes else ()
    for station in (*swerves, *changes, MERGING, total - MERGING):
        if BEND <= station < total - BEND and all(abs(station - s) > AT_NODE for s in chosen):
            chosen.append(station)
    for begin, end in pairwise(sorted([0.0, *chosen, total])):
        count = math.ceil((end - begin) / _LONGEST_EDGE)
        chosen += [begin + (end - begin) * n / count for n in range(1, count)]
    return sorted(chosen)
