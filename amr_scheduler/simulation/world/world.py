"""A site's simulated robots and elevators, on one clock."""

from __future__ import annotations

import math
from random import Random

from amr_scheduler.execution.ports import DoorMode, DoorRequest, ElevatorRequest
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.protocol import ElevatorState
from amr_scheduler.simulation.world.delays import Delays
from amr_scheduler.simulation.world.door import SimulatedDoor
from amr_scheduler.simulation.world.elevator import SimulatedElevator
from amr_scheduler.simulation.world.robot import SimulatedRobot
from amr_scheduler.simulation.world.supervisor import Supervisor
from amr_scheduler.simulation.world.surroundings import Surroundings


class World:
    def __init__(
        self,
        site: Site,
        seed: int,
        *,
        origin: float = 0.0,
        now: float = 0.0,
        skewed: bool = False,
        supervised: bool = False,
    ) -> None:
        """``origin`` is the POSIX time of the clock's zero."""
        self.site, self.seed, self.now = site, seed, now
        self.delays = delays = Delays(site, origin, Random(seed), skewed)
        travel = Travel(site)
        self.elevators = {name: SimulatedElevator(site, name, delays) for name in site.elevators}
        self.supervisors = {name: Supervisor() for name in site.elevators if supervised}
        self.doors = {
            name: SimulatedDoor(door, delays, is_supervised=supervised)
            for name, door in site.doors.items()
        }
        self.fire = False
        """The building's alarm."""
        self.floor_plans = travel.floor_plans
        self.surroundings = Surroundings(site, self.elevators.values(), self.doors)
        self.robots = {
            name: SimulatedRobot(travel, name, self.surroundings, delays, lambda: self.now)
            for name in site.robots
        }
        self.surroundings.bodies += self.robots.values()

    @property
    def due(self) -> float:
        """When something next happens by itself."""
        kinds = self.robots, self.elevators, self.doors
        return min([part.due for kind in kinds for part in kind.values()], default=math.inf)

    def advance(self, until: float) -> None:
        while (due := self.due) <= until:
            self.now = due
            for robot in self.robots.values():
                if robot.due <= due:
                    robot.advance()
            for elevator in self.elevators.values():
                if elevator.due <= due:
                    for robot in self.robots.values():
                        robot.carry(elevator)
                    elevator.arrive()
            for door in self.doors.values():
                if door.due <= due:
                    door.arrive()
            self._supervise()
        self.now = until
        self._supervise()

    def states(self) -> list[ElevatorState]:
        return [elevator.state for elevator in self.elevators.values()]

    def state(self, elevator: str) -> ElevatorState | None:
        found = self.elevators.get(elevator)
        return found.state if found and not (found.is_silent or found.frozen) else None

    def send(self, request: ElevatorRequest) -> None:
        """Give a request to the supervisor if there is one, and otherwise to its elevator."""
        supervisor = self.supervisors.get(request.elevator)
        if passed := supervisor.receive(request) if supervisor else request:
            self.send_directly(passed)

    def send_directly(self, request: ElevatorRequest) -> None:
        if request.elevator in self.elevators:
            self.elevators[request.elevator].receive(request, self.now)

    def door_mode(self, door: str) -> DoorMode:
        return self.doors[door].shown if door in self.doors else DoorMode.UNKNOWN

    def request_door(self, request: DoorRequest) -> None:
        if request.door in self.doors:
            self.doors[request.door].receive(request, self.now)

    def _supervise(self) -> None:
        for name, supervisor in self.supervisors.items():
            if (state := self.state(name)) and (request := supervisor.answer(state)):
                self.send_directly(request)
