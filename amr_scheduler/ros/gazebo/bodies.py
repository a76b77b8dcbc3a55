"""Where the robots really are in Gazebo, and how to put one elsewhere."""

from __future__ import annotations

import math
import subprocess
import time
from functools import partial

from nav_msgs.msg import Odometry
from rclpy.node import Node

from amr_scheduler.hospital.site import Place, Site
from amr_scheduler.ros import names
from amr_scheduler.ros.geometry import from_pose
from amr_scheduler.worlds.robot import TRUE_POSE, model_name, set_down_at
from amr_scheduler.worlds.sdf import WORLD

_ON_FLOOR = 0.5
"""Metres above or below a floor within which a robot is on it."""
_ANSWER_MILLISECONDS = 5000
_RETRY_SECONDS = 2.0


class Bodies:
    def __init__(self, node: Node, site: Site) -> None:
        self.places: dict[str, Place] = {}
        """Of the robots that have been heard of and are on a floor."""
        self._site, self._log = site, node.get_logger()
        self._calls: dict[str, tuple[subprocess.Popen[str], float]] = {}
        for name, robot in site.robots.items():
            topic = names.under(robot.namespace, TRUE_POSE)
            node.create_subscription(Odometry, topic, partial(self._on_pose, name), 1)

    def put(self, robot: str, place: Place) -> None:
        """Ask Gazebo to move a robot, unless it was just asked. Repeat until ``places`` shows it.

        Gazebo's own answer tells only that the request is queued.
        """
        if robot in self._calls:
            call, asked = self._calls[robot]
            if call.poll() is None or time.monotonic() < asked + _RETRY_SECONDS:
                return
            answer = " ".join(call.communicate()[0].split())
            self._log.warning(f"{robot} has not moved; asking Gazebo again, which said: {answer}")
        command = _set_pose(robot, place, self._site.elevations[place.floor])
        call = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        )
        self._calls[robot] = call, time.monotonic()

    def stop_putting(self, robot: str) -> None:
        if robot in self._calls:
            call, _ = self._calls.pop(robot)
            call.kill()
            call.wait()
            if call.stdout:
                call.stdout.close()

    def _on_pose(self, robot: str, message: Odometry) -> None:
        self.places.pop(robot, None)
        for floor, elevation in self._site.elevations.items():
            if abs(message.pose.pose.position.z - elevation) < _ON_FLOOR:
                self.places[robot] = Place(floor, from_pose(message.pose.pose))


def _set_pose(robot: str, place: Place, elevation: float) -> list[str]:
    """Gazebo's command has this service in every release, which the bridge does not."""
    pose = place.pose
    request = (
        f'name: "{model_name(robot)}" '
        f"position {{x: {pose.x:.4f} y: {pose.y:.4f} z: {set_down_at(elevation):.4f}}} "
        f"orientation {{z: {math.sin(pose.yaw / 2):.6f} w: {math.cos(pose.yaw / 2):.6f}}}"
    )
    return [
        *("gz", "service", "--service", f"/world/{WORLD}/set_pose"),
        *("--reqtype", "gz.msgs.Pose", "--reptype", "gz.msgs.Boolean"),
        *("--timeout", str(_ANSWER_MILLISECONDS), "--req", request),
    ]
