"""Ends when every robot's lidar works, so that Nav2 can start. Until then it says what is amiss."""

from __future__ import annotations

import sys
import time
from functools import partial

from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan

from amr_scheduler.ros import names
from amr_scheduler.ros.messages.geometry import from_time
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.running import run
from amr_scheduler.worlds.models.robot import SCAN

RENDERER = (
    "Lidars need a renderer with OpenGL 3.3: look for Ogre's errors above. Without a graphics "
    "card, `sudo apt install libegl-mesa0 libgl1-mesa-dri`, and try LIBGL_ALWAYS_SOFTWARE=1"
)
_HINT_SECONDS = 15.0
_BLIND_SECONDS = 45.0
"""Of simulated time. Gazebo runs on while its renderer starts, and also if it never does."""


class WaitNode(Node):
    def __init__(self) -> None:
        super().__init__("wait_for_gazebo")
        given = Parameters(self)
        site = given.site()
        seconds = given.number("timeout", 300.0, 0.1, 86_400, "Seconds of wall time to wait.")
        self._deadline = time.monotonic() + seconds
        self._first_clock: float | None = None
        self._awaited = dict.fromkeys(site.robots, f"has sent no scan. {RENDERER}")
        self.create_subscription(Clock, names.CLOCK, self._on_clock, qos_profile_sensor_data)
        for name, robot in site.robots.items():
            topic, on_scan = names.under(robot.namespace, SCAN), partial(self._on_scan, name)
            self.create_subscription(LaserScan, topic, on_scan, qos_profile_sensor_data)
        self.create_timer(min(seconds, _HINT_SECONDS), self._complain)

    def _on_clock(self, message: Clock) -> None:
        now = from_time(message.clock) or 0.0
        if self._first_clock is None:
            self._first_clock = now
        if self._awaited and now > self._first_clock + _BLIND_SECONDS:
            self._deadline = 0.0
            self._complain()

    def _on_scan(self, robot: str, scan: LaserScan) -> None:
        # A range below the least is -inf, or the least itself. One that meets nothing is +inf.
        if any(reach > scan.range_min + 0.05 for reach in scan.ranges):
            self._awaited.pop(robot, None)
        elif robot in self._awaited:
            self._awaited[robot] = (
                "has a lidar that sees nothing beyond its least range; try LIBGL_ALWAYS_SOFTWARE=1"
            )
        if self._first_clock is not None and not self._awaited:
            self.get_logger().info("Gazebo runs, and every robot has a scan")
            sys.exit(0)

    def _complain(self) -> None:
        cause = "there is no /clock: Gazebo or its bridge is not running"
        if self._first_clock is not None:
            cause = next((f"{robot} {why}" for robot, why in self._awaited.items()), "scans stop")
        if time.monotonic() >= self._deadline:
            self.get_logger().error(f"giving up: {cause}")
            sys.exit(1)
        self.get_logger().warning(f"waiting: {cause}")


def main() -> None:
    run(WaitNode)
