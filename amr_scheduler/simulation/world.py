"""A site's simulated robots and elevators, on one clock."""

from __future__ import annotations

import math
from random import Random

from amr_scheduler.execution.ports import ElevatorRequest, ElevatorState
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.simulation.delays import Delays
from amr_scheduler.simulation.elevator import SimulatedElevator
from amr_scheduler.simulation.robot import SimulatedRobot


class World:
    def __init__(
        self, site: Site, seed: int, *, origin: float = 0.0, now: float = 0.0, skewed: bool = False
    ) -> None:
        """``origin`` is the POSIX time of the clock's zero."""
        self.site, self.seed, self.now = site, seed, now
        self.delays = delays = Delays(site, origin, Random(seed), skewed)
        travel = Travel(site)
        self.elevators = {name: SimulatedElevator(site, name, delays) for name in site.elevators}
        self.robots = {
            name: SimulatedRobot(
                travel, site.robots[name], self.elevators.values(), delays, lambda: self.now
            )
            for name in site.robots
        }

    @property
    def due(self) -> float:
        """When something next happens by itself."""
        robots = (robot.due for robot in self.robots.values())
        return min(
            (*robots, *(elevator.due for elevator in self.elevators.values())), default=math.inf
        )

    def advance(self, until: float) -> None:
        while (due := self.due) <= until:
            self.now = due
            for robot in self.robots.values():
                robot.advance()
            for elevator in self.elevators.values():
                if elevator.due <= due:
                    for robot in self.robots.values():
                        robot.carry(elevator)
                    elevator.arrive()
        self.now = until

    def states(self) -> list[ElevatorState]:
        return [elevator.state for elevator in self.elevators.values()]

    def state(self, elevator: str) -> ElevatorState | None:
        return self.elevators[elevator].state if elevator in self.elevators else None

    def send(self, request: ElevatorRequest) -> None:
        if request.elevator in self.elevators:
            self.elevators[request.elevator].receive(request, self.now)
