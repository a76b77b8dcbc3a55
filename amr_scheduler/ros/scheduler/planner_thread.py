"""Runs planning cycles off the executor's thread, so that they block no callback."""

from __future__ import annotations

import math
import time
import traceback
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from threading import Event

from rclpy.node import Node

from amr_scheduler.fleet.fleet import Fleet
from amr_scheduler.fleet.plans.cycle import Proposal, Snapshot, propose
from amr_scheduler.hospital.site import Priority
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search
from amr_scheduler.ros.scheduler.rest import Rest

# Publishing a large plan takes a while. Unless a rest this many times as long follows, a burst of
# requests is answered one for each cycle.
_REST = 3.0
_PATIENCE = 4.0
"""Seconds for which STAT requests may put off the other new ones, and the whole plan."""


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
        """``on_done`` is a callback of the node. It gets the result of a whole cycle, or None."""
        self.is_due = False
        self._node, self._fleet, self._search = node, fleet, search
        self._budget, self._on_done = budget, on_done
        self._pool = ThreadPoolExecutor(1, "planner")
        self._done = node.create_guard_condition(self._collect)
        self._cycle: Future[Proposal] | None = None
        self._is_inserting = self._is_whole = False
        self._unfinished = math.inf
        """When the first cycle since the last whole one began, in wall time."""
        self._rest = Rest(node, _REST, lambda: on_done(None))
        self._stop = Event()

    def attend(self, now: float) -> None:
        """Start a cycle, or stop one, if that is called for."""
        fleet = self._fleet
        if self._cycle:
            if fleet.needs_insertion and not self._is_inserting:
                self._stop.set()
        elif fleet.needs_insertion or ((self.is_due or fleet.needs_plan) and not self._rest.is_on):
            self._start(now)

    def close(self) -> None:
        self._stop.set()
        self._pool.shutdown()

    def _start(self, now: float) -> None:
        self.is_due = self._is_inserting = self._fleet.needs_insertion
        snapshot, budget, began = self._fleet.snapshot(now), self._budget(), time.monotonic()
        self._unfinished = min(self._unfinished, began)
        # A stream of STAT requests would stop every search.
        is_overdue = began + (budget.seconds or math.inf) - self._unfinished > _PATIENCE
        self._is_whole = is_overdue or not self._is_inserting
        if not self._is_whole:
            snapshot = _with_only_stat_new(snapshot)
        if self._is_inserting:
            budget = Budget(0)
        self._stop, self._search = budget.stop, replace(self._search, seed=self._search.seed + 1)
        self._cycle = self._pool.submit(propose, snapshot, budget, self._search)
        self._cycle.add_done_callback(lambda _: self._done.trigger())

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
        if is_whole := self._is_whole and not (error or is_stopped):
            self._unfinished = math.inf
        with self._rest.afterwards():
            self._on_done(cycle.result() if is_whole else None)


def _with_only_stat_new(snapshot: Snapshot) -> Snapshot:
    """Each other new request would change one more sequence, all of which are sent together."""
    planned = {name for trips in snapshot.assignment.values() for trip in trips for name in trip}
    kept = [
        item
        for item in snapshot.requests
        if item.request.id in planned or item.robot or item.request.priority == Priority.STAT
    ]
    return replace(snapshot, requests=kept)
