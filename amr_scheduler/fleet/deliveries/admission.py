"""Accepts or refuses a new request."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from amr_scheduler.fleet.deliveries.custody import Custody
from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.deliveries.life import Stage
from amr_scheduler.fleet.deliveries.register import Register
from amr_scheduler.fleet.deliveries.status import DeliveryState, DeliveryStatus, Ending
from amr_scheduler.hospital.names import Names
from amr_scheduler.hospital.request import Request, why_unservable
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.storage import JournalError


class Receipt(NamedTuple):
    """The answer to a request."""

    status: DeliveryStatus
    is_recorded: bool = True
    """False if it is refused without a trace: its id is not its own, or the journal fails."""
    is_repeat: bool = False

    @property
    def is_accepted(self) -> bool:
        """It will be delivered, as far as is known, or has been."""
        return not self.status.state.is_final or self.status.state == DeliveryState.DELIVERED

    @property
    def reason(self) -> str:
        state, reason = self.status.state, self.status.reason
        if not (self.is_repeat and state.is_final):
            return "" if self.is_accepted else reason
        how = f"{state.name} ({reason})" if reason else state.name
        return f"it has ended as {how}; to send another, give it a new id"


class Admission:
    def __init__(
        self,
        intact: Travel,
        limit: int,
        register: Register,
        deliveries: Deliveries,
        write: Callable[[Delivery], str | None],
    ) -> None:
        """``write`` puts a new delivery into the journal, or returns why it cannot."""
        self._intact, self._limit, self._write = intact, limit, write
        self._register, self._deliveries = register, deliveries
        self._names = Names(intact.site.places), Names(intact.site.categories)

    def admit(self, request: Request, now: float, custody: Custody, reason: str = "") -> Receipt:
        """With a ``reason``, a new request is recorded as rejected for it."""
        if not request.id:
            return _refusal(request, "it has no id; give each request its own")
        # Before it is compared or recorded, so that a repeat in either spelling is the same one.
        request = request.spelled_as(*self._names)
        try:
            known = self._register.find(request.id)
        except JournalError as error:
            return _refusal(request, str(error))
        if known:
            is_same = custody.fingerprint and custody.fingerprint == known.custody.fingerprint
            if not (is_same or request.repeats(known.request.spelled_as(*self._names))):
                return _refusal(request, f"id {request.id!r} belongs to another request")
            self._register.touch(known, tell_again=True)
            return Receipt(known.status(), is_repeat=True)

        delivery = self._delivery(request, now, reason)
        delivery.custody = custody
        if fault := self._write(delivery):
            return _refusal(request, f"{fault}; send the request again later")
        self._deliveries.add(delivery)
        return Receipt(delivery.status())

    def _delivery(self, request: Request, now: float, reason: str | None) -> Delivery:
        reason, limit = reason or why_unservable(request, self._intact, now), self._limit
        if not reason and len(self._deliveries.open) >= limit:
            reason = f"{limit:,} requests are open already, which is the limit (max_open_requests)"
        if reason:
            ending = Ending(DeliveryState.REJECTED, reason)
            return Delivery(request, now, now, Stage.ENDED, ending=ending, ended=now)
        return Delivery(request, now, request.deadline(self._intact.site, now))


def _refusal(request: Request, reason: str) -> Receipt:
    return Receipt(
        DeliveryStatus(request, DeliveryState.REJECTED, reason=reason), is_recorded=False
    )
