"""One robot's Nav2, as an executor's ``Navigation``."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseWithCovarianceStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import NavigateToPose
from nav2_msgs.srv import ClearEntireCostmap, LoadMap
from rclpy.action import ActionClient
from rclpy.client import Client
from rclpy.node import Node
from rclpy.task import Future
from sensor_msgs.msg import BatteryState

from amr_scheduler.execution.ports import Localisation, Reply
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.ros import names
from amr_scheduler.ros.geometry import from_pose, from_time, on_map, seconds_now, with_covariance

# What the map server means by them, which is not what their names say.
_MAP_RESULTS = {
    LoadMap.Response.RESULT_INVALID_MAP_DATA: "its image is missing or damaged",
    LoadMap.Response.RESULT_INVALID_MAP_METADATA: "it is missing or damaged",
}


class Nav2Client:
    def __init__(
        self,
        node: Node,
        namespace: str,
        map_of: Callable[[str], Path],
        on_event: Callable[[], None],
    ) -> None:
        self.pose: Pose | None = None
        self.localisation: Localisation | None = None
        self.battery = -1.0
        self._node, self._map_of, self._on_event = node, map_of, on_event
        self._is_active = False
        self._reply: Reply | None = None
        self._handle: Any = None
        self._calls: dict[Client, Future] = {}

        def name(relative: str) -> str:
            return names.under(namespace, relative)

        self._action = ActionClient(node, NavigateToPose, name(names.NAVIGATE_TO_POSE))
        self._state = node.create_client(GetState, name(names.NAVIGATOR_STATE))
        self._load_map = node.create_client(LoadMap, name(names.LOAD_MAP))
        self._costmaps = [
            node.create_client(ClearEntireCostmap, name(n)) for n in names.CLEAR_COSTMAPS
        ]
        self._initial_pose = node.create_publisher(
            PoseWithCovarianceStamped, name(names.INITIAL_POSE), 1
        )
        node.create_subscription(
            PoseWithCovarianceStamped, name(names.AMCL_POSE), self._on_pose, names.LATCHED
        )
        node.create_subscription(
            BatteryState, name(names.BATTERY_STATE), self._on_battery, names.FROM_ANY_PUBLISHER
        )

    def why_not_ready(self) -> str | None:
        if not self._action.server_is_ready():
            return "Nav2's navigate_to_pose is not there"
        if not self._is_active:
            return "Nav2 is not active"
        return "waiting for amcl_pose" if self.pose is None else None

    def poll(self) -> None:
        """Find out whether the navigator is active; its action exists from before it is."""
        if not self._action.server_is_ready():
            self._is_active = False
        elif not self._state.service_is_ready():
            # Another navigator has no such service. Its rejections will tell.
            self._is_active = True
        elif not self._is_active:
            self._call(self._state, GetState.Request(), self._on_state)

    def go_to(self, goal: Pose) -> Reply:
        self._reply = reply = Reply()
        self._handle = None
        sent = self._action.send_goal_async(
            NavigateToPose.Goal(pose=on_map(goal, seconds_now(self._node))), self._on_feedback
        )
        sent.add_done_callback(lambda done: self._on_accepted(reply, done.result()))
        return reply

    def cancel(self) -> None:
        if self._handle:
            self._handle.cancel_goal_async()
        self._reply = self._handle = None

    def load_map(self, floor: str) -> Reply:
        reply, path = Reply(), self._map_of(floor)

        def on_answer(answer: LoadMap.Response) -> None:
            cause = _MAP_RESULTS.get(answer.result, f"the map server answers {answer.result}")
            reply.settle(answer.result == LoadMap.Response.RESULT_SUCCESS, f"{path}: {cause}")

        self._call(self._load_map, LoadMap.Request(map_url=str(path)), on_answer)
        return reply

    def set_pose(self, pose: Pose) -> None:
        self._initial_pose.publish(with_covariance(pose, seconds_now(self._node)))

    def clear_costmaps(self) -> Reply:
        reply, answers = Reply(), []

        def on_answer(answer: ClearEntireCostmap.Response) -> None:
            answers.append(answer)
            if len(answers) == len(self._costmaps):
                reply.settle(True)

        for client in self._costmaps:
            self._call(client, ClearEntireCostmap.Request(), on_answer)
        return reply

    def _call(self, client: Client, request: object, on_answer: Callable[[Any], None]) -> None:
        def on_done(done: Future) -> None:
            on_answer(done.result())
            self._on_event()

        # rclpy would keep an unanswered call for ever.
        if client in self._calls:
            client.remove_pending_request(self._calls[client])
        self._calls[client] = client.call_async(request)
        self._calls[client].add_done_callback(on_done)

    def _on_state(self, answer: GetState.Response) -> None:
        self._is_active = answer.current_state.id == State.PRIMARY_STATE_ACTIVE

    def _on_battery(self, message: BatteryState) -> None:
        # The message says 0 to 1, and NaN if unmeasured. Some drivers send percent all the same.
        charge = message.percentage
        self.battery = charge if 0 <= charge <= 1 else charge / 100 if 1 < charge <= 100 else -1.0

    def _on_pose(self, message: PoseWithCovarianceStamped) -> None:
        self.pose = from_pose(message.pose.pose)
        self.localisation = Localisation(self.pose, from_time(message.header.stamp) or 0.0)
        self.poll()
        self._on_event()

    def _on_feedback(self, message: Any) -> None:
        # Feedback can be overtaken by the result, and would then put the robot back on its way.
        if self._handle and message.goal_id == self._handle.goal_id:
            self.pose = from_pose(message.feedback.current_pose.pose)

    def _on_accepted(self, reply: Reply, handle: Any) -> None:
        if not handle.accepted:
            self._is_active, reply.rejected = False, True
            reply.settle(False, "Nav2 rejected the goal")
            self._on_event()
            return
        if reply is self._reply:
            self._handle = handle
        else:
            handle.cancel_goal_async()
        handle.get_result_async().add_done_callback(
            lambda done: self._on_result(reply, done.result())
        )

    def _on_result(self, reply: Reply, answer: Any) -> None:
        if reply is self._reply:
            self._handle = None
        # Only the status tells: an aborted goal can have error code 0.
        cause = answer.result.error_msg or f"error code {answer.result.error_code}"
        reply.settle(answer.status == GoalStatus.STATUS_SUCCEEDED, f"Nav2 gave up ({cause})")
        self._on_event()
