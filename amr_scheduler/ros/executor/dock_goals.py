"""Goals for Nav2's docking server."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from action_msgs.msg import GoalStatus
from nav2_msgs.action import DockRobot, UndockRobot
from rclpy.action import ActionClient
from rclpy.node import Node

from amr_scheduler.execution.ports import Reply
from amr_scheduler.execution.settings import Settings
from amr_scheduler.ros import names
from amr_scheduler.ros.executor.sent_goal import SentGoal
from amr_scheduler.ros.executor.steady_time import steady_clock


class DockGoals:
    def __init__(
        self, node: Node, namespace: str, settings: Settings, on_event: Callable[[], None]
    ) -> None:
        self._settings, self._on_event, self._steady = settings, on_event, steady_clock(node)
        self._dock = ActionClient(node, DockRobot, names.under(namespace, names.DOCK_ROBOT))
        self._undock = ActionClient(node, UndockRobot, names.under(namespace, names.UNDOCK_ROBOT))
        self._goal: SentGoal | None = None

    @property
    def is_served(self) -> bool:
        return bool(self._dock.server_is_ready() and self._undock.server_is_ready())

    def dock(self, dock: str) -> Reply:
        goal = DockRobot.Goal(dock_id=dock, max_staging_time=float(self._settings.dock_timeout))
        return self._send(self._dock, goal, _is_docked)

    def undock(self) -> Reply:
        return self._send(self._undock, UndockRobot.Goal(), _is_undocked)

    def poll(self) -> None:
        if self._goal:
            self._goal.poll(self._settings.status_period)

    def cancel(self) -> None:
        goal, self._goal = self._goal, None
        if goal:
            goal.cancel()

    def _send(self, action: ActionClient, goal: object, is_success: Callable[[Any], bool]) -> Reply:
        self.cancel()
        if not self.is_served:
            return Reply(False, "Nav2's docking server is not there", rejected=True)
        self._goal = SentGoal(self._steady, lambda _: self._on_event(), is_success)
        self._goal.send(action, goal)
        return self._goal.reply


def _is_docked(answer: Any) -> bool:
    return bool(answer.status == GoalStatus.STATUS_SUCCEEDED and answer.result.success)


def _is_undocked(answer: Any) -> bool:
    # For a robot that is in no dock, Nav2 aborts with an untouched result, which says success.
    has_ended = answer.status in (GoalStatus.STATUS_SUCCEEDED, GoalStatus.STATUS_ABORTED)
    return bool(has_ended and answer.result.success and not answer.result.error_code)
