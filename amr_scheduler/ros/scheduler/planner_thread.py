"""Runs planning cycles off the executor's thread, so that they block no callback."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from threading import Event

from rclpy.node import Node

from amr_scheduler.fleet.fleet import Fleet
from amr_scheduler.fleet.plans.cycle import Proposal, propose
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search
from amr_scheduler.ros.scheduler.rest import Rest

# Publishing a large plan takes a while. Unless a rest this many times as long follows, a burst of
# requests is answered one for each cycle.
_REST = 3.0


class PlannerThread:
    """A STAT request stops the running search. It is inserted first, and improved on afterwards."""

    def __init__(
        self,
        node: Node,
        fleet: Fleet,
        search: Search,
        budget: Callable[[], Budget],
        on_done: Callable[[Proposal | None], None],
    ) -> None:
        """``on_done`` is a callback of the node. It gets the result of a whole search, or None."""
        self.is_due = False
        self._node, self._fleet, self._search = node, fleet, search
        self._budget, self._on_done = budget, on_done
        self._pool = ThreadPoolExecutor(1, "planner")
        self._done = node.create_guard_condition(self._collect)
        self._cycle: Future[Proposal] | None = None
        self._is_inserting = False
        self._rest = Rest(node, _REST, lambda: on_done(None))
        self._stop = Event()

    def attend(self, now: float) -> None:
        """Start a cycle, or stop one, if that is called for."""
        fleet = self._fleet
        if self._cycle:
            if fleet.needs_insertion and not self._is_inserting:
                self._stop.set()
        elif fleet.needs_insertion or ((self.is_due or fleet.needs_plan) and not self._rest.is_on):
            self.is_due = self._is_inserting = fleet.needs_insertion
            snapshot, budget = (
                fleet.snapshot(now),
                Budget(0) if self._is_inserting else self._budget(),
            )
            self._stop, self._search = (
                budget.stop,
                replace(self._search, seed=self._search.seed + 1),
            )
            self._cycle = self._pool.submit(propose, snapshot, budget, self._search)
            self._cycle.add_done_callback(lambda _: self._done.trigger())

    def close(self) -> None:
        self._stop.set()
        self._pool.shutdown()

    def _collect(self) -> None:
        if self._cycle is None or not self._cycle.done():
            return
        cycle, self._cycle = self._cycle, None
        # Publishing a stopped search's changes would only hold up the STAT request.
        is_stopped = self._stop.is_set()
        if error := cycle.exception():
            # The robots still have their sequences, and the next cycle may well succeed.
            self._node.get_logger().error("".join(traceback.format_exception(error)))
        elif not is_stopped:
            self._fleet.adopt(cycle.result())
        with self._rest.afterwards():
            self._on_done(None if error or is_stopped or self._is_inserting else cycle.result())
