"""The doors in Gazebo: they speak the door messages, and move their leaves."""

from __future__ import annotations

import math
from random import Random

from rclpy.node import Node
from rmf_door_msgs.msg import DoorRequest, DoorState

from amr_scheduler.execution.ports import DoorMode
from amr_scheduler.ros import names
from amr_scheduler.ros.gazebo.doors.door import GazeboDoor
from amr_scheduler.ros.gazebo.joints import Commands, JointStates
from amr_scheduler.ros.messages.doors import from_door_request, to_door_state
from amr_scheduler.ros.messages.geometry import seconds_now
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.running import run
from amr_scheduler.simulation.world.delays import Delays
from amr_scheduler.worlds.models.door import COMMAND, topics_of
from amr_scheduler.worlds.models.leaves import JOINT_STATES

_TICK, _HEARTBEAT = 0.1, 1.0


class DoorsNode(Node):
    """A door stands, and is silent, while Gazebo does not show its joints."""

    def __init__(self) -> None:
        super().__init__("doors")
        given = Parameters(self)
        site = given.site()
        seed = given.integer("seed", 0, 0, 2**31, "The seed of the random waits.")
        delays, topics = Delays(site, 0.0, Random(seed), False), topics_of(site)
        self._doors = {name: GazeboDoor(door, delays) for name, door in site.doors.items()}
        self._commands = {name: Commands(self, at, [COMMAND]) for name, at in topics.items()}
        self._joints = {
            name: JointStates(self, f"{at}/{JOINT_STATES}", [COMMAND])
            for name, at in topics.items()
        }
        self._told: dict[str, tuple[DoorMode, float]] = {}
        self._states = self.create_publisher(DoorState, names.DOOR_STATES, 100)
        self.create_subscription(DoorRequest, names.DOOR_REQUESTS, self._on_request, 100)
        self.create_timer(_TICK, self._tick)

    def _on_request(self, message: DoorRequest) -> None:
        if (request := from_door_request(message)) and request.door in self._doors:
            self._doors[request.door].request(seconds_now(self), opens=request.opens)

    def _tick(self) -> None:
        now = seconds_now(self)
        for name, door in self._doors.items():
            if joints := self._joints[name].take():
                self._commands[name].send({COMMAND: door.step(now, joints[COMMAND])}, now)
                told, when = self._told.get(name, (None, -math.inf))
                if door.mode != told or now >= when + _HEARTBEAT:
                    self._told[name] = door.mode, now
                    self._states.publish(to_door_state(name, door.mode, now))


def main() -> None:
    run(DoorsNode)
