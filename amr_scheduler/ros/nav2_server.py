"""Serves Nav2's action, services and topics for one simulated robot."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import NavigateToPose
from nav2_msgs.srv import ClearEntireCostmap, LoadMap
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from sensor_msgs.msg import BatteryState

from amr_scheduler.execution.ports import Localisation, Reply
from amr_scheduler.hospital.maps import map_in
from amr_scheduler.hospital.site import Site
from amr_scheduler.ros import names
from amr_scheduler.ros.geometry import from_pose, on_map, with_covariance
from amr_scheduler.simulation.robot import SimulatedRobot

_NO_VALID_PATH = 208
# A status message lists every goal that is kept, so rclpy's 15 minutes would make it huge.
_RESULT_SECONDS = 5


class Nav2Server:
    """One run of Nav2. A restart is a new server."""

    def __init__(
        self, node: Node, site: Site, name: str, robot: SimulatedRobot, clock: Callable[[], float]
    ) -> None:
        self.localiser = robot.localiser
        self._node, self._site, self._robot, self._clock = node, site, robot, clock
        self._goal: tuple[Any, Reply] | None = None
        self._topic_goal = Reply(True)
        self._published: Localisation | None = None
        self._loads: list[tuple[Reply, Future]] = []

        def under(relative: str) -> str:
            return names.under(site.robots[name].namespace, relative)

        self._action = ActionServer(
            node,
            NavigateToPose,
            under(names.NAVIGATE_TO_POSE),
            execute_callback=lambda _: NavigateToPose.Result(),
            goal_callback=self._on_offer,
            handle_accepted_callback=self._on_goal,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            result_timeout=_RESULT_SECONDS,
        )
        self._poses = node.create_publisher(
            PoseWithCovarianceStamped, under(names.AMCL_POSE), names.LATCHED
        )
        self._battery = node.create_publisher(BatteryState, under(names.BATTERY_STATE), 10)
        self._subscriptions = [
            node.create_subscription(
                PoseWithCovarianceStamped, under(names.INITIAL_POSE), self._on_initial_pose, 10
            ),
            node.create_subscription(PoseStamped, under(names.GOAL_POSE), self._on_goal_pose, 10),
        ]
        self._services = [
            node.create_service(GetState, under(names.NAVIGATOR_STATE), self._on_get_state),
            # In a group of its own, so that a slow load holds up nothing else.
            node.create_service(
                LoadMap,
                under(names.LOAD_MAP),
                self._on_load_map,
                callback_group=ReentrantCallbackGroup(),
            ),
            *(
                node.create_service(ClearEntireCostmap, under(service), lambda _, answer: answer)
                for service in names.CLEAR_COSTMAPS
            ),
        ]
        self.publish(heartbeat=False)

    def destroy(self) -> None:
        self._action.destroy()
        for publisher in (self._poses, self._battery):
            self._node.destroy_publisher(publisher)
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)
        for service in self._services:
            self._node.destroy_service(service)
        for _, done in self._loads:
            done.cancel()

    def publish(self, *, heartbeat: bool) -> None:
        """Tell what has happened to the robot."""
        robot = self._robot
        if self._goal and self._goal[0].is_cancel_requested:
            robot.cancel()
        if heartbeat and robot.cells.pack:
            self._battery.publish(BatteryState(percentage=robot.battery))
        if heartbeat and not self._topic_goal.is_settled:
            robot.localisation = Localisation(robot.pose, self._clock())
        if robot.localisation is not self._published:
            self._published = robot.localisation
            self._poses.publish(with_covariance(*robot.localisation))
        while self._loads and self._loads[0][0].is_settled:
            self._loads.pop(0)[1].set_result(None)
        if self._goal and self._goal[1].is_settled:
            self._finish(*self._goal, error_code=_NO_VALID_PATH if robot.is_active else 0)
        elif self._goal and heartbeat and robot.is_running:
            pose = on_map(robot.pose, self._clock())
            self._goal[0].publish_feedback(NavigateToPose.Feedback(current_pose=pose))

    def _on_offer(self, _: NavigateToPose.Goal) -> GoalResponse:
        return GoalResponse.ACCEPT if self._robot.takes_goals else GoalResponse.REJECT

    def _on_goal(self, handle: Any) -> None:
        reply = self._go_to(handle.request.pose)
        if reply.is_settled:
            self._finish(handle, reply, error_code=_NO_VALID_PATH if reply.reason else 0)
        else:
            self._goal = handle, reply

    def _on_goal_pose(self, target: PoseStamped) -> None:
        if self._robot.takes_goals:
            self._topic_goal = self._go_to(target)

    def _go_to(self, target: PoseStamped) -> Reply:
        if target.header.frame_id != names.MAP_FRAME:
            return Reply(False)
        reply = self._robot.go_to(from_pose(target.pose))
        if self._goal and self._goal[1].is_settled:
            # As in Nav2, a preempted goal is aborted with no error code.
            self._finish(*self._goal, error_code=0)
        return reply

    def _finish(self, handle: Any, reply: Reply, error_code: int) -> None:
        def end(_: Any) -> NavigateToPose.Result:
            if reply.success:
                handle.succeed()
            elif handle.is_cancel_requested:
                handle.canceled()
            else:
                handle.abort()
                return NavigateToPose.Result(error_code=error_code)
            return NavigateToPose.Result()

        # rclpy takes a result only from an execute callback. One that waited for the robot would
        # keep the executor spinning, so it is started when the result is there.
        if self._goal and self._goal[0] is handle:
            self._goal = None
        handle.execute(end)

    def _on_initial_pose(self, message: PoseWithCovarianceStamped) -> None:
        if message.header.frame_id.lstrip("/") == names.MAP_FRAME:
            self._robot.set_pose(from_pose(message.pose.pose))

    def _on_get_state(self, _: GetState.Request, answer: GetState.Response) -> GetState.Response:
        answer.current_state = (
            State(id=State.PRIMARY_STATE_ACTIVE, label="active")
            if self._robot.is_active
            else State(id=State.PRIMARY_STATE_INACTIVE, label="inactive")
        )
        return answer

    async def _on_load_map(
        self, call: LoadMap.Request, answer: LoadMap.Response
    ) -> LoadMap.Response:
        """Take the floor from the map's name. No file is read."""
        path = Path(call.map_url)
        floors = [floor for floor, own in self._site.maps.items() if path == own]
        floors += [floor for floor in self._site.floors if path == map_in(path.parent, floor)]
        reply = self._robot.load_map(floors[0]) if floors else Reply(False)
        if not reply.is_settled:
            self._loads.append((reply, done := Future()))
            await done
        answer.result = (
            answer.RESULT_SUCCESS if reply.success else answer.RESULT_INVALID_MAP_METADATA
        )
        return answer
