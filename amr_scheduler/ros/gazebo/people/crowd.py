"""People who walk the corridors, cross them and stand about. All their figures are assumptions.

A person never steps towards a robot that is near. One who is held up goes another way, and if
there is none, squeezes past.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from random import Random
from typing import NamedTuple

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Place, Site
from amr_scheduler.worlds.building.robot_ways import bays_on, line
from amr_scheduler.worlds.building.shapes import ahead_of, point
from amr_scheduler.worlds.building.walkways import SQUEEZE, Walkway
from amr_scheduler.worlds.models.person import RADIUS

MAX_PEOPLE = 100
_SPEEDS, _RESTS, _PATIENCE = (0.6, 1.3), (2.0, 8.0), (1.0, 3.0)
"""Ranges: of metres a second, of seconds of standing about, and of seconds of being held up."""
_RESTING, _CROSSING = 0.35, 0.25
"""Shares of the walks: that end in a rest, and that are only a few steps."""
_WALK, _FEW_STEPS = 12.0, 2.5
_BERTH = 0.7
"""Metres that a person leaves to a robot."""
_SQUEEZE_AFTER = 5.0
_TURN_RATE = 5.0
_LONGEST_STEP = 0.3
"""Seconds. On a busy computer people slow down, rather than leap."""


class Obstacle(NamedTuple):
    pose: Pose
    touch: float
    """The distance between centres at which a person touches it."""
    berth: float


class Person:
    def __init__(self, floor: str, pose: Pose, walkway: Walkway, random: Random) -> None:
        self.floor, self.pose = floor, pose
        """The yaw is not wrapped, so that the figure never spins round."""
        self._walkway, self._random = walkway, random
        self._speed = random.uniform(*_SPEEDS)
        self._goal: Pose | None = None
        self._rest = self._stood = 0.0
        self._squeezes = False

    def step(self, seconds: float, obstacles: Sequence[Obstacle]) -> None:
        self._rest -= seconds
        self._stood += seconds
        if self._rest > 0:
            return
        self._goal = self._goal or self._choose(obstacles)
        if not self._goal:
            self._rest = _PATIENCE[0]
            return
        left, heading = self.pose.distance_to(self._goal), self.pose.heading_to(self._goal)
        stride = min(left, self._speed * seconds)
        after = ahead_of(replace(self.pose, yaw=heading), stride)
        if not self._is_clear(after, obstacles):
            self._goal, self._rest = None, self._random.uniform(*_PATIENCE)
            return
        turn = math.remainder(heading - self.pose.yaw, math.tau)
        yaw = self.pose.yaw + math.copysign(min(abs(turn), _TURN_RATE * seconds), turn)
        self.pose, self._stood = replace(after, yaw=yaw), 0.0
        if stride == left:
            self._goal = None
            if self._random.random() < _RESTING:
                self._rest = self._random.uniform(*_RESTS)

    def _choose(self, obstacles: Sequence[Obstacle]) -> Pose | None:
        """Return a spot in sight, by preference further on the way that the person faces."""
        random, pose = self._random, self.pose
        is_crossing = random.random() < _CROSSING
        spots = self._walkway.near(pose, _FEW_STEPS if is_crossing else _WALK)
        spots = [at for at in spots if at.distance_to(pose) > 0.5]
        random.shuffle(spots)
        if not is_crossing:
            spots.sort(key=lambda at: at.moved(pose, Pose()).x < _FEW_STEPS)
        near = [it for it in obstacles if it.pose.distance_to(pose) < it.touch + 2 * _BERTH]
        for squeezes in (False, True) if self._stood > _SQUEEZE_AFTER else (False,):
            self._squeezes = squeezes
            for spot in spots:
                if self._walkway.joins(pose, spot) and self._is_clear(spot, near):
                    return spot
        return None

    def _is_clear(self, goal: Pose, obstacles: Sequence[Obstacle]) -> bool:
        """Tell whether the way there keeps its distance, or at least comes no nearer."""
        way = line(self.pose, goal)
        return all(
            way.distance(point(at))
            >= min(touch + (SQUEEZE if self._squeezes else berth), at.distance_to(self.pose) - 1e-6)
            for at, touch, berth in obstacles
        )


class Crowd:
    """The same site, count and seed give the same people in the same places."""

    def __init__(self, site: Site, count: int, seed: int) -> None:
        if not 0 <= count <= MAX_PEOPLE:
            raise InputError(f"Gazebo runs 0 to {MAX_PEOPLE} people, not {count}")
        self.people: list[Person] = []
        self._site, random = site, Random(seed)
        floors = sorted(site.floors, key=lambda floor: floor != site.places[site.depot].floor)
        walkways: dict[str, Walkway] = {}
        turns, full = cycle(floors), set[str]()
        while len(self.people) < count:
            if len(full) == len(floors):
                raise InputError(
                    f"its corridors have room for {len(self.people)} people, not {count}"
                )
            if (floor := next(turns)) not in walkways:
                walkways[floor] = Walkway(site, floor)
            others = [person.pose for person in self.people if person.floor == floor]
            spots = random.sample(walkways[floor].spots, len(walkways[floor].spots))
            if spot := next((at for at in spots if self._has_room(floor, at, others)), None):
                self.people.append(Person(floor, spot, walkways[floor], Random(random.random())))
            else:
                full.add(floor)

    def step(self, seconds: float, robots: Mapping[str, Place]) -> None:
        for person in self.people:
            obstacles = [
                Obstacle(place.pose, self._site.robots[name].size.radius + RADIUS, _BERTH)
                for name, place in robots.items()
                if place.floor == person.floor
            ] + [
                Obstacle(other.pose, 2 * RADIUS, 2 * SQUEEZE)
                for other in self.people
                if other is not person and other.floor == person.floor
            ]
            person.step(min(seconds, _LONGEST_STEP), obstacles)

    def _has_room(self, floor: str, spot: Pose, others: list[Pose]) -> bool:
        site = self._site
        return all(spot.distance_to(other) > 4 * RADIUS for other in others) and all(
            spot.distance_to(bay) > site.robots[name].size.radius + RADIUS + _BERTH
            for name, bay in bays_on(site, floor).items()
        )
