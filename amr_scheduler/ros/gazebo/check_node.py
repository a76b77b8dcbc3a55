"""Ends with status 0 when a file's requests are delivered, by robots that Gazebo shows there."""

from __future__ import annotations

import sys
from typing import NoReturn

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

import amr_scheduler.msg as msg
from amr_scheduler.errors import InputError
from amr_scheduler.fleet.delivery import DeliveryState
from amr_scheduler.formats.request_file import load_requests
from amr_scheduler.protocol import RobotState
from amr_scheduler.ros import names
from amr_scheduler.ros.gazebo.bodies import Bodies
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.running import run

_NEAR = 2.0
"""Metres from the destination. A robot may stop beside another, and set off again at once."""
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
        self.create_subscription(
            msg.DeliveryStatus, names.DELIVERY_STATUS, self._on_delivery, names.BURST
        )
        self.create_subscription(
            msg.RobotStatus, names.ROBOT_STATUS, self._on_robot, names.FROM_ANY_PUBLISHER
        )
        self.create_timer(seconds, self._time_out, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def _on_robot(self, status: msg.RobotStatus) -> None:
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

    def _time_out(self) -> None:
        states = (f"{name} is {is_}" for name, is_ in (*self._open.items(), *self._robots.items()))
        self._fail(f"time is up: {'; '.join(states)}")

    def _fail(self, cause: str) -> NoReturn:
        self.get_logger().error(f"check failed: {cause}")
        sys.exit(1)


def main() -> None:
    run(CheckNode)
    sys.exit("the check was stopped before every request was delivered")
