"""The dashboard: a web page that knows the fleet by the scheduler's public topics and services."""

from __future__ import annotations

import asyncio
import math
import time
from pathlib import Path
from typing import Any

from rclpy.client import Client
from rclpy.node import Node
from rmf_lift_msgs.msg import LiftState

import amr_scheduler.msg as msg
import amr_scheduler.srv as srv
from amr_scheduler.hospital.request import Request
from amr_scheduler.ros import names
from amr_scheduler.ros.messages.fleet import Messages
from amr_scheduler.ros.messages.geometry import from_time, seconds_now
from amr_scheduler.ros.messages.lifts import from_lift_state
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.running import run
from amr_scheduler.ros.scheduler_client import RETRY_SECONDS, checks_of
from amr_scheduler.web.dashboard.access import Access, read_token
from amr_scheduler.web.dashboard.board import Board, Scene
from amr_scheduler.web.dashboard.routes import NoAnswerError, application
from amr_scheduler.web.dashboard.server import Server

_ATTEMPTS = 3
_POLL_SECONDS = 0.02


class DashboardNode(Node):
    """``scene``, ``submit`` and ``cancel`` are called from the server's thread."""

    def __init__(self) -> None:
        super().__init__("dashboard")
        given = Parameters(self)
        site, access = given.site(), _access(given)
        port = given.integer("port", 8080, 0, 65_535, "The port to listen on; 0 for any free one.")
        about = "Seconds without a plan until the scheduler counts as out of reach."
        self._timeout = given.number("scheduler_timeout", 20.0, 0.1, 86_400, about)
        self._is_simulated = given.is_simulated
        self._board, self._messages = Board(site), Messages()
        self._planned: float | None = None
        """The last plan's stamp."""
        self._heard = -math.inf
        """When it came, in wall time."""

        any_publisher = names.FROM_ANY_PUBLISHER
        self._plans = self.create_subscription(
            msg.FleetPlan, names.FLEET_PLAN, self._on_plan, names.LATCHED
        )
        self.create_subscription(
            msg.DeliveryStatus, names.DELIVERY_STATUS, self._on_delivery, names.BURST
        )
        self.create_subscription(msg.RobotStatus, names.ROBOT_STATUS, self._on_robot, any_publisher)
        lift_states = given.lift_state_topic()
        self.create_subscription(LiftState, lift_states, self._on_elevator, any_publisher)
        self._submit = self.create_client(srv.SubmitDelivery, names.SUBMIT_DELIVERY)
        self._cancel = self.create_client(srv.CancelDelivery, names.CANCEL_DELIVERY)
        self._server = Server(application(site, self, access), access.host, port)
        self.get_logger().info(f"the dashboard is at {self._server.url}")

    def destroy_node(self) -> None:
        self._server.close()
        super().destroy_node()

    def scene(self) -> Scene:
        origin, planned = self._messages.origin, self._planned
        if planned is None:
            return self._board.scene(time.time(), is_connected=False)
        # Started with the wrong use_sim_time, it can still tell the time by the plans.
        has_clock = self._is_simulated == bool(origin)
        now = max(planned, origin + seconds_now(self)) if has_clock else planned
        # By both clocks: a paused simulation is no fault, and a fast one needs time to plan.
        silence = min(time.monotonic() - self._heard, now - planned if has_clock else math.inf)
        is_there = self.count_publishers(self._plans.topic_name) > 0
        return self._board.scene(now, is_there and silence < self._timeout)

    async def submit(self, request: Request) -> str | None:
        call = srv.SubmitDelivery.Request(request=self._messages.to_request(request))
        return await _call(self._submit, call)

    async def cancel(self, name: str) -> str | None:
        return await _call(self._cancel, srv.CancelDelivery.Request(id=name))

    def _on_plan(self, plan: msg.FleetPlan) -> None:
        messages = self._messages = Messages(plan.clock_origin)
        try:
            sequences = list(map(messages.from_sequence, plan.sequences))
            deliveries = [
                (self._stamp(d), messages.from_delivery_status(d)) for d in plan.deliveries
            ]
        except ValueError as error:
            self._ignore(error)
            return
        self._board.hear_plan(self._stamp(plan), sequences, deliveries, checks_of(plan))
        self._planned, self._heard = self._stamp(plan), time.monotonic()

    # Until a plan has told the clock's origin, the times in these two mean nothing.
    def _on_delivery(self, message: msg.DeliveryStatus) -> None:
        try:
            if self._planned is not None:
                status = self._messages.from_delivery_status(message)
                self._board.hear_delivery(self._stamp(message), status)
        except ValueError as error:
            self._ignore(error)

    def _on_robot(self, message: msg.RobotStatus) -> None:
        if self._planned is not None:
            self._board.hear_robot(self._messages.from_robot_status(message))

    def _on_elevator(self, message: LiftState) -> None:
        self._board.hear_elevator(from_lift_state(message))

    def _stamp(self, message: msg.FleetPlan | msg.DeliveryStatus) -> float:
        return self._messages.origin + (from_time(message.header.stamp) or 0.0)

    def _ignore(self, error: ValueError) -> None:
        text = f"ignoring a message ({error}); is the scheduler of a later version?"
        self.get_logger().warning(text, throttle_duration_sec=30)


async def _call(client: Client, request: Any) -> str | None:
    """A call just after discovery can get lost, and neither order does harm when repeated."""
    calls = []
    try:
        for _ in range(_ATTEMPTS):
            calls.append(client.call_async(request))
            until = time.monotonic() + RETRY_SECONDS
            while time.monotonic() < until:
                await asyncio.sleep(_POLL_SECONDS)
                if answer := next((call.result() for call in calls if call.done()), None):
                    return None if answer.success else str(answer.reason)
        raise NoAnswerError
    finally:
        for call in calls:
            client.remove_pending_request(call)


def _access(given: Parameters) -> Access:
    # A file, because anybody on the ROS network can read a parameter.
    path = given.text("token_file", "", "A file with the token that users must give.")
    return Access(
        given.text("host", Access.host, "The address to listen on. Beyond loopback needs a token."),
        read_token(Path(path).expanduser()) if path else "",
        [n for n in given.texts("allowed_hosts", [""], "More names that it is reached by.") if n],
        given.flag("read_only", False, "Show the fleet, and take no orders."),
    )


def main() -> None:
    run(DashboardNode)
