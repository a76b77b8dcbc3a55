"""Publishes requests as they become ready, as a pharmacy would."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable

from rclpy.node import Node

import amr_scheduler.msg as msg
from amr_scheduler.hospital.request import Request
from amr_scheduler.ros import names
from amr_scheduler.ros.messages.fleet import Messages
from amr_scheduler.ros.messages.geometry import seconds_now

_PERIOD = 1.0
_REPEAT_SECONDS, _LONGEST_WAIT = 30.0, 600.0


class Feed:
    """Each request is repeated until its status shows that the scheduler has it."""

    def __init__(self, node: Node, requests: Iterable[Request], messages: Messages) -> None:
        self._node, self._messages = node, messages
        self._coming = deque(sorted(requests, key=lambda request: request.ready or 0.0))
        self._unanswered: dict[str, tuple[Request, float, float]] = {}
        """Each with when it is due, and how long an answer is then waited for."""
        self.publisher = node.create_publisher(
            msg.DeliveryRequest, names.DELIVERY_REQUESTS, names.BURST
        )
        for topic in (names.DELIVERY_STATUS, names.REFUSED_REQUESTS):
            node.create_subscription(msg.DeliveryStatus, topic, self._on_status, names.BURST)
        node.create_timer(_PERIOD, self._publish)

    def _on_status(self, message: msg.DeliveryStatus) -> None:
        self._unanswered.pop(message.id, None)

    def _publish(self) -> None:
        now = seconds_now(self._node) + self._messages.origin
        while self._coming and (self._coming[0].ready or 0.0) <= now:
            request = self._coming.popleft()
            self._unanswered[request.id] = request, now, _REPEAT_SECONDS
        for request, due, patience in self._unanswered.values():
            if due <= now and self.publisher.get_subscription_count():
                self.publisher.publish(self._messages.to_request(request))
                # Ever more rarely, so as not to bury a scheduler that is behind.
                self._unanswered[request.id] = (
                    request,
                    now + patience,
                    min(2 * patience, _LONGEST_WAIT),
                )
