"""The scheduler's services."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rclpy.node import Node

import amr_scheduler.srv as srv
from amr_scheduler.fleet.deliveries.admission import Receipt
from amr_scheduler.fleet.deliveries.cancel_and_settle import Settlement
from amr_scheduler.fleet.fleet import Fleet
from amr_scheduler.hospital.request import Request, new_id
from amr_scheduler.ros import names
from amr_scheduler.ros.messages.fleet import Messages
from amr_scheduler.storage import JournalError


def serve_submissions(node: Node, messages: Messages, submit: Callable[[Request], Receipt]) -> None:
    def on_call(call: Any, answer: Any) -> Any:
        request = messages.from_request(call.request)
        receipt = submit(replace(request, id=request.id or new_id()))
        answer.success, answer.reason = receipt.is_accepted, receipt.reason
        answer.id = receipt.status.request.id
        return answer

    node.create_service(srv.SubmitDelivery, names.SUBMIT_DELIVERY, on_call)


def serve_orders(
    node: Node,
    fleet: Fleet,
    messages: Messages,
    clock: Callable[[], float],
    publish: Callable[[], None],
) -> None:
    def serve(kind: Any, name: str, order: Callable[[Any], str | None]) -> None:
        def on_call(call: Any, answer: Any) -> Any:
            try:
                reason = order(call)
            except JournalError as error:
                reason = str(error)
            publish()
            if reason is None and fleet.journal_fault:
                reason = f"{fleet.journal_fault}; this takes effect only once it can be"
            answer.success, answer.reason = reason is None, reason or ""
            return answer

        node.create_service(kind, name, on_call)

    def settle(call: Any) -> str | None:
        if call.settlement not in list(Settlement):
            return (
                f"settlement must be DELIVERED (1), FAILED (2) or RESEND (3), not {call.settlement}"
            )
        return fleet.settle(call.id, Settlement(call.settlement), call.note, clock())

    def set_closed(call: Any) -> str | None:
        return fleet.set_closed(call.name, call.closed, messages.from_time(call.until), clock())

    serve(srv.SetClosed, names.SET_CLOSED, set_closed)
    serve(srv.CancelDelivery, names.CANCEL_DELIVERY, lambda call: fleet.cancel(call.id, clock()))
    serve(srv.SettleDelivery, names.SETTLE_DELIVERY, settle)
    serve(
        srv.SetInService,
        names.SET_IN_SERVICE,
        lambda call: fleet.set_in_service(call.robot, call.in_service, clock()),
    )
