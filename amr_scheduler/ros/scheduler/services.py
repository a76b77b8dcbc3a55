"""The scheduler's services, but for the confirmations."""

from __future__ import annotations

from collections.abc import Awaitable, Callable
from dataclasses import replace
from functools import partial
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node

import amr_scheduler.srv as srv
from amr_scheduler.fleet.deliveries.admission import Receipt
from amr_scheduler.fleet.deliveries.custody import Custody
from amr_scheduler.fleet.deliveries.orders import Order, Verb
from amr_scheduler.fleet.fleet import Fleet
from amr_scheduler.fleet.journal.journal import Journal
from amr_scheduler.hospital.request import Request, new_id
from amr_scheduler.ros import names
from amr_scheduler.ros.messages.fleet import Messages, custody_of
from amr_scheduler.storage import JournalError

_MOST_FOUND = 100
"""In one answer, during which the scheduler does nothing else."""


def serve_submissions(
    node: Node, messages: Messages, submit: Callable[[Request, Custody], Receipt]
) -> None:
    def on_call(call: Any, answer: Any) -> Any:
        request = messages.from_request(call.request)
        receipt = submit(replace(request, id=request.id or new_id()), custody_of(call.request))
        answer.success, answer.reason = receipt.is_accepted, receipt.reason
        answer.id = receipt.status.request.id
        return answer

    node.create_service(srv.SubmitDelivery, names.SUBMIT_DELIVERY, on_call, qos_profile=names.CALLS)


def serve_orders(
    node: Node,
    fleet: Fleet,
    messages: Messages,
    clock: Callable[[], float],
    publish: Callable[[], Awaitable[None]],
) -> None:
    """An answer waits until the order is in the journal. Further orders are taken meanwhile."""
    group = ReentrantCallbackGroup()

    def serve(kind: Any, name: str, order_of: Callable[[Any], Order]) -> None:
        async def on_call(call: Any, answer: Any) -> Any:
            try:
                reason = fleet.obey(order_of(call), clock())
            except JournalError as error:
                reason = str(error)
            await publish()
            if reason is None and fleet.journal_fault:
                reason = f"{fleet.journal_fault}; this takes effect only once it can be"
            answer.success, answer.reason = reason is None, reason or ""
            return answer

        node.create_service(kind, name, on_call, qos_profile=names.CALLS, callback_group=group)

    for verb in (Verb.CANCEL, Verb.SETTLE, Verb.ROBOT, Verb.CLOSE):
        serve(srv.GiveOrder, names.orders(verb), partial(messages.from_order, verb))

    # The same four, from callers that give no name.
    serve(srv.CancelDelivery, names.CANCEL_DELIVERY, lambda c: Order(Verb.CANCEL, id=c.id))
    serve(
        srv.SettleDelivery,
        names.SETTLE_DELIVERY,
        lambda c: Order(Verb.SETTLE, id=c.id, settlement=c.settlement, note=c.note),
    )
    serve(
        srv.SetInService,
        names.SET_IN_SERVICE,
        lambda c: Order(Verb.ROBOT, robot=c.robot, in_service=c.in_service),
    )
    serve(
        srv.SetClosed,
        names.SET_CLOSED,
        lambda c: Order(
            Verb.CLOSE, name=c.name, closed=c.closed, until=messages.from_time(c.until)
        ),
    )


def serve_journal(
    node: Node, fleet: Fleet, journal: Journal, messages: Messages, clock: Callable[[], float]
) -> None:
    def on_call(call: Any, answer: Any) -> Any:
        try:
            if call.id:
                found = list(filter(None, [fleet.find(call.id)]))
                answer.events = list(map(messages.to_event, journal.events(call.id)))
            else:
                since = messages.from_time(call.ended_since) or 0.0
                found = [d.status() for d in journal.ended_since(since, call.skip, _MOST_FOUND)]
        except JournalError as error:
            answer.reason = str(error)
            return answer
        now, answer.success = clock(), True
        answer.deliveries = [messages.to_delivery_status(status, now) for status in found]
        return answer

    node.create_service(srv.FindDeliveries, names.FIND_DELIVERIES, on_call, qos_profile=names.CALLS)
