"""Goals through Nav2's ``goal_pose`` topic. Nothing answers, so the pose has to tell."""

from __future__ import annotations

from dataclasses import dataclass

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node

from amr_scheduler.execution.driving.course import Course
from amr_scheduler.execution.ports import Reply
from amr_scheduler.execution.settings import Settings
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.ros import names
from amr_scheduler.ros.executor.steady_time import seconds_on, steady_clock
from amr_scheduler.ros.messages.geometry import on_map, seconds_now

_MOVE = 0.1
"""Metres or radians that are more than a standing robot's pose wavers by."""
_UPDATE_STEP = 0.25
"""Metres by which AMCL's last pose can trail the robot."""


@dataclass
class _Goal:
    pose: Pose
    reply: Reply
    moved: float
    """When the robot last did."""


class TopicGoals:
    def __init__(self, node: Node, namespace: str, settings: Settings) -> None:
        self._node, self._settings = node, settings
        self._goals = node.create_publisher(PoseStamped, names.under(namespace, names.GOAL_POSE), 1)
        self._goal: _Goal | None = None
        self._pose, self._steady = Pose(), steady_clock(node)

    def why_not_ready(self) -> str | None:
        return None if self._goals.get_subscription_count() else "nothing subscribes to goal_pose"

    def poll(self) -> None:
        goal, settings = self._goal, self._settings
        if goal is None or goal.reply.is_settled:
            return
        is_near = self._pose.distance_to(goal.pose) <= settings.pose_tolerance + _UPDATE_STEP
        # A robot that is near may still be creeping on, or turning to its goal's heading.
        if is_near and seconds_on(self._steady) - goal.moved >= 2 * settings.status_period:
            goal.reply.settle(True)

    def localised(self, pose: Pose) -> None:
        step = pose.moved(self._pose, Pose())
        if max(abs(step.x), abs(step.y), abs(step.yaw)) > _MOVE:
            self._pose = pose
            if self._goal:
                self._goal.moved = seconds_on(self._steady)

    def go_to(self, pose: Pose, course: Course | None) -> Reply:
        self._goal = _Goal(pose, Reply(), seconds_on(self._steady))
        self._goals.publish(on_map(pose, seconds_now(self._node)))
        return self._goal.reply

    def cancel(self) -> None:
        """Replace the goal with the robot's own pose, since a topic has no way to cancel."""
        goal, self._goal = self._goal, None
        if goal and not goal.reply.success:
            goal.reply.settle(False, "the goal was cancelled")
            self._goals.publish(on_map(self._pose, seconds_now(self._node)))
