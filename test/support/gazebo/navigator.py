"""A stand-in for Nav2. It reckons perfectly from the pose that it is given, on the loaded map."""

import math
from pathlib import Path

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped, Twist
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import NavigateToPose
from nav2_msgs.srv import ClearEntireCostmap, LoadMap
from nav_msgs.msg import Odometry
from rclpy.action import ActionServer, CancelResponse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import KDTree

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.ros import names
from amr_scheduler.ros.messages.geometry import from_pose, on_map, with_covariance
from support.gazebo.simulation import steering
from support.maps import Map

_GRID, _CLEARANCE = 0.2, 0.45
_SPEED, _LOOK_AHEAD, _ARRIVED = 0.7, 0.7, 0.12


class Navigator:
    def __init__(self, simulation, robot):
        self._simulation, self._robot, self._goal, self._path = simulation, robot, None, []
        site, node = simulation.site, simulation.graph.node
        self._map = Map(site.maps[site.places[site.depot].floor])
        self._true, self._anchor = None, None
        self._action = ActionServer(
            node,
            NavigateToPose,
            f"{robot}/{names.NAVIGATE_TO_POSE}",
            execute_callback=lambda _: NavigateToPose.Result(),
            handle_accepted_callback=self._on_goal,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        self._wheels = node.create_publisher(Twist, f"{robot}/cmd_vel", 1)
        self._poses = node.create_publisher(
            PoseWithCovarianceStamped, f"{robot}/{names.AMCL_POSE}", names.LATCHED
        )
        node.create_subscription(Odometry, f"{robot}/true_pose", self._step, 1)
        node.create_subscription(
            PoseWithCovarianceStamped, f"{robot}/{names.INITIAL_POSE}", self._on_initial_pose, 10
        )
        active = GetState.Response(current_state=State(id=State.PRIMARY_STATE_ACTIVE))
        node.create_service(GetState, f"{robot}/{names.NAVIGATOR_STATE}", lambda *_: active)
        node.create_service(LoadMap, f"{robot}/{names.LOAD_MAP}", self._on_load_map)
        for service in names.CLEAR_COSTMAPS:
            node.create_service(ClearEntireCostmap, f"{robot}/{service}", lambda _, answer: answer)

    @property
    def _pose(self):
        return self._true.moved(*self._anchor)

    def _on_load_map(self, call, answer):
        self._map = Map(Path(call.map_url))
        return answer

    def _on_initial_pose(self, message):
        if self._true:
            self._anchor = self._true, from_pose(message.pose.pose)

    def _on_goal(self, handle):
        if self._goal:
            self._end("abort")
        self._goal = handle
        self._path = self._plan(self._pose, from_pose(handle.request.pose.pose))
        if not self._path:
            self._end("abort")

    def _plan(self, start, goal):
        points, clearances = self._map.grid(_GRID)
        points, clearances = points[clearances > _CLEARANCE], clearances[clearances > _CLEARANCE]
        tree = KDTree(points)
        steps = tree.sparse_distance_matrix(tree, 1.5 * _GRID, output_type="coo_matrix")
        steps.data *= 1 + 2 / np.minimum(clearances[steps.col], 1.2) ** 2
        (_, off), (at, last) = tree.query([(start.x, start.y), (goal.x, goal.y)])
        costs, following = dijkstra(steps, indices=last, return_predecessors=True)
        if off > _GRID or math.isinf(costs[at]):
            return []
        path = []
        while at != last:
            path.append(Pose(*points[at]))
            at = following[at]
        return [*path, goal]

    def _step(self, message):
        self._true = from_pose(message.pose.pose)
        self._anchor = self._anchor or (self._true, self._simulation.site.robots[self._robot].bay)
        pose, now = self._pose, self._simulation.now
        self._poses.publish(with_covariance(pose, now))
        if not self._goal:
            return
        while len(self._path) > 1 and pose.distance_to(self._path[0]) < _LOOK_AHEAD:
            del self._path[0]
        left = pose.distance_to(self._path[-1])
        if self._goal.is_cancel_requested or left < _ARRIVED:
            self._end("canceled" if self._goal.is_cancel_requested else "succeed")
            return
        self._goal.publish_feedback(NavigateToPose.Feedback(current_pose=on_map(pose, now)))
        self._wheels.publish(steering(pose, self._path[0], min(_SPEED, left)))

    def _end(self, verdict):
        def end(handle):
            getattr(handle, verdict)()
            return NavigateToPose.Result()

        self._wheels.publish(Twist())
        handle, self._goal = self._goal, None
        handle.execute(end)
