"""One robot's Nav2, as an executor's ``Navigation``."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped
from nav2_msgs.srv import ClearEntireCostmap, LoadMap
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from sensor_msgs.msg import BatteryState
from std_srvs.srv import Empty

from amr_scheduler.execution.battery_reading import BatteryReading
from amr_scheduler.execution.driving.course import Course
from amr_scheduler.execution.driving.free_space import FreeSpace
from amr_scheduler.execution.driving.lane import Lane
from amr_scheduler.execution.ports import Localisation, Reply
from amr_scheduler.execution.settings import Settings
from amr_scheduler.hospital.maps import percent_encoded
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.ros import names
from amr_scheduler.ros.executor.action_goals import ActionGoals
from amr_scheduler.ros.executor.calls import Calls
from amr_scheduler.ros.executor.dock_goals import DockGoals
from amr_scheduler.ros.executor.topic_goals import TopicGoals
from amr_scheduler.ros.messages.geometry import from_pose, from_time, seconds_now, with_covariance

# What the map server means by them, which is not what their names say.
_MAP_RESULTS = {
    LoadMap.Response.RESULT_INVALID_MAP_DATA: "its image is missing or damaged",
    LoadMap.Response.RESULT_INVALID_MAP_METADATA: "it is missing or damaged",
    LoadMap.Response.RESULT_UNDEFINED_FAILURE: "the map server is not active",
}
_OCCUPIED = 65
"""Percent, as in the stock maps."""
_OVERTAKING = 2.0
"""A pose that is older than the last by more seconds than this comes from a clock set back."""


class Nav2Client:
    def __init__(
        self,
        node: Node,
        namespace: str,
        maps: Mapping[str, Path],
        settings: Settings,
        on_event: Callable[[], None],
        *,
        by_topic: bool,
    ) -> None:
        """A floor that is not in ``maps`` is on the map that Nav2 has."""
        self.pose: Pose | None = None
        self.localisation: Localisation | None = None
        self.localiser = ""
        self._battery = BatteryReading()
        self._node, self._maps, self._on_event = node, maps, on_event
        self._localisers: set[str] = set()
        self._space: FreeSpace | None = None
        self._calls = Calls(on_event)

        def name(relative: str) -> str:
            return names.under(namespace, relative)

        self._goals = (
            TopicGoals(node, namespace, settings)
            if by_topic
            else ActionGoals(node, namespace, settings, self._on_feedback, on_event)
        )
        self._docking = DockGoals(node, namespace, settings, on_event)
        self._load_map = node.create_client(LoadMap, name(names.LOAD_MAP))
        self._costmaps = [
            node.create_client(ClearEntireCostmap, name(n)) for n in names.CLEAR_COSTMAPS
        ]
        self._refresh = node.create_client(Empty, name(names.NOMOTION_UPDATE))
        if settings.follow_lanes and not by_topic:
            node.create_subscription(OccupancyGrid, name(names.MAP), self._on_map, names.LATCHED)
        self._initial_pose = node.create_publisher(
            PoseWithCovarianceStamped, name(names.INITIAL_POSE), 1
        )
        # A latched subscription gets the pose of a robot that stands still, but hears nothing from
        # a localiser that does not latch.
        self._pose_topic = name(names.AMCL_POSE)
        for qos in (names.LATCHED, names.FROM_ANY_PUBLISHER):
            node.create_subscription(
                PoseWithCovarianceStamped, self._pose_topic, self._on_pose, qos
            )
        node.create_subscription(
            BatteryState,
            name(names.BATTERY_STATE),
            lambda message: self._battery.read(message.percentage),
            names.FROM_ANY_PUBLISHER,
        )

    @property
    def battery(self) -> float:
        return self._battery.charge

    def why_not_ready(self) -> str | None:
        is_localised = self.pose is not None and self.localiser
        return self._goals.why_not_ready() or (None if is_localised else "waiting for amcl_pose")

    def poll(self) -> None:
        """Find out what Nav2 does not tell by itself."""
        self._find_localiser()
        self._goals.poll()
        self._docking.poll()

    def go_to(self, goal: Pose, lane: Lane | None = None) -> Reply:
        return self._goals.go_to(goal, Course(lane.vias(self._space), goal) if lane else None)

    def refresh_pose(self) -> bool:
        if not self._refresh.service_is_ready():
            return False
        self._calls.call(self._refresh, Empty.Request(), lambda _: None)
        return True

    def cancel(self) -> None:
        self._goals.cancel()
        self._docking.cancel()

    @property
    def can_dock(self) -> bool:
        return self._docking.is_served

    def dock(self, dock: str) -> Reply:
        return self._docking.dock(dock)

    def undock(self) -> Reply:
        return self._docking.undock()

    def load_map(self, floor: str) -> Reply:
        if floor not in self._maps:
            return Reply(True)
        reply, path = Reply(), self._maps[floor]
        if not self._load_map.service_is_ready():
            return Reply(False, f"{self._load_map.srv_name} is not there", rejected=True)

        # A map server on another computer may have its maps under their older names.
        others = [] if os.path.isfile(path) else list({percent_encoded(path)} - {path})

        def on_answer(answer: LoadMap.Response) -> None:
            if answer.result != LoadMap.Response.RESULT_SUCCESS and others:
                request = LoadMap.Request(map_url=str(others.pop()))
                self._calls.call(self._load_map, request, on_answer)
                return
            cause = _MAP_RESULTS.get(answer.result, f"the map server answers {answer.result}")
            reply.rejected = answer.result == LoadMap.Response.RESULT_UNDEFINED_FAILURE
            reply.settle(answer.result == LoadMap.Response.RESULT_SUCCESS, f"{path}: {cause}")

        self._calls.call(self._load_map, LoadMap.Request(map_url=str(path)), on_answer)
        return reply

    def set_pose(self, pose: Pose) -> None:
        self._initial_pose.publish(with_covariance(pose, seconds_now(self._node)))

    def clear_costmaps(self) -> Reply:
        # A costmap that is not there yet has nothing to forget, and may be waiting for the pose.
        clients = [client for client in self._costmaps if client.service_is_ready()]
        reply, answers = Reply(None if clients else True), []

        def on_answer(answer: ClearEntireCostmap.Response) -> None:
            answers.append(answer)
            if len(answers) == len(clients):
                reply.settle(True)

        for client in clients:
            self._calls.call(client, ClearEntireCostmap.Request(), on_answer)
        return reply

    def _find_localiser(self) -> None:
        # A restart makes a new publisher. One that was killed stays in the graph for a while.
        topic = self._node.resolve_topic_name(self._pose_topic)
        found = {
            bytes(p.endpoint_gid).hex() for p in self._node.get_publishers_info_by_topic(topic)
        }
        self.localiser = min(found - self._localisers, default=self.localiser)
        self._localisers = found | {self.localiser}

    def _on_map(self, message: OccupancyGrid) -> None:
        info, cells = message.info, np.asarray(message.data, np.int8)
        self._space = None
        if info.resolution > 0 and cells.size == info.height * info.width:
            free = ((cells >= 0) & (cells < _OCCUPIED)).reshape(info.height, info.width)
            self._space = FreeSpace(free, from_pose(info.origin), info.resolution)

    def _on_feedback(self, pose: Pose) -> None:
        self.pose = pose

    def _on_pose(self, message: PoseWithCovarianceStamped) -> None:
        seen = Localisation(from_pose(message.pose.pose), from_time(message.header.stamp) or 0.0)
        known, localiser = self.localisation, self.localiser
        self._find_localiser()
        # Each pose comes twice, and the second can be behind the next.
        is_news = known is None or not (seen == known or 0 < known.stamp - seen.stamp < _OVERTAKING)
        if is_news or localiser != self.localiser:
            self.pose, self.localisation = seen.pose, seen
            self._goals.localised(seen.pose)
            self._on_event()
