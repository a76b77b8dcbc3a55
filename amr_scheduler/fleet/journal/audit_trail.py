"""Reads a journal's audit trail. It takes no lock and changes nothing, so a scheduler may run."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path

from amr_scheduler.fleet.deliveries.register import AuditEntry
from amr_scheduler.fleet.journal.read_only import read_only


@contextmanager
def audit_trail(
    path: Path, requests: Collection[str], since: float, until: float
) -> Iterator[Iterator[AuditEntry]]:
    """Yield the events in the order of their recording: of these requests, or of all."""
    with read_only(path) as journal:
        rows = journal.execute(
            "SELECT time, request, destination, state, robot, reason FROM events "
            "WHERE time >= ? AND time < ? ORDER BY rowid",
            (since, until),
        )
        events = (AuditEntry(*row) for row in rows if not requests or row[1] in requests)
        yield (event._replace(state=event.state.lower()) for event in events)
