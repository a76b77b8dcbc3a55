"""Sends joints in Gazebo their positions, and reads where they are."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64

from amr_scheduler.worlds.models.carriage import joint_name

_REPEAT_SECONDS = 2.0


class Commands:
    """Sends what has changed, and now and then all, since the bridge may have started late."""

    def __init__(self, node: Node, topic: str, names: Iterable[str]) -> None:
        self._publishers = {n: node.create_publisher(Float64, f"{topic}/{n}", 1) for n in names}
        self._sent: dict[str, float] = {}
        self._repeated = -math.inf

    @property
    def is_heard(self) -> bool:
        return all(publisher.get_subscription_count() for publisher in self._publishers.values())

    def send(self, values: Mapping[str, float], now: float) -> None:
        if now >= self._repeated + _REPEAT_SECONDS:
            self._sent, self._repeated = {}, now
        for name, value in values.items():
            if self._sent.get(name) != value:
                self._sent[name] = value
                self._publishers[name].publish(Float64(data=float(value)))


class JointStates:
    """Gazebo sends them at every step. To wake for each would cost more than all the rest."""

    def __init__(self, node: Node, topic: str, names: Iterable[str]) -> None:
        self._names = list(names)
        self._subscription = node.create_subscription(
            JointState, topic, lambda _: None, 1, callback_group=_NeverRun()
        )

    def take(self) -> dict[str, float] | None:
        """Return the newest positions, unless there is no news."""
        with self._subscription.handle:
            taken = self._subscription.handle.take_message(JointState, False)
        joints = dict(zip(taken[0].name, taken[0].position, strict=False)) if taken else {}
        if any(joint_name(name) not in joints for name in self._names):
            return None
        return {name: joints[joint_name(name)] for name in self._names}


class _NeverRun(ReentrantCallbackGroup):
    def can_execute(self, entity: object) -> bool:
        return False
