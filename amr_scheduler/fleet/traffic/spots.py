"""Gives each robot a pose of its own where several stand at once: at home and at elevators."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site, Waypoint
from amr_scheduler.protocol import Task, TaskKind


class _Claim(NamedTuple):
    landing: Waypoint
    spot: Pose


class Spots:
    def __init__(self, site: Site) -> None:
        self._site = site
        self._numbers = {name: number for number, name in enumerate(site.robots)}
        self._claims: dict[str, _Claim] = {}
        """Where each robot waits for its next ride, or is about to."""

    def release(self, robot: str) -> None:
        self._claims.pop(robot, None)

    def place(
        self, robot: str, under_way: Task | None, tasks: Sequence[Task], failures: int
    ) -> list[Task]:
        """Return the tasks that follow the one under way, with the robot's bay and its spots."""
        if claim := self._claim(robot, under_way, tasks, failures):
            self._claims[robot] = claim
        else:
            self.release(robot)

        def pose_of(task: Task) -> Pose:
            at = Waypoint(task.place, task.floor)
            if not self._is_approach(task):
                return self._site.goal(at, robot)
            if claim and claim.landing == at:
                return claim.spot
            # Used only by a robot that gets there out of contact.
            spots = self._spots(at)
            return spots[self._numbers[robot] % len(spots)]

        return [t if (pose := pose_of(t)) == t.pose else replace(t, pose=pose) for t in tasks]

    def _claim(
        self, robot: str, under_way: Task | None, tasks: Sequence[Task], failures: int
    ) -> _Claim | None:
        held = self._claims.get(robot)
        if under_way and self._is_approach(under_way):
            return _Claim(Waypoint(under_way.place, under_way.floor), under_way.pose)
        if (first := under_way or next(iter(tasks), None)) and first.kind == TaskKind.ELEVATOR:
            return held if held and held.landing == (first.elevator, first.from_floor) else None
        if not (tasks and self._is_approach(tasks[0])):
            return None
        at = Waypoint(tasks[0].place, tasks[0].floor)
        if held and held.landing == at:
            return held
        claims, spots = Counter(self._claims.values()), self._spots(at)
        # A spot that it has failed to reach comes last.
        turn = failures % len(spots)
        return min((_Claim(at, s) for s in spots[turn:] + spots[:turn]), key=claims.__getitem__)

    def _is_approach(self, task: Task) -> bool:
        elevator = self._site.elevators.get(task.place)
        is_landing = elevator is not None and task.floor in elevator.landings
        return task.kind == TaskKind.NAVIGATE and is_landing

    def _spots(self, at: Waypoint) -> tuple[Pose, ...]:
        return self._site.elevators[at.name].landings[at.floor].spots
