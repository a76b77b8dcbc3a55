"""Talks to a running scheduler, for the command line."""

from __future__ import annotations

import getpass
import os
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime, tzinfo
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import rclpy
from dateutil.tz import tzlocal
from rclpy.client import Client as ServiceClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

import amr_scheduler.msg as msg
import amr_scheduler.srv as srv
from amr_scheduler.errors import InputError
from amr_scheduler.fleet.alerts import Check, Level
from amr_scheduler.fleet.deliveries.custody import Custody
from amr_scheduler.fleet.deliveries.orders import Order, Verb
from amr_scheduler.fleet.deliveries.status import DeliveryStatus
from amr_scheduler.formats.exports.sharing import Sharing
from amr_scheduler.hospital.request import Request
from amr_scheduler.ros import names
from amr_scheduler.ros.messages.diagnostics import LEARNED_TIMES, PREFIX
from amr_scheduler.ros.messages.extra import values_of
from amr_scheduler.ros.messages.fleet import Messages
from amr_scheduler.ros.messages.geometry import from_time

RETRY_SECONDS = 2.0
_CYCLE_SECONDS = 3.0


@dataclass(frozen=True)
class Overview:
    """The scheduler's last plan. Times are POSIX seconds."""

    now: float
    origin: float
    timezone: tzinfo
    deliveries: list[DeliveryStatus]
    checks: list[Check]
    learned_times: dict[str, str]
    sharing: Sharing

    @property
    def present(self) -> datetime:
        """The plan can be a cycle old, which only a simulated clock has to put up with."""
        return datetime.fromtimestamp(self.now if self.origin else time.time(), self.timezone)


def checks_of(plan: msg.FleetPlan) -> list[Check]:
    return [
        Check(d.name.removeprefix(PREFIX), Level(min(ord(d.level), Level.ERROR)), d.message)
        for d in plan.diagnostics
        if d.name != LEARNED_TIMES
    ]


class Answer(NamedTuple):
    success: bool
    reason: str
    """Why an order is refused, or why it changes nothing."""


class Client:
    def __init__(self, namespace: str, timeout: float) -> None:
        self._namespace, self._timeout = namespace, timeout
        self._node = rclpy.create_node("amr_scheduler_client", start_parameter_services=False)
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(self._node)

    def close(self) -> None:
        self._executor.shutdown()
        self._node.destroy_node()

    def overview(self, only: Collection[str] = ()) -> Overview:
        """Return the last plan. With ``only``, wait a little for one that has those requests."""
        plans: list[msg.FleetPlan] = []
        self._node.create_subscription(
            msg.FleetPlan, self._name(names.FLEET_PLAN), plans.append, names.LATCHED
        )
        if not self._wait(lambda: bool(plans), self._timeout):
            raise self._no_answer()
        self._wait(
            lambda: set(only) <= {status.id for status in plans[-1].deliveries}, _CYCLE_SECONDS
        )
        plan = plans[-1]
        deliveries = [status for status in plan.deliveries if not only or status.id in only]
        messages, checks = Messages(plan.clock_origin), checks_of(plan)
        try:
            sequences = map(messages.from_sequence, plan.sequences)
            sharing = Sharing(sequences, checks, values_of(plan.extra, "closed"))
        except ValueError as error:
            raise InputError(
                f"a sequence cannot be read ({error}); is the scheduler of a later version?"
            ) from error
        return Overview(
            now=plan.clock_origin + (from_time(plan.header.stamp) or 0.0),
            origin=plan.clock_origin,
            timezone=ZoneInfo(plan.timezone) if plan.timezone else tzlocal(),
            deliveries=list(map(messages.from_delivery_status, deliveries)),
            checks=checks,
            learned_times={
                v.key: v.value
                for d in plan.diagnostics
                if d.name == LEARNED_TIMES
                for v in d.values
            },
            sharing=sharing,
        )

    def submit(self, request: Request, origin: float) -> Answer:
        message = Messages(origin).to_request(request, Custody(_user()))
        call = srv.SubmitDelivery.Request(request=message)
        return self._call(self._client(srv.SubmitDelivery, names.SUBMIT_DELIVERY), call)

    def give(self, order: Order, origin: float = 0.0) -> Answer:
        call = Messages(origin).to_order(replace(order, by=_user()))
        client = self._client(srv.GiveOrder, names.orders(order.verb))
        if order.verb != Verb.CONFIRM:
            return self._call(client, call)
        # A robot delivers on while its scheduler is down, and still needs a person's word.
        robot = self._client(srv.ConfirmHandOver, names.confirm_hand_over(order.robot))
        if not self._wait(
            lambda: client.service_is_ready() or robot.service_is_ready(), self._timeout
        ):
            raise self._no_answer(f"scheduler or executor of {order.robot}")
        if self._wait(client.service_is_ready, _CYCLE_SECONDS):
            return self._call(client, call)
        direct = srv.ConfirmHandOver.Request(id=order.id)
        success, reason = self._call(robot, direct, f"executor of {order.robot}")
        return Answer(success, reason or "no scheduler is in reach, so your name is not recorded")

    def _client(self, kind: Any, service: str) -> ServiceClient:
        return self._node.create_client(kind, self._name(service))

    def _call(self, client: ServiceClient, call: Any, server: str = "scheduler") -> Answer:
        deadline, calls = time.monotonic() + self._timeout, []
        # A call just after discovery can get lost, and none of these does harm when repeated.
        while (
            self._wait(client.service_is_ready, deadline - time.monotonic())
            and time.monotonic() < deadline
        ):
            calls.append(client.call_async(call))
            if self._wait(lambda: any(made.done() for made in calls), RETRY_SECONDS):
                answer = next(made for made in calls if made.done()).result()
                return Answer(answer.success, answer.reason)
        raise self._no_answer(server)

    def _name(self, relative: str) -> str:
        return names.under(self._namespace, relative)

    def _wait(self, condition: Callable[[], bool], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not condition() and time.monotonic() < deadline:
            self._executor.spin_once(0.05)
        return condition()

    def _no_answer(self, server: str = "scheduler") -> InputError:
        return InputError(
            f"no {server} answered in {self._namespace or '/'!r} within {self._timeout:g} s; "
            "check that it runs, and check --namespace and ROS_DOMAIN_ID"
        )


def _user() -> str:
    """Nothing vouches for this name, so it says where it is from."""
    try:
        name = getpass.getuser().encode(errors="replace").decode()
    except (KeyError, OSError):
        name = f"user {os.getuid()}"
    return f"{name} (command line)"


@contextmanager
def connect(namespace: str, timeout: float) -> Iterator[Client]:
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    client = Client(namespace, timeout)
    try:
        yield client
    finally:
        client.close()
        rclpy.shutdown()
