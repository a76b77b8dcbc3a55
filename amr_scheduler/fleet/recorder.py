"""Writes the fleet's changes to its journal, if it has one. A failed write is tried again."""

from __future__ import annotations

from amr_scheduler.fleet.delivery import Delivery
from amr_scheduler.fleet.journal import Contents, Journal
from amr_scheduler.fleet.ledger import event_of
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.storage import JournalError


class Recorder:
    def __init__(self, state: FleetState, journal: Journal | None) -> None:
        self.fault: str | None = None
        """Why the last write failed."""
        self._state, self._journal = state, journal
        self._facts: dict[str, object] = {}
        self._observations = 0

    def add(self, delivery: Delivery, now: float) -> bool:
        """Write a new delivery on its own, and tell whether that worked."""
        return self._write(Contents([delivery], [event_of(delivery, now)]))

    def save(self) -> bool:
        """Write all that has changed, and tell whether it may now be published."""
        state, conditions = self._state, self._state.conditions
        if self._journal:
            robots = {
                name: state.robots[name].saved(bool(state.grants.granted_to(name)))
                for name in state.unsaved
            }
            facts = {name: robot.facts for name, robot in robots.items()}
            changes = Contents(
                *state.ledger.unsaved(),
                {
                    name: robot
                    for name, robot in robots.items()
                    if facts[name] != self._facts.get(name)
                },
                conditions.learned if conditions.applied > self._observations else None,
            )
            if any(vars(changes).values()) and not self._write(changes):
                return False
            self._facts |= facts
            self._observations = conditions.applied
        state.unsaved.clear()
        return True

    def _write(self, changes: Contents) -> bool:
        try:
            if self._journal:
                self._journal.write(changes)
        except JournalError as error:
            self.fault = str(error)
            return False
        self.fault = None
        return True
