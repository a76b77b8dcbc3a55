"""Every delivery that the scheduler knows, and what has changed about them."""

from __future__ import annotations

from collections import deque

from amr_scheduler.fleet.delivery import Delivery, DeliveryStatus, Ending

RECENT_SECONDS, RECENT_COUNT = 900.0, 200


class Ledger:
    def __init__(self) -> None:
        self.open: dict[str, Delivery] = {}
        self._ended: dict[str, Delivery] = {}
        self._recent: deque[Delivery] = deque(maxlen=RECENT_COUNT)
        self._touched: dict[str, Delivery] = {}
        self._told: dict[str, DeliveryStatus] = {}

    def find(self, name: str) -> Delivery | None:
        return self.open.get(name) or self._ended.get(name)

    def add(self, delivery: Delivery) -> None:
        self.open[delivery.id] = delivery
        self.touch(delivery)

    def end(self, delivery: Delivery, ending: Ending, now: float) -> None:
        delivery.ending, delivery.ended = ending, now
        self._ended[delivery.id] = self.open.pop(delivery.id)
        self._recent.append(delivery)
        self.touch(delivery)

    def touch(self, delivery: Delivery, *, tell_again: bool = False) -> None:
        """Note that a delivery may have changed."""
        self._touched[delivery.id] = delivery
        if tell_again:
            self._told.pop(delivery.id, None)

    def news(self) -> list[DeliveryStatus]:
        """Return the statuses that have changed since they were last returned."""
        news = []
        for name, delivery in self._touched.items():
            status = delivery.status()
            if status.is_news_after(self._told.get(name)):
                news.append(status)
                self._told[name] = status
            if delivery.ending:
                del self._told[name]
        self._touched.clear()
        return news

    def statuses(self, now: float) -> list[DeliveryStatus]:
        """Return the statuses of the recently ended deliveries, and of the open ones."""
        recent = (d for d in self._recent if (d.ended or 0.0) >= now - RECENT_SECONDS)
        return [delivery.status() for delivery in (*recent, *self.open.values())]
