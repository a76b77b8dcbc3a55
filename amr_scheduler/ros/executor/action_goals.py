"""Goals through Nav2's actions: along a lane if it has ``navigate_through_poses``."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import NavigateThroughPoses, NavigateToPose
from rclpy.action import ActionClient
from rclpy.node import Node

from amr_scheduler.execution.driving.course import Course
from amr_scheduler.execution.ports import Reply
from amr_scheduler.execution.settings import Settings
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.ros import names
from amr_scheduler.ros.executor.calls import Calls
from amr_scheduler.ros.executor.sent_goal import SentGoal
from amr_scheduler.ros.executor.steady_time import steady_clock
from amr_scheduler.ros.messages.geometry import from_pose, on_map, seconds_now


class ActionGoals:
    def __init__(
        self,
        node: Node,
        namespace: str,
        settings: Settings,
        on_pose: Callable[[Pose], None],
        on_event: Callable[[], None],
    ) -> None:
        self._node, self._settings = node, settings
        self._on_pose, self._on_event = on_pose, on_event
        self._to_pose = ActionClient(
            node, NavigateToPose, names.under(namespace, names.NAVIGATE_TO_POSE)
        )
        self._through_poses = ActionClient(
            node, NavigateThroughPoses, names.under(namespace, names.NAVIGATE_THROUGH_POSES)
        )
        self._state = node.create_client(GetState, names.under(namespace, names.NAVIGATOR_STATE))
        self._calls = Calls(on_event)
        self._is_active, self._steady = False, steady_clock(node)
        self._drive: SentGoal | None = None
        self._course: Course | None = None

    def why_not_ready(self) -> str | None:
        if not self._to_pose.server_is_ready():
            return "Nav2's navigate_to_pose is not there"
        return None if self._is_active else "Nav2 is not active"

    def poll(self) -> None:
        # The action exists from before the navigator is active.
        if not self._to_pose.server_is_ready():
            self._is_active = False
        elif self._state.service_is_ready():
            self._calls.call(self._state, GetState.Request(), self._on_state)
        else:
            # Another navigator has no such service. Its rejections will tell.
            self._is_active = True
        if self._drive:
            self._drive.poll(self._settings.status_period)

    def localised(self, pose: Pose) -> None:
        if not self._is_active:
            self.poll()
        self._follow(pose)

    def go_to(self, pose: Pose, course: Course | None) -> Reply:
        if self._drive:
            self._drive.supersede()
        self._drive = drive = SentGoal(self._steady, self._on_end)
        self._course = course if self._through_poses.server_is_ready() else None
        if self._course:
            self._send_course(drive, self._course)
        else:
            goal = NavigateToPose.Goal(pose=on_map(pose, seconds_now(self._node)))
            drive.send(self._to_pose, goal, partial(self._on_feedback, drive))
        return drive.reply

    def cancel(self) -> None:
        drive, self._drive = self._drive, None
        if drive:
            drive.cancel()

    def _follow(self, pose: Pose) -> None:
        drive, course = self._drive, self._course
        if drive and drive.is_under_way and course and course.advance(pose):
            self._send_course(drive, course)

    def _send_course(self, drive: SentGoal, course: Course) -> None:
        now = seconds_now(self._node)
        goal = NavigateThroughPoses.Goal(poses=[on_map(pose, now) for pose in course.poses])
        drive.send(self._through_poses, goal, partial(self._on_feedback, drive))

    def _on_state(self, answer: GetState.Response) -> None:
        self._is_active = answer.current_state.id == State.PRIMARY_STATE_ACTIVE

    def _on_feedback(self, drive: SentGoal, message: Any) -> None:
        told = message.feedback.current_pose
        # Feedback can be overtaken by the result, and would then put the robot back on its way.
        # Nav2 also sends some that is empty.
        if not drive.reply.is_settled and told.header.frame_id:
            self._on_pose(pose := from_pose(told.pose))
            self._follow(pose)

    def _on_end(self, reply: Reply) -> None:
        if reply.rejected:
            self._is_active = False
        self._on_event()
