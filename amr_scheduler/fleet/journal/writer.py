"""Writes the fleet's changes to its journal, if it has one. A failed write is tried again."""

from __future__ import annotations

from collections.abc import Callable

from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.deliveries.orders import OrderEntry
from amr_scheduler.fleet.deliveries.register import AuditEntry, Register
from amr_scheduler.fleet.journal.journal import FIRE_ALARM, Contents, Journal
from amr_scheduler.fleet.journal.records import RobotRecord
from amr_scheduler.fleet.learning.learner import Learner
from amr_scheduler.fleet.to_do import ToDo
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.storage import JournalError


class JournalWriter:
    def __init__(
        self,
        journal: Journal | None,
        register: Register,
        record_of: Callable[[str], RobotRecord],
        learner: Learner,
        ways: OpenWays,
        to_do: ToDo,
    ) -> None:
        self.fault: str | None = None
        """Why the last write failed."""
        self._journal, self._register, self._record_of = journal, register, record_of
        self._learner, self._to_do = learner, to_do
        self._facts: dict[str, object] = {}
        self._observations = 0
        self._ways = ways
        self._orders = self._closures()
        self._given: list[OrderEntry] = []

    def add(self, delivery: Delivery) -> str | None:
        """Write a new delivery on its own, or return why that has failed."""
        entry = AuditEntry.of(delivery, delivery.received, delivery.custody.requested_by)
        self._write(Contents([delivery], [entry]))
        return self.fault

    def note(self, entry: OrderEntry) -> None:
        """Have an order written with the change that it has made."""
        self._given.append(entry)

    def save(self) -> bool:
        """Write all that has changed, and tell whether it may now be published."""
        if self._journal:
            learner = self._learner
            records = {name: self._record_of(name) for name in self._to_do.unsaved}
            facts = {name: record.facts for name, record in records.items()}
            changes = Contents(
                *self._register.unsaved(),
                {name: r for name, r in records.items() if facts[name] != self._facts.get(name)},
                learner.learned if learner.applied > self._observations else None,
                orders if (orders := self._closures()) != self._orders else None,
                self._given,
            )
            is_news = any(vars(changes).values()) or (self._orders and not orders)
            if is_news and not self._write(changes):
                return False
            self._facts, self._orders = self._facts | facts, orders
            self._observations = learner.applied
        self._given = []
        self._to_do.note_saved()
        return True

    def _closures(self) -> dict[str, float | None]:
        return self._ways.closures.orders | ({FIRE_ALARM: None} if self._ways.is_on_fire else {})

    def _write(self, changes: Contents) -> bool:
        try:
            if self._journal:
                self._journal.write(changes)
        except JournalError as error:
            self.fault = str(error)
            return False
        self.fault = None
        return True
