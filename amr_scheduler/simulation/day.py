"""A day without ROS: the real fleet and executors in a simulated world, from event to event."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterable

from amr_scheduler.execution.executor import Executor
from amr_scheduler.execution.procedures import Settings
from amr_scheduler.fleet.cycle import Proposal, Snapshot
from amr_scheduler.fleet.delivery import DeliveryStatus
from amr_scheduler.fleet.fleet import Fleet
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import RobotStatus, TaskSequence
from amr_scheduler.simulation.world import World

# Changes are reported at once. Heartbeats are rarer than on real robots, as they are most events.
STATUS_PERIOD = 60.0
ROBOT_TIMEOUT = 300.0
PLANNING_PERIOD = 300.0

Policy = Callable[[Snapshot], Proposal]


class Day:
    def __init__(self, site: Site, start: float, policy: Policy, seed: int = 0) -> None:
        self.world = World(site, seed, now=start)
        self.fleet = Fleet(site, ROBOT_TIMEOUT)
        floor, settings = site.places[site.depot].floor, Settings(STATUS_PERIOD)
        self.executors = {
            name: Executor(name, floor, robot, self.world, settings, session=name)
            for name, robot in self.world.robots.items()
        }
        self.statuses: dict[str, DeliveryStatus] = {}
        self.out_of_contact: set[str] = set()
        """Robots that neither hear nor are heard."""
        self._policy = policy
        self._coming: deque[Request] = deque()
        self._next_cycle = start

    @property
    def now(self) -> float:
        return self.world.now

    @property
    def is_over(self) -> bool:
        return not self._coming and all(status.state.is_final for status in self.statuses.values())

    def expect(self, requests: Iterable[Request]) -> None:
        """Have these requests made, each when it is ready."""
        self._coming = deque(sorted([*self._coming, *requests], key=self._arrival))

    def run(self, until: float, is_done: Callable[[], bool] = lambda: False) -> None:
        while True:
            self._settle()
            if self.now >= until or is_done():
                return
            wakes = (executor.wake for executor in self.executors.values())
            coming = self._arrival(self._coming[0]) if self._coming else math.inf
            self.world.advance(min(until, coming, self._next_cycle, self.world.due, *wakes))

    def to_scheduler(self, status: RobotStatus) -> None:
        if status.name not in self.out_of_contact:
            self.fleet.report(status, self.now)

    def to_robot(self, sequence: TaskSequence) -> None:
        if sequence.robot not in self.out_of_contact:
            self.executors[sequence.robot].receive(sequence)

    def _arrival(self, request: Request) -> float:
        return max(request.ready or self.now, self.now)

    def _settle(self) -> None:
        """Pass messages, which take no time, until nobody has anything more to say."""
        now = self.now
        while self._coming and self._arrival(self._coming[0]) <= now:
            self.fleet.submit(self._coming.popleft(), now)
        is_quiet = False
        while not is_quiet:
            elevators = [elevator.state for elevator in self.world.elevators.values()]
            for executor in self.executors.values():
                if status := executor.step(now):
                    self.to_scheduler(status)
            is_quiet = not self._publish()
            is_quiet &= elevators == [elevator.state for elevator in self.world.elevators.values()]
            if is_quiet and (self.fleet.needs_plan or now >= self._next_cycle):
                self._next_cycle = now + PLANNING_PERIOD
                self.fleet.adopt(self._policy(self.fleet.snapshot(now)))
                is_quiet = False

    def _publish(self) -> bool:
        sequences, statuses = self.fleet.update(self.now)
        for sequence in sequences:
            self.to_robot(sequence)
        self.statuses |= {status.request.id: status for status in statuses}
        return bool(sequences)
