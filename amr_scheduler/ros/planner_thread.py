"""Runs planning cycles off the executor's thread, so that they block no callback."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event

from rclpy.node import Node

from amr_scheduler.fleet.cycle import Proposal, Snapshot, propose
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search


class PlannerThread:
    def __init__(self, node: Node, on_done: Callable[[Proposal | None], None]) -> None:
        """``on_done`` runs as one of the node's callbacks; None means that the cycle failed."""
        self._node, self._on_done = node, on_done
        self._pool = ThreadPoolExecutor(1, "planner")
        self._done = node.create_guard_condition(self._collect)
        self._cycle: Future[Proposal] | None = None
        self._stop = Event()

    @property
    def is_busy(self) -> bool:
        return self._cycle is not None

    def start(self, snapshot: Snapshot, budget: Budget, search: Search) -> None:
        self._stop = budget.stop
        self._cycle = self._pool.submit(propose, snapshot, budget, search)
        self._cycle.add_done_callback(lambda _: self._done.trigger())

    def close(self) -> None:
        self._stop.set()
        self._pool.shutdown()

    def _collect(self) -> None:
        if self._cycle is None or not self._cycle.done():
            return
        cycle, self._cycle = self._cycle, None
        if error := cycle.exception():
            # The robots still have their sequences, and the next cycle may well succeed.
            self._node.get_logger().error("".join(traceback.format_exception(error)))
        self._on_done(None if error else cycle.result())
