"""Goals through Nav2's ``navigate_to_pose`` action."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from action_msgs.msg import GoalStatus
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient
from rclpy.node import Node

from amr_scheduler.execution.ports import Reply
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.ros import names
from amr_scheduler.ros.calls import Calls
from amr_scheduler.ros.geometry import from_pose, on_map, seconds_now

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


@dataclass
class _Goal:
    reply: Reply
    heard: float | None
    """When Nav2 last spoke of it. None while it is accepted, and has had no feedback."""
    handle: Any = None


class ActionGoals:
    def __init__(
        self,
        node: Node,
        namespace: str,
        silence: float,
        on_pose: Callable[[Pose], None],
        on_event: Callable[[], None],
    ) -> None:
        """A goal of which Nav2 has said nothing for ``silence`` seconds is taken to be lost."""
        self._node, self._silence, self._on_pose, self._on_event = node, silence, on_pose, on_event
        self._action = ActionClient(
            node, NavigateToPose, names.under(namespace, names.NAVIGATE_TO_POSE)
        )
        self._state = node.create_client(GetState, names.under(namespace, names.NAVIGATOR_STATE))
        self._calls = Calls(on_event)
        self._is_active = False
        self._goal: _Goal | None = None

    def why_not_ready(self) -> str | None:
        if not self._action.server_is_ready():
            return "Nav2's navigate_to_pose is not there"
        return None if self._is_active else "Nav2 is not active"

    def poll(self) -> None:
        # The action exists from before the navigator is active.
        if not self._action.server_is_ready():
            self._is_active = False
        elif self._state.service_is_ready():
            self._calls.call(self._state, GetState.Request(), self._on_state)
        else:
            # Another navigator has no such service. Its rejections will tell.
            self._is_active = True
        goal = self._goal
        if goal and goal.heard is not None and seconds_now(self._node) > goal.heard + self._silence:
            goal.reply.settle(False, "Nav2 has fallen silent")

    def localised(self, pose: Pose) -> None:
        if not self._is_active:
            self.poll()

    def go_to(self, pose: Pose) -> Reply:
        now = seconds_now(self._node)
        self._goal = goal = _Goal(Reply(), now)
        sent = self._action.send_goal_async(
            NavigateToPose.Goal(pose=on_map(pose, now)), lambda told: self._on_feedback(goal, told)
        )
        sent.add_done_callback(lambda done: self._on_accepted(goal, done.result()))
        return goal.reply

    def cancel(self) -> None:
        if self._goal and self._goal.handle:
            self._goal.handle.cancel_goal_async()
        if self._goal:
            self._goal.heard = self._goal.handle = None
        self._goal = None

    def _on_state(self, answer: GetState.Response) -> None:
        self._is_active = answer.current_state.id == State.PRIMARY_STATE_ACTIVE

    def _on_feedback(self, goal: _Goal, message: Any) -> None:
        # Feedback can be overtaken by the result, and would then put the robot back on its way.
        if not goal.reply.is_settled:
            goal.heard = seconds_now(self._node)
            self._on_pose(from_pose(message.feedback.current_pose.pose))

    def _on_accepted(self, goal: _Goal, handle: Any) -> None:
        if not handle.accepted:
            self._is_active, goal.reply.rejected = False, True
            goal.reply.settle(False, "Nav2 rejected the goal")
            self._on_event()
            return
        if goal is self._goal:
            goal.handle, goal.heard = handle, None
        else:
            handle.cancel_goal_async()
        handle.get_result_async().add_done_callback(
            lambda done: self._on_result(goal, done.result())
        )

    def _on_result(self, goal: _Goal, answer: Any) -> None:
        goal.handle = None
        # Only the status tells: an aborted goal can have error code 0.
        code = answer.result.error_code
        cause = answer.result.error_msg or _ERRORS.get(code)
        reason = (
            f"Nav2 gave up ({cause}, error {code})" if cause else f"Nav2 gave up (error {code})"
        )
        if answer.status == GoalStatus.STATUS_CANCELED:
            reason = "the goal was cancelled"
        goal.reply.settle(answer.status == GoalStatus.STATUS_SUCCEEDED, reason)
        self._on_event()
