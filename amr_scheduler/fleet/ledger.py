"""The deliveries, and what has changed about them. Those that ended long ago are in the journal."""

from __future__ import annotations

from collections import deque

from amr_scheduler.fleet.delivery import Delivery, DeliveryStatus, Ending
from amr_scheduler.fleet.journal import Event, Journal
from amr_scheduler.storage import JournalError

RECENT_SECONDS, RECENT_COUNT = 900.0, 200


class Ledger:
    def __init__(self, journal: Journal | None) -> None:
        """Without a journal, ended deliveries stay in memory."""
        self.open: dict[str, Delivery] = {}
        self._journal = journal
        self._ended: dict[str, Delivery] = {}
        self._recent: deque[Delivery] = deque(maxlen=RECENT_COUNT)
        self._touched: dict[str, Delivery] = {}
        self._told: dict[str, DeliveryStatus] = {}
        self._saved: dict[str, tuple[object, ...]] = {}
        self._events: list[Event] = []

    def find(self, name: str) -> Delivery | None:
        known = self.open.get(name) or self._ended.get(name)
        return known or (self._journal.find(name) if self._journal else None)

    def knows(self, name: str) -> bool:
        try:
            return self.find(name) is not None
        except JournalError:
            return False

    def add(self, delivery: Delivery) -> None:
        """Take in a delivery that is in the journal as it stands."""
        if delivery.ending:
            self._recent.append(delivery)
            if not self._journal:
                self._ended[delivery.id] = delivery
        else:
            self.open[delivery.id] = delivery
        self._saved[delivery.id] = delivery.facts
        self.touch(delivery)

    def end(self, delivery: Delivery, ending: Ending, now: float) -> None:
        delivery.ending, delivery.ended = ending, now
        self._ended[delivery.id] = self.open.pop(delivery.id)
        self._recent.append(delivery)
        self.record(delivery, now)

    def record(self, delivery: Delivery, moment: float) -> None:
        """Put a delivery's present state into the audit trail."""
        self.touch(delivery)
        if self._journal:
            self._events.append(event_of(delivery, moment))

    def touch(self, delivery: Delivery, *, tell_again: bool = False) -> None:
        """Note that a delivery may have changed."""
        self._touched[delivery.id] = delivery
        if tell_again:
            self._told.pop(delivery.id, None)

    def unsaved(self) -> tuple[list[Delivery], list[Event]]:
        changed = [d for d in self._touched.values() if not d.ending or d.id in self._ended]
        return [d for d in changed if d.facts != self._saved.get(d.id)], self._events

    def news(self) -> list[DeliveryStatus]:
        """Return the statuses that have changed. What was unsaved must have been saved."""
        news = []
        for name, delivery in self._touched.items():
            status = delivery.status()
            if status.is_news_after(self._told.get(name)):
                news.append(status)
                self._told[name] = status
            self._saved[name] = delivery.facts
            if delivery.ending:
                del self._told[name], self._saved[name]
                if self._journal:
                    self._ended.pop(name, None)
        self._touched, self._events = {}, []
        return news

    def current(self, now: float) -> set[str]:
        recent = (d.id for d in self._recent if (d.ended or 0.0) >= now - RECENT_SECONDS)
        return {*recent, *self.open}


def event_of(delivery: Delivery, moment: float) -> Event:
    status, request = delivery.status(), delivery.request
    return Event(
        moment, request.id, request.destination, status.state.name, status.robot, status.reason
    )
