"""Places the site's rounds. A round's ids follow from its date, so none is placed twice."""

from __future__ import annotations

from collections.abc import Iterator

from amr_scheduler.fleet.deliveries.admission import Admission, Receipt
from amr_scheduler.fleet.deliveries.custody import Custody
from amr_scheduler.fleet.deliveries.register import Register
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.rounds import round_requests
from amr_scheduler.hospital.site import Site
from amr_scheduler.storage import JournalError

_LOOK_BACK = 8 * DAY
"""More than a week, so that a weekly round's last turn is in it."""


class StandingOrders:
    def __init__(self, site: Site, register: Register, admission: Admission) -> None:
        self._site, self._register, self._admission = site, register, admission
        self._until: float | None = None
        """All that was due before this has been dealt with."""

    def place(self, now: float) -> list[Receipt]:
        """Place what has come due. What is past its deadline by now is recorded as missed."""
        if not self._site.rounds:
            return []
        receipts = []
        try:
            for name, request in self._due(now):
                is_missed = request.deadline(self._site, now) <= now
                reason = "its time passed while the scheduler was not running" * is_missed
                custody = Custody(requested_by=f"round {name}")
                receipts.append(self._admission.admit(request, now, custody, reason))
                if not receipts[-1].is_recorded:
                    return receipts[:-1]
        except JournalError:
            return receipts
        self._until = now
        return receipts

    def _due(self, now: float) -> list[tuple[str, Request]]:
        # A clock that was set back may have been far ahead, so that the time between is still new.
        is_resuming = self._until is None or not 0 <= now - self._until <= _LOOK_BACK
        begin = now - _LOOK_BACK if is_resuming else self._until or now
        due = round_requests(self._site, begin, now + 1e-3)
        if is_resuming:
            due = list(self._since_last_placed(due, now))[::-1]
        return [(name, request) for name, request in due if not self._register.find(request.id)]

    def _since_last_placed(
        self, due: list[tuple[str, Request]], now: float
    ) -> Iterator[tuple[str, Request]]:
        """Yield them, the latest first. A round that was never placed has missed nothing."""
        last: dict[tuple[str, str], float] = {}
        for name, request in reversed(due):
            if (name, request.destination) not in last and self._register.find(request.id):
                last[name, request.destination] = request.ready or now
        for name, request in reversed(due):
            is_owed = (request.ready or now) > last.get((name, request.destination), now)
            if is_owed or request.deadline(self._site, now) > now:
                yield name, request
