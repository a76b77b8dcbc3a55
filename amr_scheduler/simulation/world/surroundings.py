"""What is in a simulated robot's way: closed doors, obstacles and other robots' bodies."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from typing import Protocol

from amr_scheduler.execution.ports import DoorMode
from amr_scheduler.hospital.passages import Passages, door_key, zone_key
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.simulation.world.door import SimulatedDoor
from amr_scheduler.simulation.world.elevator import SimulatedElevator

ON_CHARGER = 0.95
_ON_POSE = 1.0
_BODY = 0.6


class Body(Protocol):
    floor: str
    name: str

    @property
    def true_pose(self) -> Pose: ...

    @property
    def is_sound(self) -> bool:
        """It could drive away."""

    @property
    def stands_at(self) -> Pose | None:
        """None while it moves."""


class Surroundings:
    def __init__(
        self,
        site: Site,
        elevators: Collection[SimulatedElevator],
        doors: Mapping[str, SimulatedDoor],
    ) -> None:
        self.conflicts: list[str] = []
        """Each time that a robot has come where another was, and only one fits."""
        self._doors = {door_key(name): door for name, door in doors.items()}
        self._follow = {zone_key(name) for name, zone in site.zones.items() if zone.follow}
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

    def is_barred(self, passage: str) -> bool:
        return passage in self._doors and self._doors[passage].mode != DoorMode.OPEN

    def note_entry(self, robot: Body, passage: str, passages: Passages) -> None:
        def direction(body: Body) -> bool:
            pose, own = body.true_pose, (s for s in passages.strips if s.passage == passage)
            heading = min(own, key=lambda strip: strip.distance_to(pose)).heading
            return heading.real * math.cos(pose.yaw) + heading.imag * math.sin(pose.yaw) > 0

        for other in self.bodies:
            is_inside = other.floor == robot.floor and passage in passages.at(other.true_pose)
            follows = is_inside and passage in self._follow and direction(other) == direction(robot)
            if is_inside and other is not robot and not follows:
                self.conflicts.append(f"{robot.name} and {other.name} in {passage}")

    def note_arrival(self, robot: Body, goal: Pose) -> None:
        """A robot that has broken down on a pose is an obstacle, which no reservation prevents."""
        for other in self._on(robot, goal):
            if other.is_sound:
                where = f"({goal.x:.1f}, {goal.y:.1f}) on floor {robot.floor}"
                self.conflicts.append(f"{robot.name} and {other.name} at {where}")

    def is_walled_in(self, floor: str, pose: Pose) -> bool:
        return self._is_on(self.unreachable, floor, pose)

    def is_occupied(self, robot: Body, goal: Pose) -> bool:
        return self._is_on(self.occupied, robot.floor, goal) or bool(self._on(robot, goal))

    def metres_free(self, robot: Body, goal: Pose) -> float:
        """Return how far ahead another robot stands on the straight line to a goal."""
        start, metres = robot.true_pose, math.inf
        facing, length = Pose(start.x, start.y, start.heading_to(goal)), start.distance_to(goal)
        for other in self._others(robot):
            seen = other.moved(facing, Pose())
            is_on_line = math.hypot(max(0.0, seen.x - length), seen.y) < _BODY < seen.x
            if is_on_line and self._on(robot, other):
                metres = min(metres, seen.x)
        return metres

    def _on(self, robot: Body, goal: Pose) -> list[Body]:
        """Return the other robots that stand on a pose which has room for only one."""
        if any(p.floor == robot.floor and goal.distance_to(p.pose) < _BODY for p in self._roomy):
            return []
        others = (
            other for other in self.bodies if other is not robot and other.floor == robot.floor
        )
        return [o for o in others if (pose := o.stands_at) and pose.distance_to(goal) < _BODY]

    def _others(self, robot: Body) -> Iterator[Pose]:
        for other in self.bodies:
            if other is not robot and other.floor == robot.floor and (pose := other.stands_at):
                yield pose

    def _is_on(self, places: Collection[str], floor: str, pose: Pose) -> bool:
        return any(
            place.floor == floor and place.pose.distance_to(pose) < _ON_POSE
            for place in map(self._site.places.__getitem__, places)
        )
