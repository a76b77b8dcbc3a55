"""Keeps one kind of work from taking all of a node's time."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rclpy.clock import Clock, ClockType
from rclpy.node import Node


class Rest:
    def __init__(self, node: Node, factor: float, on_end: Callable[[], None]) -> None:
        """A rest lasts ``factor`` times as long as the work before it, in wall time."""
        self.is_on = False
        self._factor, self._on_end = factor, on_end
        self._timer = node.create_timer(
            1.0, self._end, clock=Clock(clock_type=ClockType.STEADY_TIME), autostart=False
        )

    @contextmanager
    def afterwards(self) -> Iterator[None]:
        """The rest is on from the start of the work, and ``on_end`` is called when it is over."""
        began, self.is_on = time.monotonic(), True
        yield
        self._timer.timer_period_ns = int(1e9 * self._factor * (time.monotonic() - began)) + 1
        self._timer.reset()

    def _end(self) -> None:
        self._timer.cancel()
        self.is_on = False
        self._on_end()
