"""When a search stops."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from threading import Event


@dataclass
class Budget:
    """A search ends at the first limit that it reaches, and returns its best plan."""

    iterations: int | None = None
    seconds: float | None = None
    """Wall time from the creation of the budget."""
    stop: Event = field(default_factory=Event)
    """Ends the search from another thread or from a signal handler."""
    clock: Callable[[], float] = time.monotonic
    on_progress: Callable[[float], object] | None = None
    """Hears what share is spent, whenever the search asks."""

    def __post_init__(self) -> None:
        if self.iterations is None and self.seconds is None:
            raise ValueError("a budget needs a number of iterations, or of seconds")
        self._started = self.clock()

    @property
    def elapsed(self) -> float:
        return self.clock() - self._started

    @property
    def seconds_left(self) -> float:
        return math.inf if self.seconds is None else max(self.seconds - self.elapsed, 0.0)

    def is_spent(self, iterations: int) -> bool:
        if self.on_progress:
            by_count = iterations / self.iterations if self.iterations else 0.0
            by_clock = self.elapsed / self.seconds if self.seconds else 0.0
            self.on_progress(min(1.0, max(by_count, by_clock)))
        return (
            self.stop.is_set()
            or (self.iterations is not None and iterations >= self.iterations)
            or (self.seconds is not None and self.elapsed >= self.seconds)
        )
