"""Where the robots really are in Gazebo."""

from __future__ import annotations

from functools import partial

from nav_msgs.msg import Odometry
from rclpy.node import Node

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Place, Site
from amr_scheduler.ros import names
from amr_scheduler.ros.messages.geometry import from_pose
from amr_scheduler.worlds.building.shafts import origins_of
from amr_scheduler.worlds.models.robot import TRUE_POSE

_ON_FLOOR = 0.5
"""Metres above or below a floor within which a robot is on it."""


class Bodies:
    def __init__(self, node: Node, site: Site) -> None:
        self.places: dict[str, Place] = {}
        """Of the robots that have been heard of and are on a floor, on that floor's map."""
        self._elevations, self._origins = site.elevations, origins_of(site)
        for name, robot in site.robots.items():
            topic = names.under(robot.namespace, TRUE_POSE)
            node.create_subscription(Odometry, topic, partial(self._on_pose, name), 1)

    def _on_pose(self, robot: str, message: Odometry) -> None:
        self.places.pop(robot, None)
        for floor, elevation in self._elevations.items():
            if abs(message.pose.pose.position.z - elevation) < _ON_FLOOR:
                pose = from_pose(message.pose.pose).moved(self._origins[floor], Pose())
                self.places[robot] = Place(floor, pose)
