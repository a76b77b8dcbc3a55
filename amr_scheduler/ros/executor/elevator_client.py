"""Open-RMF's lift topics, as an executor's ``Elevators``."""

from __future__ import annotations

from collections.abc import Callable

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rmf_lift_msgs.msg import LiftRequest, LiftState

from amr_scheduler.execution.elevator_states import ElevatorStates
from amr_scheduler.execution.ports import ElevatorRequest
from amr_scheduler.protocol import ElevatorState
from amr_scheduler.ros import names
from amr_scheduler.ros.executor.steady_time import seconds_on, steady_clock
from amr_scheduler.ros.messages.geometry import from_time, seconds_now
from amr_scheduler.ros.messages.lifts import from_lift_state, to_lift_request


class ElevatorClient:
    def __init__(
        self,
        node: Node,
        request_topic: str,
        state_topic: str,
        max_age: float,
        on_event: Callable[[], None],
        riders: int = 1,
    ) -> None:
        """``riders`` is how many of the node's robots can have an elevator at once."""
        self._node, self._max_age, self._on_event = node, max_age, on_event
        self._states, self._steady = ElevatorStates(), steady_clock(node)
        # The supervisor subscribes transient local. Shallow, as a restarted one gets the history.
        qos = QoSProfile(depth=2 * riders, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._requests = node.create_publisher(LiftRequest, request_topic, qos)
        node.create_subscription(LiftState, state_topic, self._on_state, names.FROM_ANY_PUBLISHER)

    def state(self, elevator: str) -> ElevatorState | None:
        return self._states.fresh(elevator, seconds_on(self._steady) - self._max_age)

    def send(self, request: ElevatorRequest) -> None:
        self._requests.publish(to_lift_request(request, seconds_now(self._node)))

    def _on_state(self, message: LiftState) -> None:
        before, state = self.state(message.lift_name), from_lift_state(message)
        self._states.hear(state, from_time(message.lift_time), seconds_on(self._steady))
        if self.state(message.lift_name) != before:
            self._on_event()
