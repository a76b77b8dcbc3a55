"""Open-RMF's door topics, as an executor's ``Doors``."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import rmf_door_msgs.msg as rmf
from rclpy.node import Node

from amr_scheduler.execution.ports import DoorMode, DoorRequest, Doors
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
        request_topic: str,
        state_topic: str,
        max_age: float,
        on_event: Callable[[], None],
    ) -> None:
        self._node, self._max_age, self._on_event = node, max_age, on_event
        self._heard, self._steady = dict.fromkeys(doors, _Heard()), steady_clock(node)
        self._sent = 0.0
        self._sessions: set[str] = set()
        self._listed: set[tuple[str, str]] = set()
        """The doors for which the supervisor has a session of ours, each with that."""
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

    def of(self, session: str) -> Doors:
        """Return the doors as one robot sees them."""
        self._sessions.add(session)
        return _OwnDoors(self, session)

    def door_mode(self, door: str, session: str) -> DoorMode:
        mode = self._mode(door)
        # Open for another, it would close as soon as that one is through.
        if mode == DoorMode.OPEN and self._is_supervised and (door, session) not in self._listed:
            return DoorMode.MOVING
        return mode

    def request_door(self, request: DoorRequest) -> None:
        # The supervisor ignores a close that is dated before the open, as after a clock is set.
        self._sent = max(self._sent, seconds_now(self._node))
        self._requests.publish(to_door_request(request, self._sent))

    def _mode(self, door: str) -> DoorMode:
        heard = self._heard.get(door, _Heard())
        is_fresh = heard.at >= seconds_on(self._steady) - self._max_age
        return heard.mode if is_fresh else DoorMode.UNKNOWN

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
        before = self._mode(door)
        self._heard[door] = _Heard(mode, stamp, seconds_on(self._steady))
        if self._mode(door) != before:
            self._on_event()

    def _on_heartbeat(self, message: rmf.SupervisorHeartbeat) -> None:
        held = from_heartbeat(message).items()
        listed = {(door, own) for door, all_ in held for own in self._sessions.intersection(all_)}
        if listed != self._listed:
            self._listed = listed
            self._on_event()


class _OwnDoors(NamedTuple):
    client: DoorClient
    session: str

    def door_mode(self, door: str) -> DoorMode:
        return self.client.door_mode(door, self.session)

    def request_door(self, request: DoorRequest) -> None:
        self.client.request_door(request)
