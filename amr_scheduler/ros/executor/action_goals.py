"""Goals through Nav2's actions: along a lane if it has ``navigate_through_poses``."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from action_msgs.msg import GoalStatus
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
from amr_scheduler.ros.executor.steady_time import seconds_on, steady_clock
from amr_scheduler.ros.messages.geometry import from_pose, on_map, seconds_now

_ERRORS = {
    102: "the controller has no transform",
    104: "the controller ran out of patience",
    105: "the robot made no progress",
    106: "no valid control",
    202: "the planner has no transform",
    203: "the robot is outside the map",
    204: "the goal is outside the map",
    205: "the robot stands in an obstacle",
    206: "the goal is in an obstacle",
    207: "the planner timed out",
    208: "no valid path",
}
_ANSWER_PERIODS = 3
"""Status periods in which Nav2 takes or rejects a goal, unless that went to its last run."""


@dataclass
class _Drive:
    """Along a lane it is several goals, each of which takes over from the last."""

    course: Course | None
    reply: Reply = field(default_factory=Reply)
    goals: int = 0
    unanswered_since: float | None = None
    handle: Any = None
    """Of the newest goal that Nav2 has taken."""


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
        self._drive: _Drive | None = None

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
        drive, patience = self._drive, _ANSWER_PERIODS * self._settings.status_period
        since = drive.unanswered_since if drive else None
        if drive and since is not None and seconds_on(self._steady) > since + patience:
            drive.reply.settle(False, "Nav2 does not answer")

    def localised(self, pose: Pose) -> None:
        if not self._is_active:
            self.poll()
        self._follow(pose)

    def go_to(self, pose: Pose, course: Course | None) -> Reply:
        self._drive = drive = _Drive(course if self._through_poses.server_is_ready() else None)
        if drive.course:
            self._send_course(drive, drive.course)
        else:
            goal = NavigateToPose.Goal(pose=on_map(pose, seconds_now(self._node)))
            self._send(drive, self._to_pose, goal)
        return drive.reply

    def cancel(self) -> None:
        drive, self._drive = self._drive, None
        if drive and drive.handle:
            drive.handle.cancel_goal_async()

    def _follow(self, pose: Pose) -> None:
        drive = self._drive
        if drive is None or drive.reply.is_settled or drive.unanswered_since is not None:
            return
        if drive.course and drive.course.advance(pose):
            self._send_course(drive, drive.course)

    def _send_course(self, drive: _Drive, course: Course) -> None:
        now = seconds_now(self._node)
        goal = NavigateThroughPoses.Goal(poses=[on_map(pose, now) for pose in course.poses])
        self._send(drive, self._through_poses, goal)

    def _send(self, drive: _Drive, action: ActionClient, goal: object) -> None:
        drive.goals += 1
        drive.unanswered_since, number = seconds_on(self._steady), drive.goals
        sent = action.send_goal_async(goal, lambda told: self._on_feedback(drive, told))
        sent.add_done_callback(lambda done: self._on_accepted(drive, number, done.result()))

    def _on_state(self, answer: GetState.Response) -> None:
        self._is_active = answer.current_state.id == State.PRIMARY_STATE_ACTIVE

    def _on_feedback(self, drive: _Drive, message: Any) -> None:
        told = message.feedback.current_pose
        # Feedback can be overtaken by the result, and would then put the robot back on its way.
        # Nav2 also sends some that is empty.
        if not drive.reply.is_settled and told.header.frame_id:
            self._on_pose(pose := from_pose(told.pose))
            self._follow(pose)

    def _on_accepted(self, drive: _Drive, number: int, handle: Any) -> None:
        drive.unanswered_since = None
        if not handle.accepted:
            self._is_active, drive.reply.rejected = False, True
            drive.reply.settle(False, "Nav2 rejected the goal")
            self._on_event()
            return
        if drive is self._drive:
            drive.handle = handle
        else:
            handle.cancel_goal_async()
        handle.get_result_async().add_done_callback(
            lambda done: self._on_result(drive, number, done.result())
        )

    def _on_result(self, drive: _Drive, number: int, answer: Any) -> None:
        if number < drive.goals:
            return
        drive.handle = None
        # Only the status tells: an aborted goal can have error code 0.
        code = answer.result.error_code
        cause = answer.result.error_msg or _ERRORS.get(code)
        reason = (
            f"Nav2 gave up ({cause}, error {code})" if cause else f"Nav2 gave up (error {code})"
        )
        if answer.status == GoalStatus.STATUS_CANCELED:
            reason = "the goal was cancelled"
        drive.reply.settle(answer.status == GoalStatus.STATUS_SUCCEEDED, reason)
        self._on_event()
