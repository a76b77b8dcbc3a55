"""Serves Nav2's actions, services and topics for one simulated robot."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import DockRobot, NavigateThroughPoses, NavigateToPose, UndockRobot
from nav2_msgs.srv import ClearEntireCostmap, LoadMap
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.task import Future
from sensor_msgs.msg import BatteryState
from std_srvs.srv import Empty

from amr_scheduler.execution.ports import Localisation, Reply
from amr_scheduler.hospital.maps import map_in
from amr_scheduler.hospital.site import Site
from amr_scheduler.ros import names
from amr_scheduler.ros.messages.geometry import from_pose, on_map, with_covariance
from amr_scheduler.simulation.world.robot import NO_PATH, SimulatedRobot

_NO_VALID_PATH = 208
_DRIVES = (NavigateToPose, NavigateThroughPoses)
_ENDED_EARLY = "it was cancelled, or another goal took over"
# A status message lists every goal that is kept, so rclpy's 15 minutes would make it huge.
_RESULT_SECONDS = 5


class _Goal(NamedTuple):
    action: Any
    """The action's type."""
    handle: Any
    reply: Reply

    @property
    def is_drive(self) -> bool:
        return self.action in _DRIVES


class Nav2Server:
    """One run of Nav2. A restart is a new server."""

    def __init__(
        self, node: Node, site: Site, name: str, robot: SimulatedRobot, clock: Callable[[], float]
    ) -> None:
        self.localiser = robot.localiser
        self._node, self._site, self._robot, self._clock = node, site, robot, clock
        self._goal: _Goal | None = None
        self._topic_goal = Reply(True)
        self._published: Localisation | None = None
        self._loads: list[tuple[Reply, Future]] = []

        def under(relative: str) -> str:
            return names.under(site.robots[name].namespace, relative)

        self._actions = [
            ActionServer(
                node,
                action,
                under(relative),
                execute_callback=lambda _: None,
                goal_callback=self._on_offer,
                handle_accepted_callback=partial(self._on_goal, action),
                cancel_callback=lambda _: CancelResponse.ACCEPT,
                result_timeout=_RESULT_SECONDS,
            )
            for action, relative in (
                (NavigateToPose, names.NAVIGATE_TO_POSE),
                (NavigateThroughPoses, names.NAVIGATE_THROUGH_POSES),
                (DockRobot, names.DOCK_ROBOT),
                (UndockRobot, names.UNDOCK_ROBOT),
            )
        ]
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
            node.create_service(Empty, under(names.NOMOTION_UPDATE), self._on_refresh),
            *(
                node.create_service(ClearEntireCostmap, under(service), self._on_clear)
                for service in names.CLEAR_COSTMAPS
            ),
        ]
        self.publish(heartbeat=False)

    def destroy(self) -> None:
        for action in self._actions:
            action.destroy()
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
        if self._goal and self._goal.handle.is_cancel_requested:
            self._cancel(self._goal)
        if heartbeat and robot.cells.pack:
            self._battery.publish(BatteryState(percentage=robot.battery))
        if heartbeat and not self._topic_goal.is_settled:
            robot.localisation = Localisation(robot.pose, self._clock())
        if robot.localisation is not self._published:
            self._published = robot.localisation
            self._poses.publish(with_covariance(*robot.localisation))
        while self._loads and self._loads[0][0].is_settled:
            self._loads.pop(0)[1].set_result(None)
        if self._goal and self._goal.reply.is_settled:
            self._finish(self._goal)
        elif self._goal and self._goal.is_drive and heartbeat and robot.is_running:
            pose = on_map(robot.pose, self._clock())
            self._goal.handle.publish_feedback(self._goal.action.Feedback(current_pose=pose))

    def _on_offer(self, _: object) -> GoalResponse:
        return GoalResponse.ACCEPT if self._robot.takes_goals else GoalResponse.REJECT

    def _on_goal(self, action: Any, handle: Any) -> None:
        if self._goal and not self._goal.is_drive:
            self._cancel(self._goal)
            self._finish(self._goal)
        goal = _Goal(action, handle, self._begin(action, handle.request))
        if self._goal and self._goal.reply.is_settled:
            self._finish(self._goal)
        if goal.reply.is_settled:
            self._finish(goal)
        else:
            self._goal = goal

    def _begin(self, action: Any, given: Any) -> Reply:
        if action not in _DRIVES:
            return self._robot.dock(given.dock_id) if action is DockRobot else self._robot.undock()
        # One navigator does not take over from another.
        if self._goal and self._goal.action is not action:
            return Reply(False)
        return self._go_to([given.pose] if action is NavigateToPose else given.poses)

    def _cancel(self, goal: _Goal) -> None:
        if not goal.reply.is_settled:
            self._robot.cancel()
        if not goal.is_drive:
            goal.reply.settle(False, _ENDED_EARLY)

    def _on_goal_pose(self, target: PoseStamped) -> None:
        if self._robot.takes_goals:
            self._topic_goal = self._go_to([target])

    def _go_to(self, targets: list[PoseStamped]) -> Reply:
        if {target.header.frame_id for target in targets} != {names.MAP_FRAME}:
            return Reply(False)
        *vias, goal = (from_pose(target.pose) for target in targets)
        return self._robot.go_through(vias, goal)

    def _finish(self, goal: _Goal) -> None:
        action, handle, reply = goal

        def end(_: Any) -> Any:
            if reply.success:
                handle.succeed()
                return action.Result()
            if handle.is_cancel_requested:
                handle.canceled()
            else:
                handle.abort()
            return self._failure(goal)

        # rclpy takes a result only from an execute callback. One that waited for the robot would
        # keep the executor spinning, so it is started when the result is there.
        if self._goal is goal:
            self._goal = None
        handle.execute(end)

    def _failure(self, goal: _Goal) -> Any:
        """As in Nav2, a goal that is preempted or lost has no error code."""
        result = goal.action.Result
        if goal.is_drive:
            return result(error_code=_NO_VALID_PATH * (goal.reply.reason == NO_PATH))
        if goal.reply.reason == _ENDED_EARLY:
            code = result.NONE
        elif goal.action is UndockRobot:
            code = result.FAILED_TO_CONTROL
        elif any(c.dock == goal.handle.request.dock_id for c in self._site.chargers.values()):
            code = result.FAILED_TO_DETECT_DOCK
        else:
            code = result.DOCK_NOT_IN_DB
        return result(success=False, error_code=code)

    def _on_refresh(self, _: Empty.Request, answer: Empty.Response) -> Empty.Response:
        self._robot.refresh_pose()
        return answer

    def _on_clear(
        self, _: ClearEntireCostmap.Request, answer: ClearEntireCostmap.Response
    ) -> ClearEntireCostmap.Response:
        self._robot.clear_costmaps()
        return answer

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
