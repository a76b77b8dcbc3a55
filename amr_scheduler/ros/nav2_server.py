"""Serves Nav2's action, services and topics for one simulated robot."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from geometry_msgs.msg import PoseWithCovarianceStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import NavigateToPose
from nav2_msgs.srv import ClearEntireCostmap, LoadMap
from rclpy.action import ActionServer, CancelResponse
from rclpy.node import Node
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
    def __init__(
        self, node: Node, site: Site, name: str, robot: SimulatedRobot, clock: Callable[[], float]
    ) -> None:
        self._site, self._robot, self._clock = site, robot, clock
        self._goal: tuple[Any, Reply] | None = None
        self._published: Localisation | None = None

        def under(relative: str) -> str:
            return names.under(site.robots[name].namespace, relative)

        self._action = ActionServer(
            node,
            NavigateToPose,
            under(names.NAVIGATE_TO_POSE),
            execute_callback=lambda _: NavigateToPose.Result(),
            handle_accepted_callback=self._on_goal,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            result_timeout=_RESULT_SECONDS,
        )
        self._poses = node.create_publisher(
            PoseWithCovarianceStamped, under(names.AMCL_POSE), names.LATCHED
        )
        node.create_subscription(
            PoseWithCovarianceStamped, under(names.INITIAL_POSE), self._on_initial_pose, 10
        )
        self._battery = node.create_publisher(BatteryState, under(names.BATTERY_STATE), 10)
        node.create_service(GetState, under(names.NAVIGATOR_STATE), self._on_get_state)
        node.create_service(LoadMap, under(names.LOAD_MAP), self._on_load_map)
        for service in names.CLEAR_COSTMAPS:
            node.create_service(ClearEntireCostmap, under(service), lambda _, answer: answer)
        self.publish(heartbeat=False)

    def publish(self, *, heartbeat: bool) -> None:
        """Tell what has happened to the robot."""
        if self._goal and self._goal[0].is_cancel_requested:
            self._robot.cancel()
        if heartbeat and self._robot.pack:
            self._battery.publish(BatteryState(percentage=self._robot.battery))
        localisation = self._robot.localisation
        if localisation is not self._published:
            self._published = localisation
            self._poses.publish(with_covariance(*localisation))
        if self._goal and self._goal[1].success is not None:
            self._finish(*self._goal, error_code=_NO_VALID_PATH)
        elif self._goal and heartbeat:
            pose = on_map(self._robot.pose, self._clock())
            self._goal[0].publish_feedback(NavigateToPose.Feedback(current_pose=pose))

    def _on_goal(self, handle: Any) -> None:
        target = handle.request.pose
        if self._goal:
            # As in Nav2, a preempted goal is aborted with no error code.
            self._robot.cancel()
            self._finish(*self._goal, error_code=0)
        if target.header.frame_id == names.MAP_FRAME:
            self._goal = handle, self._robot.go_to(from_pose(target.pose))
        else:
            self._finish(handle, Reply(False), error_code=0)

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
        self._goal = None
        handle.execute(end)

    def _on_initial_pose(self, message: PoseWithCovarianceStamped) -> None:
        if message.header.frame_id.lstrip("/") == names.MAP_FRAME:
            self._robot.set_pose(from_pose(message.pose.pose))

    def _on_get_state(self, _: GetState.Request, answer: GetState.Response) -> GetState.Response:
        answer.current_state = State(id=State.PRIMARY_STATE_ACTIVE, label="active")
        return answer

    def _on_load_map(self, call: LoadMap.Request, answer: LoadMap.Response) -> LoadMap.Response:
        """Take the floor from the map's name. No file is read."""
        path = Path(call.map_url)
        floors = [floor for floor, own in self._site.maps.items() if path == own]
        floors += [floor for floor in self._site.floors if path == map_in(path.parent, floor)]
        if floors:
            self._robot.load_map(floors[0])
        answer.result = answer.RESULT_SUCCESS if floors else answer.RESULT_INVALID_MAP_METADATA
        return answer
