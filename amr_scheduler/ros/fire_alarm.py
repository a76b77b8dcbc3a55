"""The building's fire alarm, as the scheduler and the executors hear it."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Mapping
from typing import Any

from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from std_msgs.msg import Bool

from amr_scheduler.ros import names

_REMEMBERED = 1000


class FireAlarm:
    """It has a subscription for each kind of publisher, so messages come twice and out of order.

    So do the last words of several latched publishers. In doubt the alarm is on: it is never
    ignored for its age, whereas an all-clear must have been sent after it.
    """

    def __init__(self, node: Node, topic: str, on_change: Callable[[bool], None]) -> None:
        self._node, self._on_change = node, on_change
        self._is_on: bool | None = None
        """The first word is always news: a grant or a journal may have told of a fire."""
        self._alarms: deque[int] = deque(maxlen=_REMEMBERED)
        """When each was sent, by its publisher's clock; 0 if the middleware does not say."""
        for qos in (names.LATCHED, names.RELIABLE, names.FROM_ANY_PUBLISHER):
            # By default, rclpy would warn that nothing can be heard from a volatile publisher.
            quiet = SubscriptionEventCallbacks(use_default_callbacks=False)
            node.create_subscription(Bool, topic, self._hear, qos, event_callbacks=quiet)

    def _hear(self, message: Bool, info: Mapping[str, Any]) -> None:
        sent = info["source_timestamp"]
        if message.data:
            if sent and sent in self._alarms:
                return
            self._alarms.append(sent)
        elif self._is_on and sent < self._alarms[-1]:
            text = "ignoring an all-clear that was sent before the fire alarm, by its own clock"
            self._node.get_logger().warning(text, throttle_duration_sec=30)
            return
        if message.data != self._is_on:
            self._is_on = message.data
            self._on_change(message.data)
