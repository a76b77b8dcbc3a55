"""Accepts or refuses a new request."""

from __future__ import annotations

from typing import NamedTuple

from amr_scheduler.fleet.delivery import Delivery, DeliveryState, DeliveryStatus, Ending
from amr_scheduler.fleet.recorder import Recorder
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.hospital.names import Names
from amr_scheduler.hospital.request import Request, why_unservable
from amr_scheduler.hospital.site import Priority
from amr_scheduler.storage import JournalError


class Receipt(NamedTuple):
    """The answer to a request."""

    status: DeliveryStatus
    is_recorded: bool = True
    """False if it is refused without a trace: its id is not its own, or the journal fails."""


def admit(state: FleetState, recorder: Recorder, request: Request, now: float) -> Receipt:
    if not request.id:
        return _refusal(request, "it has no id; give each request its own")
    # Before it is compared or recorded, so that a repeat in either spelling is the same request.
    request = request.spelled_as(Names(state.site.places))
    try:
        known = state.ledger.find(request.id)
    except JournalError as error:
        return _refusal(request, str(error))
    if known:
        if not request.repeats(known.request):
            return _refusal(request, f"id {request.id!r} belongs to another request")
        state.ledger.touch(known, tell_again=True)
        return Receipt(known.status())

    delivery = _delivery(state, request, now)
    if not recorder.add(delivery, now):
        return _refusal(request, f"{recorder.fault}; send the request again later")
    state.ledger.add(delivery)
    if not delivery.ending:
        state.needs_plan = True
        state.needs_insertion |= request.priority == Priority.STAT
    return Receipt(delivery.status())


def _delivery(state: FleetState, request: Request, now: float) -> Delivery:
    reason = why_unservable(request, state.conditions.intact, now)
    if not reason and len(state.ledger.open) >= (limit := state.settings.max_open_requests):
        reason = f"{limit:,} requests are open already, which is the limit (max_open_requests)"
    if reason:
        return Delivery(request, now, now, ending=Ending(DeliveryState.REJECTED, reason), ended=now)
    return Delivery(request, now, request.deadline(state.site, now))


def _refusal(request: Request, reason: str) -> Receipt:
    return Receipt(
        DeliveryStatus(request, DeliveryState.REJECTED, reason=reason), is_recorded=False
    )
