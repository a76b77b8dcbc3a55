"""Ends with status 0 when a file's requests are delivered, by robots that Gazebo shows there.

No two robots may touch on the way, or be in a zone that takes one.
"""

from __future__ import annotations

import math
import sys
from itertools import combinations
from typing import Any, NoReturn

from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from shapely import Point, Polygon

import amr_scheduler.msg as msg
from amr_scheduler.errors import InputError
from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.hospital.passages import Passages, zone_key
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.size import Size
from amr_scheduler.protocol import RobotState
from amr_scheduler.ros import names
from amr_scheduler.ros.gazebo.bodies import Bodies
from amr_scheduler.ros.gazebo.check.timing import Timing
from amr_scheduler.ros.messages.fleet import Messages
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.running import run

_NEAR = 2.0
"""Metres from the destination. A robot may stop beside another, and set off again at once."""
_TOUCHING = 0.01
_LOOK_SECONDS = 0.1
_UNDELIVERED = (DeliveryState.CANCELLED, DeliveryState.REJECTED, DeliveryState.FAILED)


class CheckNode(Node):
    def __init__(self) -> None:
        super().__init__("check")
        given = Parameters(self)
        self._site = site = given.site()
        path = given.required("requests", "The path of the request file that is being fed.")
        self._open = {request.id: "not sent" for request in load_requests(path, site).requests}
        if not self._open:
            raise InputError(f"{path}: has no request to check")
        seconds = given.number("timeout", 1800.0, 0.1, 10**6, "Seconds of wall time to wait.")
        self._robots = dict.fromkeys(site.robots, "silent")
        self._bodies = Bodies(self, site)
        self._least_gap = math.inf
        self._passages = {floor: Passages(site, floor) for floor in site.floors}
        self._for_one = {zone_key(name) for name, zone in site.zones.items() if not zone.follow}
        self._timing, self._messages = Timing(site), Messages()
        for robot in site.robots:
            topic = names.task_sequence(robot)
            self.create_subscription(msg.TaskSequence, topic, self._on_sequence, names.LATCHED)
        self.create_subscription(
            msg.DeliveryStatus, names.DELIVERY_STATUS, self._on_delivery, names.BURST
        )
        self.create_subscription(
            msg.RobotStatus, names.ROBOT_STATUS, self._on_robot, names.FROM_ANY_PUBLISHER
        )
        wall = Clock(clock_type=ClockType.STEADY_TIME)
        self.create_timer(seconds, self._time_out, clock=wall)
        self.create_timer(_LOOK_SECONDS, self._require_apart, clock=wall)
        self.create_timer(_LOOK_SECONDS, self._require_turns, clock=wall)

    def _on_sequence(self, sequence: msg.TaskSequence) -> None:
        self._timing.note_sequence(self._messages.from_sequence(sequence))

    def _on_robot(self, status: msg.RobotStatus) -> None:
        self._timing.note_status(self._messages.from_robot_status(status))
        state = RobotState(status.state).name
        self._robots[status.name] = f"{state} on floor {status.floor} {status.detail}".strip()

    def _on_delivery(self, status: msg.DeliveryStatus) -> None:
        if status.id not in self._open:
            return
        self._open[status.id] = DeliveryState(status.state).name
        if status.state in _UNDELIVERED:
            self._fail(f"{status.id} is {self._open[status.id]}: {status.reason}")
        if status.state == DeliveryState.DELIVERED:
            self._require_at(status.robot, status.request.destination)
            self.get_logger().info(f"{status.robot} delivered {status.id}")
            del self._open[status.id]
        if not self._open:
            for line in self._timing.lines():
                self.get_logger().info(line)
            if self._least_gap < math.inf:
                self.get_logger().info(f"the least gap between robots was {self._least_gap:.2f} m")
            self.get_logger().info("check passed: every request is delivered")
            sys.exit(0)

    def _require_at(self, robot: str, destination: str) -> None:
        goal, place = self._site.places[destination], self._bodies.places.get(robot)
        if not place or place.floor != goal.floor or place.pose.distance_to(goal.pose) > _NEAR:
            where = place and f"at {place.pose.x:.1f}, {place.pose.y:.1f} on floor {place.floor}"
            self._fail(
                f"{robot} reports a delivery to {destination}, "
                f"but Gazebo shows it {where or 'on no floor'}"
            )

    def _require_apart(self) -> None:
        for (name, at), (other, second) in combinations(self._bodies.places.items(), 2):
            if at.floor != second.floor:
                continue
            one, two = self._site.robots[name].size, self._site.robots[other].size
            if at.pose.distance_to(second.pose) - one.radius - two.radius >= self._least_gap:
                continue
            gap = _outline(one, at.pose).distance(_outline(two, second.pose))
            self._least_gap = min(self._least_gap, gap)
            if gap < _TOUCHING:
                where = f"at {at.pose.x:.1f}, {at.pose.y:.1f} on floor {at.floor}"
                self._fail(f"{name} and {other} have touched {where}")

    def _require_turns(self) -> None:
        inside: dict[str, str] = {}
        for name, at in self._bodies.places.items():
            for passage in sorted(self._passages[at.floor].at(at.pose) & self._for_one):
                if (other := inside.setdefault(passage, name)) != name:
                    self._fail(f"{other} and {name} are both in {passage}")

    def _time_out(self) -> None:
        states = (f"{name} is {is_}" for name, is_ in (*self._open.items(), *self._robots.items()))
        self._fail(f"time is up: {'; '.join(states)}")

    def _fail(self, cause: str) -> NoReturn:
        self.get_logger().error(f"check failed: {cause}")
        sys.exit(1)


def _outline(size: Size, pose: Pose) -> Any:
    if size.is_round:
        return Point(pose.x, pose.y).buffer(size.radius)
    signs = ((1, 1), (1, -1), (-1, -1), (-1, 1))
    corners = (Pose(x * size.length / 2, y * size.width / 2).moved(Pose(), pose) for x, y in signs)
    return Polygon([(corner.x, corner.y) for corner in corners])


def main() -> None:
    run(CheckNode)
    sys.exit("the check was stopped before every request was delivered")
