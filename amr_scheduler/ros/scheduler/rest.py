"""Keeps one kind of work from taking all of a node's time."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rclpy.clock import Clock, ClockType
from rclpy.node import Node


class Rest:
    def __init__(
        self, node: Node, factor: float, on_end: Callable[[], None], grace: float = 0.0
    ) -> None:
        """Work earns ``factor`` times its wall time of rest, taken once it exceeds ``grace``."""
        self.is_on = False
        self._factor, self._on_end, self._grace = factor, on_end, grace
        self._rested = 0.0
        self._timer = node.create_timer(
            1.0, self._end, clock=Clock(clock_type=ClockType.STEADY_TIME), autostart=False
        )

    @contextmanager
    def afterwards(self) -> Iterator[None]:
        """The rest is on during the work too. If one is taken, ``on_end`` is called after it."""
        began, self.is_on = time.monotonic(), True
        yield
        now = time.monotonic()
        self._rested = max(self._rested, began) + (1 + self._factor) * (now - began)
        self.is_on = self._rested - now >= self._grace
        if self.is_on:
            self._timer.timer_period_ns = int(1e9 * (self._rested - now)) + 1
            self._timer.reset()

    def _end(self) -> None:
        self._timer.cancel()
        self.is_on = False
        self._on_end()
