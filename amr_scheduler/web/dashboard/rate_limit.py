"""Keeps callers to a rate."""

from __future__ import annotations

import math
from collections.abc import Hashable

_MOST_CLIENTS = 16_384


class RateLimit:
    """Allows each client a burst, and then so many a second."""

    def __init__(self, per_second: float, burst: int) -> None:
        self._per_second, self._burst = per_second, burst
        self._left: dict[Hashable, tuple[float, float]] = {}

    def wait(self, client: Hashable, now: float) -> int:
        """Return the whole seconds until a client may call, which is 0 if it may now."""
        return max(0, math.ceil((1 - self._add(client, now, 0)) / self._per_second))

    def allows(self, client: Hashable, now: float) -> bool:
        """Count a call, if it is allowed."""
        if is_allowed := not self.wait(client, now):
            self._add(client, now, -1)
        return is_allowed

    def refund(self, client: Hashable, now: float) -> None:
        self._add(client, now, 1)

    def _add(self, client: Hashable, now: float, calls: int) -> float:
        left, then = self._left.pop(client, (self._burst, now))
        left = min(self._burst, left + (now - then) * self._per_second) + calls
        self._left[client] = left, now
        if len(self._left) > _MOST_CLIENTS:
            del self._left[next(iter(self._left))]
        return left
