"""The simulator: it stands where Nav2 and the elevators stand, and publishes the clock."""

from __future__ import annotations

from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from rmf_lift_msgs.msg import LiftRequest, LiftState
from rosgraph_msgs.msg import Clock as ClockMessage

from amr_scheduler.execution.ports import ElevatorState
from amr_scheduler.ros import names
from amr_scheduler.ros.bringup import MAX_SPEED, heartbeat
from amr_scheduler.ros.geometry import to_time
from amr_scheduler.ros.lift_messages import from_lift_request, to_lift_state
from amr_scheduler.ros.nav2_server import Nav2Server
from amr_scheduler.ros.parameters import Parameters, is_number
from amr_scheduler.ros.running import run
from amr_scheduler.simulation.world import World

TICK = 0.0125
"""Seconds of wall time between two readings of the clock."""


class SimulatorNode(Node):
    def __init__(self) -> None:
        super().__init__("simulator")
        given = Parameters(self)
        self._site = site = given.site()
        about = "Simulated seconds per second; 0 pauses. It can be set while running."
        self._speed = given.number("speed", 1.0, 0, MAX_SPEED, about, fixed=False)
        seed = given.integer("seed", 0, 0, 2**31, "The seed of the random travel times.")
        self._world = World(site, seed, origin=given.clock_origin(site))
        self._told: dict[str, ElevatorState] = {}
        self._next_heartbeat = 0.0
        self._servers = [
            Nav2Server(self, site, name, robot, lambda: self._world.now)
            for name, robot in self._world.robots.items()
        ]
        self._times = self.create_publisher(ClockMessage, names.CLOCK, 10)
        self._states = self.create_publisher(LiftState, names.LIFT_STATES, 100)
        self.create_subscription(LiftRequest, names.LIFT_REQUESTS, self._on_lift_request, 100)
        self.add_on_set_parameters_callback(self._on_parameters)
        self.create_timer(TICK, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        for speed in (parameter.value for parameter in parameters if parameter.name == "speed"):
            if not is_number(speed, 0, MAX_SPEED):
                return SetParametersResult(reason=f"speed must be a number from 0 to {MAX_SPEED:g}")
            self._speed = float(speed)
        return SetParametersResult(successful=True)

    def _on_lift_request(self, message: LiftRequest) -> None:
        self._world.send(from_lift_request(message))
        self._publish_elevators(everything=False)

    def _tick(self) -> None:
        # Equal steps: on a busy computer the simulation slows down instead of jumping ahead.
        world = self._world
        world.advance(world.now + self._speed * TICK)
        self._times.publish(ClockMessage(clock=to_time(world.now)))
        is_heartbeat = world.now >= self._next_heartbeat
        if is_heartbeat:
            self._next_heartbeat = world.now + heartbeat(self._speed)
        for server in self._servers:
            server.publish(heartbeat=is_heartbeat)
        self._publish_elevators(everything=is_heartbeat)

    def _publish_elevators(self, *, everything: bool) -> None:
        for name, elevator in self._world.elevators.items():
            if everything or elevator.state != self._told.get(name):
                self._told[name] = elevator.state
                floors = [floor for floor in self._site.floors if floor in elevator.landings]
                self._states.publish(to_lift_state(elevator.state, floors, self._world.now))


def main() -> None:
    run(SimulatorNode)
