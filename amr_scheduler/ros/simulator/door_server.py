"""Serves the simulated doors on Open-RMF's topics, with or without its door supervisor."""

from __future__ import annotations

import rmf_door_msgs.msg as rmf
from rclpy.node import Node

from amr_scheduler.execution.ports import DoorMode, DoorRequest
from amr_scheduler.ros import names
from amr_scheduler.ros.messages.doors import from_door_request, to_door_state, to_heartbeat
from amr_scheduler.simulation.world.world import World


class DoorServer:
    def __init__(self, node: Node, world: World, *, is_supervised: bool) -> None:
        self._world, self._is_supervised = world, is_supervised
        self._told: dict[str, DoorMode] = {}
        self._sessions: dict[str, set[str]] = {door: set() for door in world.doors}
        qos = names.RELIABLE
        self._states = node.create_publisher(rmf.DoorState, names.DOOR_STATES, qos)
        node.create_subscription(rmf.DoorRequest, names.DOOR_REQUESTS, self._on_request, qos)
        if is_supervised:
            self._beats = node.create_publisher(rmf.SupervisorHeartbeat, names.DOOR_HEARTBEAT, qos)
            topic = names.SUPERVISED_DOOR_REQUESTS
            node.create_subscription(rmf.DoorRequest, topic, self._on_supervised_request, qos)

    def publish(self, *, everything: bool) -> None:
        for door in self._world.doors:
            mode = self._world.door_mode(door)
            if everything or mode != self._told.get(door):
                self._told[door] = mode
                self._states.publish(to_door_state(door, mode, self._world.now))
                # The supervisor answers each state, and so undoes a request that went past it.
                if self._is_supervised:
                    self._move(door, opens=bool(self._sessions[door]))

    def _on_request(self, message: rmf.DoorRequest) -> None:
        if request := from_door_request(message):
            self._move(request.door, opens=request.opens)

    def _on_supervised_request(self, message: rmf.DoorRequest) -> None:
        request = from_door_request(message)
        if request and (sessions := self._sessions.get(request.door)) is not None:
            (sessions.add if request.opens else sessions.discard)(request.session)
            self._move(request.door, opens=bool(sessions))
            self._beats.publish(to_heartbeat(self._sessions))

    def _move(self, door: str, *, opens: bool) -> None:
        # Under one name: the door itself obeys the last request, whoever sent it.
        self._world.request_door(DoorRequest(door, "", opens))
