"""Open-RMF's door topics, as an executor's ``Doors``."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import rmf_door_msgs.msg as rmf
from rclpy.node import Node

from amr_scheduler.execution.ports import DoorMode, DoorRequest
from amr_scheduler.ros import names
from amr_scheduler.ros.executor.steady_time import seconds_on, steady_clock
from amr_scheduler.ros.messages.doors import from_door_state, from_heartbeat, to_door_request
from amr_scheduler.ros.messages.geometry import from_time, seconds_now


class _Heard(NamedTuple):
    mode: DoorMode = DoorMode.UNKNOWN
    stamp: float | None = None
    at: float = -math.inf


class DoorClient:
    def __init__(
        self,
        node: Node,
        doors: Iterable[str],
        session: str,
        request_topic: str,
        state_topic: str,
        max_age: float,
        on_event: Callable[[], None],
    ) -> None:
        self._node, self._session = node, session
        self._max_age, self._on_event = max_age, on_event
        self._heard, self._steady = dict.fromkeys(doors, _Heard()), steady_clock(node)
        self._sent = 0.0
        self._listed: set[str] = set()
        """The doors for which the supervisor has our session."""
        self._requests = node.create_publisher(rmf.DoorRequest, request_topic, names.RELIABLE)
        if self._heard:
            qos = names.FROM_ANY_PUBLISHER
            node.create_subscription(rmf.DoorState, state_topic, self._on_state, qos)
        namespace, slash, last = request_topic.rpartition("/")
        self._is_supervised = last == names.SUPERVISED_DOOR_REQUESTS
        if self._is_supervised:
            topic = namespace + slash + names.DOOR_HEARTBEAT
            node.create_subscription(
                rmf.SupervisorHeartbeat, topic, self._on_heartbeat, names.FROM_ANY_PUBLISHER
            )

    def door_mode(self, door: str) -> DoorMode:
        heard = self._heard.get(door, _Heard())
        if heard.at < seconds_on(self._steady) - self._max_age:
            return DoorMode.UNKNOWN
        # Open for another, it would close as soon as that one is through.
        if heard.mode == DoorMode.OPEN and self._is_supervised and door not in self._listed:
            return DoorMode.MOVING
        return heard.mode

    def request_door(self, request: DoorRequest) -> None:
        # The supervisor ignores a close that is dated before the open, as after a clock is set.
        self._sent = max(self._sent, seconds_now(self._node))
        self._requests.publish(to_door_request(request, self._sent))

    def _on_state(self, message: rmf.DoorState) -> None:
        door, mode, stamp = (
            message.door_name,
            from_door_state(message),
            from_time(message.door_time),
        )
        last = self._heard.get(door)
        # An adapter can go on repeating the last state of a door that has stopped answering it.
        if last is None or (stamp is not None and (mode, stamp) == (last.mode, last.stamp)):
            return
        before = self.door_mode(door)
        self._heard[door] = _Heard(mode, stamp, seconds_on(self._steady))
        if self.door_mode(door) != before:
            self._on_event()

    def _on_heartbeat(self, message: rmf.SupervisorHeartbeat) -> None:
        listed = {door for door, held in from_heartbeat(message).items() if self._session in held}
        if listed != self._listed:
            self._listed = listed
            self._on_event()
