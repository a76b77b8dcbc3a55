"""The simulator: it stands in for Nav2 and the building, and publishes the clock."""

from __future__ import annotations

import math

from rcl_interfaces.msg import SetParametersResult
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.qos import DurabilityPolicy, QoSProfile
from rmf_lift_msgs.msg import LiftRequest, LiftState
from rosgraph_msgs.msg import Clock as ClockMessage
from std_msgs.msg import Bool

import amr_scheduler.srv as srv
from amr_scheduler.errors import InputError
from amr_scheduler.protocol import ElevatorState
from amr_scheduler.ros import names
from amr_scheduler.ros.bringup.nodes import MAX_SPEED, heartbeat
from amr_scheduler.ros.broker_parameters import read_broker
from amr_scheduler.ros.messages.geometry import to_time
from amr_scheduler.ros.messages.lifts import from_lift_request, to_lift_state
from amr_scheduler.ros.parameters import Parameters, is_number
from amr_scheduler.ros.running import run
from amr_scheduler.ros.simulator.door_server import DoorServer
from amr_scheduler.ros.simulator.nav2_server import Nav2Server
from amr_scheduler.ros.simulator.vehicle_server import VehicleServer
from amr_scheduler.simulation.world import faults
from amr_scheduler.simulation.world.world import World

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
        about = f"Stand for Open-RMF's lift supervisor too, on {names.SUPERVISED_LIFT_REQUESTS}."
        supervised = given.flag("lift_supervisor", False, about)
        self._world = World(site, seed, origin=given.clock_origin(site), supervised=supervised)
        self._told: dict[str, ElevatorState] = {}
        self._next_heartbeat = 0.0
        self._faults: list[tuple[float, faults.End]] = []
        self._servers: dict[str, Nav2Server] = {}
        has_vehicles = any(robot.vda5050 for robot in site.robots.values())
        broker = read_broker(given, default="") if has_vehicles else None
        self._vehicles = VehicleServer(self._world, broker) if broker else None
        self._serve_nav2()
        self._times = self.create_publisher(ClockMessage, names.CLOCK, 10)
        self._states = self.create_publisher(LiftState, names.LIFT_STATES, 100)
        self.create_subscription(LiftRequest, names.LIFT_REQUESTS, self._on_lift_request, 100)
        if supervised:
            qos = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
            topic = names.SUPERVISED_LIFT_REQUESTS
            self.create_subscription(LiftRequest, topic, self._on_supervised_request, qos)
        about = f"Stand for Open-RMF's door supervisor too, on {names.SUPERVISED_DOOR_REQUESTS}."
        has_door_supervisor = given.flag("door_supervisor", False, about)
        self._doors = DoorServer(self, self._world, is_supervised=has_door_supervisor)
        self._alarms = self.create_publisher(Bool, names.FIRE_ALARM, names.LATCHED)
        self._told_fire = False
        self.create_service(srv.SimulateFault, names.SIMULATE_FAULT, self._on_fault)
        self.add_on_set_parameters_callback(self._on_parameters)
        self.create_timer(TICK, self._tick, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def destroy_node(self) -> None:
        if self._vehicles:
            self._vehicles.close()
        super().destroy_node()

    def _on_parameters(self, parameters: list[Parameter]) -> SetParametersResult:
        for speed in (parameter.value for parameter in parameters if parameter.name == "speed"):
            if not is_number(speed, 0, MAX_SPEED):
                return SetParametersResult(reason=f"speed must be a number from 0 to {MAX_SPEED:g}")
            self._speed = float(speed)
        return SetParametersResult(successful=True)

    def _on_lift_request(self, message: LiftRequest) -> None:
        self._world.send_directly(from_lift_request(message))
        self._publish_elevators(everything=False)

    def _on_supervised_request(self, message: LiftRequest) -> None:
        self._world.send(from_lift_request(message))
        self._publish_elevators(everything=False)

    def _on_fault(
        self, call: srv.SimulateFault.Request, answer: srv.SimulateFault.Response
    ) -> srv.SimulateFault.Response:
        try:
            if not 0 < call.seconds < math.inf:
                raise InputError(f"seconds must be above 0, not {call.seconds:g}")
            end = faults.begin(self._world, call.fault, call.target)
        except InputError as error:
            answer.reason = str(error)
        else:
            self._faults.append((self._world.now + call.seconds, end))
            answer.success = True
        return answer

    def _tick(self) -> None:
        # Equal steps: on a busy computer the simulation slows down instead of jumping ahead.
        world = self._world
        world.advance(world.now + self._speed * TICK)
        for fault in [fault for fault in self._faults if fault[0] <= world.now]:
            self._faults.remove(fault)
            fault[1]()
        self._times.publish(ClockMessage(clock=to_time(world.now)))
        is_heartbeat = world.now >= self._next_heartbeat
        if is_heartbeat:
            self._next_heartbeat = world.now + heartbeat(self._speed)
        self._serve_nav2()
        for server in self._servers.values():
            server.publish(heartbeat=is_heartbeat)
        for trouble in self._vehicles.step(heartbeat(self._speed) / 2) if self._vehicles else ():
            self.get_logger().warning(trouble)
        self._publish_elevators(everything=is_heartbeat)
        self._doors.publish(everything=is_heartbeat)
        # Only changes, so that it overrides no alarm that somebody else publishes.
        if world.fire != self._told_fire:
            self._told_fire = world.fire
            self._alarms.publish(Bool(data=world.fire))

    def _serve_nav2(self) -> None:
        # A Nav2 that has been killed stays in the graph, and says nothing, until its next run.
        for name, robot in self._world.robots.items():
            server = self._servers.get(name)
            is_vehicle = self._vehicles and name in self._vehicles.vehicles
            if is_vehicle or (server and server.localiser == robot.localiser):
                continue
            if server:
                server.destroy()
            self._servers[name] = Nav2Server(self, self._site, name, robot, lambda: self._world.now)

    def _publish_elevators(self, *, everything: bool) -> None:
        for name, elevator in self._world.elevators.items():
            if not elevator.is_silent and (everything or elevator.state != self._told.get(name)):
                self._told[name] = elevator.state
                state, time = elevator.frozen or (elevator.state, self._world.now)
                message = to_lift_state(state, self._site.floors, time)
                if not elevator.frozen:
                    message.current_floor = elevator.nearest_floor(time)
                if not elevator.knows_motion:
                    message.motion_state = LiftState.MOTION_UNKNOWN
                self._states.publish(message)


def main() -> None:
    run(SimulatorNode)
