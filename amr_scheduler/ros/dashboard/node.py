"""The dashboard: a web page that knows the fleet by the scheduler's public topics and services."""

from __future__ import annotations

import asyncio
import math
import ssl
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from rclpy.node import Node
from rmf_lift_msgs.msg import LiftState

import amr_scheduler.msg as msg
import amr_scheduler.srv as srv
from amr_scheduler.errors import InputError, did_you_mean
from amr_scheduler.fleet.deliveries.custody import Custody
from amr_scheduler.fleet.deliveries.orders import Order, Verb
from amr_scheduler.hospital.names import Names
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Site
from amr_scheduler.ros import names
from amr_scheduler.ros.dashboard.calls import call
from amr_scheduler.ros.messages.extra import values_of
from amr_scheduler.ros.messages.fleet import Messages
from amr_scheduler.ros.messages.geometry import from_time, seconds_now
from amr_scheduler.ros.messages.lifts import from_lift_state
from amr_scheduler.ros.parameters import Parameters
from amr_scheduler.ros.running import run
from amr_scheduler.ros.scheduler_client import checks_of
from amr_scheduler.storage import JournalError
from amr_scheduler.web.dashboard.access import Access, read_token
from amr_scheduler.web.dashboard.accounts.directory import Directory
from amr_scheduler.web.dashboard.board import Board, Scene
from amr_scheduler.web.dashboard.routes import application
from amr_scheduler.web.dashboard.scheduler import History, NoAnswerError
from amr_scheduler.web.dashboard.server import Server, tls_context
from amr_scheduler.web.dashboard.today import midnight_before

_LOOK_SECONDS = 0.5


class DashboardNode(Node):
    """It is the routes' ``Scheduler``, whose methods are called from the server's thread."""

    def __init__(self) -> None:
        super().__init__("dashboard")
        given = Parameters(self)
        self._site = site = given.site()
        access, tls = _access(given), _tls(given)
        for doubt in _doubts(access, site, bool(tls)):
            given.warn(doubt)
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
        client = partial(self.create_client, qos_profile=names.CALLS)
        self._submit = client(srv.SubmitDelivery, names.SUBMIT_DELIVERY)
        self._orders = {v: client(srv.GiveOrder, names.orders(v)) for v in Verb}
        self._finder = client(srv.FindDeliveries, names.FIND_DELIVERIES)
        self._server = Server(application(site, self, access), access.host, port, tls)
        self._keeping_up = self._server.start(self._keep_up_with_today())
        self.get_logger().info(f"the dashboard is at {self._server.url}")

    def destroy_node(self) -> None:
        self._keeping_up.cancel()
        self._server.close()
        super().destroy_node()

    @property
    def is_connected(self) -> bool:
        if self._planned is None:
            return False
        # By both clocks: a paused simulation is no fault, and a fast one needs time to plan.
        waited = self._now() - self._planned if self._has_clock else math.inf
        silence = min(time.monotonic() - self._heard, waited)
        return silence < self._timeout and self.count_publishers(self._plans.topic_name) > 0

    @property
    def _has_clock(self) -> bool:
        """Started with the wrong use_sim_time, it can still tell the time by the plans."""
        return self._is_simulated == bool(self._messages.origin)

    def scene(self) -> Scene:
        return self._board.scene(self._now(), self.is_connected)

    async def submit(self, request: Request, custody: Custody) -> str | None:
        message = self._messages.to_request(request, custody)
        return _refusal(await call(self._submit, srv.SubmitDelivery.Request(request=message)))

    async def give(self, order: Order) -> str | None:
        return _refusal(await call(self._orders[order.verb], self._messages.to_order(order)))

    async def history(self, name: str) -> History | None:
        answer = await self._find(id=name)
        if not answer.deliveries:
            return None
        status = self._messages.from_delivery_status(answer.deliveries[0])
        return History(
            status, [self._messages.from_event(e, status.request) for e in answer.events]
        )

    async def _find(self, **fields: object) -> Any:
        answer = await call(self._finder, srv.FindDeliveries.Request(**fields))
        if not answer.success:
            raise JournalError(answer.reason)
        return answer

    async def _keep_up_with_today(self) -> None:
        """Ask the journal for what ended while the dashboard was not listening."""
        is_up_to_date = False
        while True:
            await asyncio.sleep(_LOOK_SECONDS)
            if not self.is_connected:
                is_up_to_date = False
            elif not is_up_to_date:
                with suppress(NoAnswerError, JournalError, ValueError):
                    await self._fetch_today()
                    is_up_to_date = True

    async def _fetch_today(self) -> None:
        messages, skip = self._messages, 0
        since = messages.to_time(midnight_before(self._site, self._now()))
        while found := (await self._find(ended_since=since, skip=skip)).deliveries:
            self._board.hear_ended(list(map(messages.from_delivery_status, found)))
            skip += len(found)

    def _now(self) -> float:
        if (planned := self._planned) is None:
            return time.time()
        return (
            max(planned, self._messages.origin + seconds_now(self)) if self._has_clock else planned
        )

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
        closed, resting = (values_of(plan.extra, key) for key in ("closed", "out_of_service"))
        stamp, checks = self._stamp(plan), checks_of(plan)
        self._board.hear_plan(stamp, sequences, deliveries, checks, closed, resting)
        self._planned, self._heard = stamp, time.monotonic()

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


def _refusal(answer: Any) -> str | None:
    return None if answer.success else str(answer.reason)


def _access(given: Parameters) -> Access:
    # Files, because anybody on the ROS network can read a parameter.
    token = _path(given, "token_file", "A file with a token, which may do what an operator may.")
    users = _path(given, "users_file", "The file of accounts that amr-scheduler user keeps.")
    hosts = given.texts("allowed_hosts", [""], "More names that it is reached by.")
    proxies = given.texts("trusted_proxies", [""], "The addresses or networks of the proxies.")
    return Access(
        given.text("host", Access.host, "The address to listen on. Beyond loopback needs users."),
        read_token(token) if token else "",
        list(filter(None, hosts)),
        given.flag("read_only", False, "Show the fleet, and take no orders."),
        Directory(users, given.warn) if users else None,
        given.text("user_header", "", "The header in which a trusted proxy names the user."),
        list(filter(None, proxies)),
    )


def _tls(given: Parameters) -> ssl.SSLContext | None:
    certificate = _path(given, "tls_cert", "A certificate with its chain, in PEM, for HTTPS.")
    key = _path(given, "tls_key", "Its private key, if that is not in the same file.")
    if key and not certificate:
        raise InputError("parameter 'tls_key' needs 'tls_cert'")
    return tls_context(certificate, key or certificate) if certificate else None


def _path(given: Parameters, name: str, about: str) -> Path | None:
    return Path(text).expanduser() if (text := given.text(name, "", about)) else None


def _doubts(access: Access, site: Site, has_tls: bool) -> Iterator[str]:
    if not (access.is_local or has_tls or access.trusted_proxies):
        yield "passwords and tokens cross the network as plain text; set tls_cert and tls_key"
    for user in access.directory.users.values() if access.directory else ():
        for place in user.places:
            if place not in Names(site.places):
                hint = did_you_mean(place, site.places)
                yield f"user {user.name!r} has the place {place!r}, which the site lacks{hint}"


def main() -> None:
    # By default the server's thread would wait 5 ms for the interpreter, many times for each call.
    sys.setswitchinterval(0.0005)
    run(DashboardNode)
