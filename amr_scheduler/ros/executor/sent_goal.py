"""A goal on one of Nav2's actions, from its sending to its result."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.clock import Clock

from amr_scheduler.execution.ports import Reply
from amr_scheduler.ros.executor.steady_time import seconds_on

_ERRORS: Mapping[int, str] = {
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
    901: "the dock is not in the docking server's database",
    902: "the dock's type is not valid",
    903: "the robot did not reach the dock's staging pose",
    904: "the dock was not detected",
    905: "the robot could not be steered into or out of the dock",
    906: "charging did not begin",
    999: "the docking server names no cause",
}
_ANSWER_PERIODS = 3
"""Status periods in which Nav2 takes or rejects a goal, unless that went to its last run."""


def _has_succeeded(answer: Any) -> bool:
    # Only the status tells: an aborted goal can have error code 0.
    return bool(answer.status == GoalStatus.STATUS_SUCCEEDED)


class SentGoal:
    """It can be sent again. Each sending takes over, and only the last one's end counts."""

    def __init__(
        self,
        steady: Clock,
        on_end: Callable[[Reply], None],
        is_success: Callable[[Any], bool] = _has_succeeded,
    ) -> None:
        self.reply = Reply()
        self._steady, self._on_end, self._is_success = steady, on_end, is_success
        self._sendings, self._is_unwanted = 0, False
        self._unanswered_since: float | None = None
        self._handle: Any = None
        """Of the newest sending that Nav2 has taken."""

    @property
    def is_under_way(self) -> bool:
        return not self.reply.is_settled and self._unanswered_since is None

    def send(
        self, action: ActionClient, goal: object, on_feedback: Callable[[Any], None] | None = None
    ) -> None:
        self._sendings += 1
        self._unanswered_since, number = seconds_on(self._steady), self._sendings
        sent = action.send_goal_async(goal, on_feedback)
        sent.add_done_callback(lambda done: self._on_accepted(number, done.result()))

    def poll(self, status_period: float) -> None:
        since = self._unanswered_since
        if since is not None and seconds_on(self._steady) > since + _ANSWER_PERIODS * status_period:
            self.reply.settle(False, "Nav2 does not answer")

    def supersede(self) -> None:
        """Leave it to a newer goal, but cancel it if Nav2 takes it only later."""
        self._is_unwanted = True

    def cancel(self) -> None:
        self._is_unwanted = True
        handle, self._handle = self._handle, None
        if handle:
            handle.cancel_goal_async()

    def _on_accepted(self, number: int, handle: Any) -> None:
        self._unanswered_since = None
        if not handle.accepted:
            self.reply.rejected = True
            self.reply.settle(False, "Nav2 rejected the goal")
            self._on_end(self.reply)
            return
        self._handle = handle
        if self._is_unwanted:
            self.cancel()
        handle.get_result_async().add_done_callback(
            lambda done: self._on_result(number, done.result())
        )

    def _on_result(self, number: int, answer: Any) -> None:
        if number < self._sendings:
            return
        self._handle = None
        code = answer.result.error_code
        cause = answer.result.error_msg or _ERRORS.get(code)
        reason = (
            f"Nav2 gave up ({cause}, error {code})" if cause else f"Nav2 gave up (error {code})"
        )
        if answer.status == GoalStatus.STATUS_CANCELED:
            reason = "the goal was cancelled"
        self.reply.settle(self._is_success(answer), reason)
        self._on_end(self.reply)
