"""The elevators in Gazebo: they speak the lift messages, and move their cabins and doors."""

from __future__ import annotations

import math
from random import Random

from rclpy.node import Node
from rmf_lift_msgs.msg import LiftRequest, LiftState

from amr_scheduler.ros import names
from amr_scheduler.ros.gazebo.bodies import Bodies
from amr_scheduler.ros.gazebo.elevators.elevator import GazeboElevator
from amr_scheduler.ros.gazebo.joints import Commands, JointStates
from amr_scheduler.ros.messages.geometry import seconds_now
from amr_scheduler.ros.messages.lifts import from_lift_request, to_lift_state
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.running import run
from amr_scheduler.simulation.world.delays import Delays
from amr_scheduler.worlds.building.shafts import shafts_of
from amr_scheduler.worlds.models.elevator import commands_of
from amr_scheduler.worlds.models.leaves import JOINT_STATES

_TICK, _HEARTBEAT = 0.05, 1.0


class ElevatorsNode(Node):
    """An elevator stands, and is silent, while Gazebo does not show its joints."""

    def __init__(self) -> None:
        super().__init__("elevators")
        given = Parameters(self)
        self._site = site = given.site()
        origin = given.clock_origin(site)
        seed = given.integer("seed", 0, 0, 2**31, "The seed of the random waits and rides.")
        delays = Delays(site, origin if given.is_simulated else 0.0, Random(seed), False)
        self._elevators: dict[str, GazeboElevator] = {}
        self._commands: dict[str, Commands] = {}
        self._joints: dict[str, JointStates] = {}
        for name, shaft in shafts_of(site).items():
            self._elevators[name] = elevator = GazeboElevator(site, name, shaft, delays)
            topic = elevator.carriage.topic
            self._commands[name] = Commands(self, topic, commands_of(shaft))
            self._joints[name] = JointStates(self, f"{topic}/{JOINT_STATES}", commands_of(shaft))
        self._told: dict[str, tuple[object, float]] = {}
        self._bodies = Bodies(self, site)
        self._states = self.create_publisher(LiftState, names.LIFT_STATES, 100)
        self.create_subscription(LiftRequest, names.LIFT_REQUESTS, self._on_request, 100)
        self.create_timer(_TICK, self._tick)

    def _on_request(self, message: LiftRequest) -> None:
        if (elevator := self._elevators.get(message.lift_name)) and elevator.is_seen:
            elevator.receive(from_lift_request(message), seconds_now(self))

    def _tick(self) -> None:
        now = seconds_now(self)
        for name, elevator in self._elevators.items():
            if joints := self._joints[name].take():
                elevator.see(joints)
                self._commands[name].send(elevator.step(now, self._bodies.places), now)
                self._tell(name, elevator, now)

    def _tell(self, name: str, elevator: GazeboElevator, now: float) -> None:
        state, is_closed = news = elevator.state, elevator.is_closed
        told, when = self._told.get(name, (None, -math.inf))
        if news != told or now >= when + _HEARTBEAT:
            self._told[name] = news, now
            message = to_lift_state(state, self._site.floors, now)
            if not (state.doors_open or is_closed):
                message.door_state = LiftState.DOOR_MOVING
            self._states.publish(message)


def main() -> None:
    run(ElevatorsNode)
