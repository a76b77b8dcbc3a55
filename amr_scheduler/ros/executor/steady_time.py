"""The time by which an executor waits. Setting the computer's clock does not move it."""

from __future__ import annotations

from rclpy.clock import Clock, ClockType
from rclpy.node import Node


def steady_clock(node: Node) -> Clock:
    """A simulated clock is steady already."""
    is_simulated = node.get_parameter("use_sim_time").value
    return node.get_clock() if is_simulated else Clock(clock_type=ClockType.STEADY_TIME)


def seconds_on(clock: Clock) -> float:
    return float(clock.now().nanoseconds / 1e9)
