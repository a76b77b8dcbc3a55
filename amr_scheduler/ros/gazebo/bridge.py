"""The topics that ``ros_gz_bridge`` carries."""

from __future__ import annotations

from amr_scheduler.hospital.site import Site
from amr_scheduler.ros import names
from amr_scheduler.worlds.building.shafts import shafts_of
from amr_scheduler.worlds.models import door, elevator, person, robot
from amr_scheduler.worlds.models.leaves import JOINT_STATES
from amr_scheduler.worlds.models.world import WORLD

_CLOCK = "rosgraph_msgs/msg/Clock", "Clock", "GZ_TO_ROS"
_ODOMETRY = "nav_msgs/msg/Odometry", "Odometry", "GZ_TO_ROS"
_FRAMES = "tf2_msgs/msg/TFMessage", "Pose_V", "GZ_TO_ROS"
_JOINTS = "sensor_msgs/msg/JointState", "Model", "GZ_TO_ROS"
_COMMAND = "std_msgs/msg/Float64", "Double", "ROS_TO_GZ"
_ROBOT_TOPICS = {
    robot.CMD_VEL: ("geometry_msgs/msg/Twist", "Twist", "ROS_TO_GZ"),
    robot.ODOM: _ODOMETRY,
    robot.TF: _FRAMES,
    robot.SCAN: ("sensor_msgs/msg/LaserScan", "LaserScan", "GZ_TO_ROS"),
    robot.TRUE_POSE: _ODOMETRY,
}


def bridge_config(site: Site, fleet: str, people: int) -> list[dict[str, str]]:
    """``fleet`` is the fleet's absolute namespace, under which each robot has its name."""
    topics = {
        f"{name}/{topic}": kind for name in site.robots for topic, kind in _ROBOT_TOPICS.items()
    }
    for shaft in shafts_of(site).values():
        at = elevator.carriage_of(shaft).topic
        topics[f"{at}/{JOINT_STATES}"] = _JOINTS
        topics |= {f"{at}/{name}": _COMMAND for name in elevator.commands_of(shaft)}
    for at in door.topics_of(site).values():
        topics |= {f"{at}/{JOINT_STATES}": _JOINTS, f"{at}/{door.COMMAND}": _COMMAND}
    for carriage in map(person.carriage_of, range(people)):
        topics |= {f"{carriage.topic}/{axis}": _COMMAND for axis in carriage.axes}
    topics = {names.under(fleet, topic): kind for topic, kind in topics.items()}
    # Gazebo publishes /clock itself only if no other world does.
    return [
        _entry(names.CLOCK, f"/world/{WORLD}/clock", *_CLOCK),
        *(_entry(topic, topic, *kind) for topic, kind in topics.items()),
    ]


def _entry(ros_topic: str, gz_topic: str, ros_type: str, gz_type: str, way: str) -> dict[str, str]:
    return {
        "ros_topic_name": ros_topic,
        "gz_topic_name": gz_topic,
        "ros_type_name": ros_type,
        "gz_type_name": f"gz.msgs.{gz_type}",
        "direction": way,
    }
