"""Passes a person's confirmation on to the robot, so that the audit trail gets the name."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.client import Client
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.task import Future

import amr_scheduler.srv as srv
from amr_scheduler.fleet.deliveries.confirming import Confirmations
from amr_scheduler.fleet.deliveries.orders import Order, Verb, unknown_robot
from amr_scheduler.hospital.site import Site
from amr_scheduler.ros import names
from amr_scheduler.ros.messages.fleet import Messages
from amr_scheduler.storage import JournalError

_POLL_SECONDS = 0.01
_LAG_SECONDS = 1.2
"""The caller may have heard that the robot waits a status sooner than we do."""
_ATTEMPTS, _ATTEMPT_SECONDS = 3, 1.3


class ConfirmationRelay:
    """A call is a coroutine, so that the node works on while the robot answers."""

    def __init__(
        self,
        node: Node,
        site: Site,
        confirmations: Confirmations,
        messages: Messages,
        clock: Callable[[], float],
        save: Callable[[], None],
    ) -> None:
        self._node, self._site, self._confirmations = node, site, confirmations
        self._messages, self._clock, self._save = messages, clock, save
        # Made when first needed: each one slows every turn of the node's loop.
        self._clients: dict[str, Client] = {}
        self._sleepers: list[Future] = []
        self._timer = node.create_timer(
            _POLL_SECONDS,
            self._wake,
            clock=Clock(clock_type=ClockType.STEADY_TIME),
            autostart=False,
        )
        service, group = names.orders(Verb.CONFIRM), ReentrantCallbackGroup()
        node.create_service(
            srv.GiveOrder, service, self._on_call, qos_profile=names.CALLS, callback_group=group
        )

    async def _on_call(self, call: Any, answer: Any) -> Any:
        try:
            reason = await self._confirm(self._messages.from_order(Verb.CONFIRM, call))
        except JournalError as error:
            reason = str(error)
        answer.success, answer.reason = reason is None, reason or ""
        return answer

    async def _confirm(self, order: Order) -> str | None:
        confirmations = self._confirmations
        if order.robot not in self._site.robots:
            return unknown_robot(order.robot, self._site.robots)
        if not await self._until(lambda: confirmations.begin(order), _LAG_SECONDS):
            return confirmations.objection(order, self._clock())
        self._save()
        told = await self._tell_robot(order)
        if told is None:
            return f"{order.robot} did not answer, and may have acted; try again"
        confirmations.end(order, is_taken=told.success)
        self._save()
        return None if told.success else confirmations.objection(order, self._clock())

    async def _tell_robot(self, order: Order) -> Any:
        if order.robot not in self._clients:
            service = names.confirm_hand_over(order.robot)
            self._clients[order.robot] = self._node.create_client(srv.ConfirmHandOver, service)
        client, calls = self._clients[order.robot], list[Future]()
        # A call just after discovery can get lost, and a prompt repeat gets the same answer.
        for _ in range(_ATTEMPTS):
            if await self._until(client.service_is_ready, _ATTEMPT_SECONDS):
                calls.append(client.call_async(srv.ConfirmHandOver.Request(id=order.id)))
                if await self._until(lambda: any(c.done() for c in calls), _ATTEMPT_SECONDS):
                    break
        for call in calls:
            client.remove_pending_request(call)
        return next((call.result() for call in calls if call.done()), None)

    async def _until(self, condition: Callable[[], bool], seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() >= deadline:
                return False
            if not self._sleepers:
                self._timer.reset()
            self._sleepers.append(sleeper := Future(executor=self._node.executor))
            await sleeper
        return True

    def _wake(self) -> None:
        self._timer.cancel()
        sleepers, self._sleepers = self._sleepers, []
        for sleeper in sleepers:
            sleeper.set_result(None)
