"""Times and poses, to and from their messages."""

from __future__ import annotations

import math

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, PoseStamped, PoseWithCovarianceStamped, Quaternion
from geometry_msgs.msg import Pose as PoseMessage
from rclpy.node import Node
from std_msgs.msg import Header

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.ros.names import MAP_FRAME

_LAST_SECOND = 2**31 - 1
_POSE_VARIANCE = 0.01


def seconds_now(node: Node) -> float:
    return float(node.get_clock().now().nanoseconds / 1e9)


def to_time(seconds: float | None) -> Time:
    """Return a time's message. Zero stands for None, so a true zero becomes a nanosecond."""
    if seconds is None:
        return Time()
    whole, micro = divmod(round(max(-_LAST_SECOND, min(seconds, _LAST_SECOND)) * 1e6), 10**6)
    return Time(sec=whole, nanosec=micro * 1000 if whole or micro else 1)


def from_time(message: Time) -> float | None:
    return message.sec + message.nanosec / 1e9 if message.sec or message.nanosec else None


def to_pose(pose: Pose) -> PoseMessage:
    return PoseMessage(
        position=Point(x=float(pose.x), y=float(pose.y)),
        orientation=Quaternion(z=math.sin(pose.yaw / 2), w=math.cos(pose.yaw / 2)),
    )


def from_pose(message: PoseMessage) -> Pose:
    q = message.orientation
    yaw = math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)
    values = (message.position.x, message.position.y, yaw)
    # A localiser that has failed must not put NaN into a plan.
    return Pose(*values) if all(map(math.isfinite, values)) else Pose()


def on_map(pose: Pose, stamp: float | None = None) -> PoseStamped:
    return PoseStamped(header=Header(stamp=to_time(stamp), frame_id=MAP_FRAME), pose=to_pose(pose))


def with_covariance(pose: Pose, stamp: float) -> PoseWithCovarianceStamped:
    """Return a pose that is known well, as AMCL takes and gives it."""
    message = PoseWithCovarianceStamped(header=Header(stamp=to_time(stamp), frame_id=MAP_FRAME))
    message.pose.pose = to_pose(pose)
    message.pose.covariance[[0, 7, 35]] = _POSE_VARIANCE
    return message
