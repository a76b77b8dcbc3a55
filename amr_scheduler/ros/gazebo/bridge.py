"""The topics that ``ros_gz_bridge`` carries."""

from __future__ import annotations

from collections.abc import Iterable

from amr_scheduler.ros import names
from amr_scheduler.worlds import robot
from amr_scheduler.worlds.sdf import WORLD

_ROBOT_TOPICS = (
    (robot.CMD_VEL, "geometry_msgs/msg/Twist", "Twist", "ROS_TO_GZ"),
    (robot.ODOM, "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS"),
    (robot.TF, "tf2_msgs/msg/TFMessage", "Pose_V", "GZ_TO_ROS"),
    (robot.SCAN, "sensor_msgs/msg/LaserScan", "LaserScan", "GZ_TO_ROS"),
    (robot.TRUE_POSE, "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS"),
)


def bridge_config(namespaces: Iterable[str]) -> list[dict[str, str]]:
    """``namespaces`` are the robots', and absolute."""
    # Gazebo publishes /clock itself only if no other world does.
    clock = names.CLOCK, f"/world/{WORLD}/clock", "rosgraph_msgs/msg/Clock", "Clock", "GZ_TO_ROS"
    topics = [
        (f"{namespace}/{topic}", f"{namespace}/{topic}", ros_type, gz_type, direction)
        for namespace in namespaces
        for topic, ros_type, gz_type, direction in _ROBOT_TOPICS
    ]
    return [
        {
            "ros_topic_name": ros_topic,
            "gz_topic_name": gz_topic,
            "ros_type_name": ros_type,
            "gz_type_name": f"gz.msgs.{gz_type}",
            "direction": direction,
        }
        for ros_topic, gz_topic, ros_type, gz_type, direction in (clock, *topics)
    ]
