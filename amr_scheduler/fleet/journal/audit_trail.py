"""Reads a journal's audit trail. It takes no lock and changes nothing, so a scheduler may run."""

from __future__ import annotations

import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from amr_scheduler.fleet.deliveries.register import AuditEntry
from amr_scheduler.fleet.journal.journal import FORMAT
from amr_scheduler.storage import JournalError


@contextmanager
def audit_trail(
    path: Path, requests: Collection[str], since: float, until: float
) -> Iterator[Iterator[AuditEntry]]:
    """Yield the events in the order of their recording: of these requests, or of all."""
    if not path.is_file():
        raise JournalError(f"journal {path} is not a file; check the path")
    # Beside a closed journal, even a reader would make files that the scheduler may not write.
    file = path.resolve()
    mode = "mode=ro" if Path(f"{file}-wal").exists() else "immutable=1"
    try:
        with closing(sqlite3.connect(f"{file.as_uri()}?{mode}", uri=True)) as journal:
            if journal.execute("PRAGMA application_id").fetchone()[0] != FORMAT.application_id:
                raise JournalError(f"journal {path} is not {FORMAT.owner}'s; choose another file")
            if (version := journal.execute("PRAGMA user_version").fetchone()[0]) > FORMAT.version:
                raise JournalError(f"journal {path} has format {version}; upgrade amr_scheduler")
            rows = journal.execute(
                "SELECT time, request, destination, state, robot, reason FROM events "
                "WHERE time >= ? AND time < ? ORDER BY rowid",
                (since, until),
            )
            events = (AuditEntry(*row) for row in rows if not requests or row[1] in requests)
            yield (event._replace(state=event.state.lower()) for event in events)
    except sqlite3.Error as error:
        raise JournalError(f"journal {path} cannot be read: {error}") from error
