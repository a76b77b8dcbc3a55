"""Finds deliveries by their ids, and keeps what has yet to be saved and told of them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.deliveries.status import DeliveryStatus
from amr_scheduler.storage import JournalError

RECENT_SECONDS, RECENT_COUNT = 900.0, 200


class AuditEntry(NamedTuple):
    """A row of the audit trail."""

    time: float
    request: str
    destination: str
    state: str
    robot: str
    reason: str
    by: str = ""

    @classmethod
    def of(cls, delivery: Delivery, moment: float, by: str) -> AuditEntry:
        status, request = delivery.status(), delivery.request
        state = status.state.name
        return cls(moment, request.id, request.destination, state, status.robot, status.reason, by)


class Register:
    def __init__(self, find_in_journal: Callable[[str], Delivery | None] | None) -> None:
        """Without a journal, ended deliveries stay in memory."""
        self.open: dict[str, Delivery] = {}
        self._find_in_journal = find_in_journal
        self._ended: dict[str, Delivery] = {}
        self._recent: deque[Delivery] = deque(maxlen=RECENT_COUNT)
        self._touched: dict[str, Delivery] = {}
        self._told: dict[str, DeliveryStatus] = {}
        self._saved: dict[str, tuple[object, ...]] = {}
        self._entries: list[AuditEntry] = []

    def find(self, name: str) -> Delivery | None:
        known = self.open.get(name) or self._ended.get(name)
        return known or (self._find_in_journal(name) if self._find_in_journal else None)

    def knows(self, name: str) -> bool:
        try:
            return self.find(name) is not None
        except JournalError:
            return False

    def add(self, delivery: Delivery) -> None:
        """Take in a delivery that is in the journal as it stands."""
        if delivery.ending:
            self._recent.append(delivery)
            if not self._find_in_journal:
                self._ended[delivery.id] = delivery
        else:
            self.open[delivery.id] = delivery
        self._saved[delivery.id] = delivery.facts
        self.touch(delivery)

    def close(self, delivery: Delivery, now: float) -> None:
        """Note that a delivery has ended."""
        self._ended[delivery.id] = self.open.pop(delivery.id)
        self._recent.append(delivery)
        self.audit(delivery, now, delivery.custody.ended_by)

    def audit(self, delivery: Delivery, moment: float, by: str = "") -> None:
        """Put a delivery's present state into the audit trail, with who has caused it."""
        self.touch(delivery)
        if self._find_in_journal:
            self._entries.append(AuditEntry.of(delivery, moment, by))

    def touch(self, delivery: Delivery, *, tell_again: bool = False) -> None:
        """Note that a delivery may have changed."""
        self._touched[delivery.id] = delivery
        if tell_again:
            self._told.pop(delivery.id, None)

    def unsaved(self) -> tuple[list[Delivery], list[AuditEntry]]:
        changed = [d for d in self._touched.values() if not d.ending or d.id in self._ended]
        return [d for d in changed if d.facts != self._saved.get(d.id)], self._entries

    def changed_statuses(self) -> list[DeliveryStatus]:
        """Return the statuses that have changed. What was unsaved must have been saved."""
        changed = []
        for name, delivery in self._touched.items():
            status = delivery.status()
            if status.is_news_after(self._told.get(name)):
                changed.append(status)
                self._told[name] = status
            self._saved[name] = delivery.facts
            if delivery.ending:
                del self._told[name], self._saved[name]
                if self._find_in_journal:
                    self._ended.pop(name, None)
        self._touched, self._entries = {}, []
        return changed

    def current(self, now: float) -> set[str]:
        recent = (d.id for d in self._recent if (d.ended or 0.0) >= now - RECENT_SECONDS)
        return {*recent, *self.open}
