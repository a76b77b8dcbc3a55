"""Lets robots leave neighbouring bays one after another. Together, they would meet at the lane."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import Task, TaskKind

HEADWAY = 5.0
"""Seconds between two departures."""
NEIGHBOURING = 5.0
"""Metres between bays."""


class Departures:
    def __init__(self, site: Site) -> None:
        self._homes = {name: site.home(name).name for name in site.robots}
        self._bays = {name: robot.bay for name, robot in site.robots.items() if robot.bay}
        self._times = dict.fromkeys(site.robots, -math.inf)
        """When each robot leaves its bay after its newest load."""
        self._held: set[str] = set()
        """The robots for which that is later than they could."""

    def stagger(
        self, robot: str, under_way: Task | None, since: float, tasks: list[Task], now: float
    ) -> list[Task]:
        """Hold the drive after a load, while a neighbour is setting off."""
        if under_way and (under_way.kind, under_way.place) == (TaskKind.LOAD, self._homes[robot]):
            self._book(robot, since + under_way.duration)
        elif under_way or now >= self._times[robot]:
            self._held.discard(robot)
        if robot in self._held and tasks and tasks[0].kind == TaskKind.NAVIGATE:
            return [replace(tasks[0], not_before=self._times[robot]), *tasks[1:]]
        return tasks

    def _book(self, robot: str, loaded: float) -> None:
        # A time once given stands, or two robots could keep making way for each other.
        if self._times[robot] >= loaded:
            return
        self._times[robot] = loaded
        for other in sorted(self._of_neighbours(robot)):
            if abs(self._times[robot] - other) < HEADWAY:
                self._times[robot] = other + HEADWAY
                self._held.add(robot)

    def _of_neighbours(self, robot: str) -> Iterator[float]:
        if own := self._bays.get(robot):
            for name, bay in self._bays.items():
                is_beside = self._homes[name] == self._homes[robot] and name != robot
                if is_beside and bay.distance_to(own) < NEIGHBOURING:
                    yield self._times[name]
