"""The elevators in Gazebo: they speak the lift messages, and move whoever stands in the cabin."""

from __future__ import annotations

import math
from random import Random

from rclpy.node import Node
from rmf_lift_msgs.msg import LiftRequest, LiftState

from amr_scheduler.execution.ports import ElevatorState
from amr_scheduler.hospital.site import Place
from amr_scheduler.ros import names
from amr_scheduler.ros.gazebo.bodies import Bodies
from amr_scheduler.ros.geometry import seconds_now
from amr_scheduler.ros.lift_messages import from_lift_request, to_lift_state
from amr_scheduler.ros.packages import require_gazebo_command
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.running import run
from amr_scheduler.simulation.delays import Delays
from amr_scheduler.simulation.elevator import SimulatedElevator

_TICK, _HEARTBEAT = 0.1, 1.0


class ElevatorsNode(Node):
    """A cabin opens at a new floor only when Gazebo shows that its riders are there."""

    def __init__(self) -> None:
        super().__init__("elevators")
        require_gazebo_command()
        given = Parameters(self)
        self._site = site = given.site()
        origin = given.clock_origin(site)
        seed = given.integer("seed", 0, 0, 2**31, "The seed of the random waits and rides.")
        delays = Delays(site, origin if given.is_simulated else 0.0, Random(seed), False)
        self._elevators = {name: SimulatedElevator(site, name, delays) for name in site.elevators}
        self._riders: dict[str, dict[str, Place]] = {}
        self._told: dict[str, tuple[ElevatorState | None, float]] = {}
        self._bodies = Bodies(self, site)
        self._states = self.create_publisher(LiftState, names.LIFT_STATES, 100)
        self.create_subscription(LiftRequest, names.LIFT_REQUESTS, self._on_request, 100)
        self.create_timer(_TICK, self._tick)

    def destroy_node(self) -> None:
        for robot in self._site.robots:
            self._bodies.stop_putting(robot)
        super().destroy_node()

    def _on_request(self, message: LiftRequest) -> None:
        if elevator := self._elevators.get(message.lift_name):
            elevator.receive(from_lift_request(message), seconds_now(self))
            self._tick()

    def _tick(self) -> None:
        now = seconds_now(self)
        for name, elevator in self._elevators.items():
            if now >= elevator.due and self._carry(elevator.state):
                elevator.arrive()
            state, when = self._told.get(name, (None, -math.inf))
            if elevator.state != state or now >= when + _HEARTBEAT:
                self._told[name] = elevator.state, now
                floors = [floor for floor in self._site.floors if floor in elevator.landings]
                self._states.publish(to_lift_state(elevator.state, floors, now))

    def _carry(self, state: ElevatorState) -> bool:
        """Move the riders to the cabin's destination, and tell whether all are there."""
        if state.elevator not in self._riders:
            self._riders[state.elevator] = self._arrivals(state)
        riders = self._riders[state.elevator]
        for robot, arrival in list(riders.items()):
            place = self._bodies.places.get(robot)
            if place and place.floor == arrival.floor:
                self.get_logger().info(f"{state.elevator} took {robot} to floor {place.floor}")
                self._bodies.stop_putting(robot)
                del riders[robot]
            else:
                self._bodies.put(robot, arrival)
        if not riders:
            del self._riders[state.elevator]
        return not riders

    def _arrivals(self, state: ElevatorState) -> dict[str, Place]:
        """Return where each robot in the cabin will stand. Floors' maps can have other origins."""
        elevator = self._site.elevators[state.elevator]
        here, there = (elevator.landings[f].cabin for f in (state.floor, state.destination))
        return {
            robot: Place(state.destination, place.pose.moved(here, there))
            for robot, place in self._bodies.places.items()
            if place.floor == state.floor != state.destination and elevator.holds(here, place.pose)
        }


def main() -> None:
    run(ElevatorsNode)
