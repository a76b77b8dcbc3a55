"""What is in a simulated robot's way: closed doors, obstacles and other robots' bodies."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from typing import Protocol

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.simulation.world.elevator import SimulatedElevator

ON_CHARGER = 0.95
_ON_POSE = 1.0
_BODY = 0.6


class Body(Protocol):
    floor: str

    @property
    def stands_at(self) -> Pose | None:
        """None while it moves."""


class Surroundings:
    def __init__(self, site: Site, elevators: Collection[SimulatedElevator]) -> None:
        self.bodies: list[Body] = []
        self.unreachable: set[str] = set()
        """The places to which every goal is aborted."""
        self.occupied: set[str] = set()
        """The places on whose pose something stands."""
        self.unattended: set[str] = set()
        """The places at which nobody confirms anything."""
        self.unpowered: set[str] = set()
        """The places whose chargers are dead."""
        self._site, self._elevators = site, elevators
        self._roomy = [place for name, place in site.places.items() if site.is_roomy(name)]

    def cabins_with(self, floor: str, *poses: Pose) -> list[SimulatedElevator]:
        return [e for e in self._elevators if any(e.holds(floor, pose) for pose in poses)]

    def chargers_at(self, robot: Body) -> list[str]:
        pose, places = robot.stands_at, self._site.places
        return [
            name
            for name, charger in self._site.chargers.items()
            if pose and places[charger.place].floor == robot.floor
            if pose.distance_to(charger.pose) < ON_CHARGER
        ]

    def is_shut(self, robot: Body, start: Pose, goal: Pose) -> bool:
        floor = robot.floor
        if self.is_walled_in(floor, start) or self.is_walled_in(floor, goal):
            return True
        if not all(e.is_open_at(floor) for e in self.cabins_with(floor, start, goal)):
            return True
        cabins = self.cabins_with(floor, goal)
        return any(e.holds(floor, other) for e in cabins for other in self._others(robot))

    def is_walled_in(self, floor: str, pose: Pose) -> bool:
        return self._is_on(self.unreachable, floor, pose)

    def is_occupied(self, robot: Body, goal: Pose) -> bool:
        is_roomy = any(
            place.floor == robot.floor and goal.distance_to(place.pose) < _BODY
            for place in self._roomy
        )
        return self._is_on(self.occupied, robot.floor, goal) or (
            not is_roomy and any(other.distance_to(goal) < _BODY for other in self._others(robot))
        )

    def _others(self, robot: Body) -> Iterator[Pose]:
        for other in self.bodies:
            if other is not robot and other.floor == robot.floor and (pose := other.stands_at):
                yield pose

    def _is_on(self, places: Collection[str], floor: str, pose: Pose) -> bool:
        return any(
            place.floor == floor and place.pose.distance_to(pose) < _ON_POSE
            for place in map(self._site.places.__getitem__, places)
        )
