"""Reads a journal's audit trail. It takes no lock and changes nothing, so a scheduler may run."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from amr_scheduler.fleet.deliveries.orders import OrderEntry
from amr_scheduler.fleet.journal.read_only import read_only


class AuditEvent(NamedTuple):
    """An entry, with what its request says. Users' programs rely on these names and their order."""

    time: float
    request: str
    destination: str
    state: str
    robot: str
    reason: str
    origin: str | None
    """Empty for the depot. Both are None if the request's record is lost."""
    category: str | None
    by: str


@contextmanager
def audit_trail(
    path: Path, requests: Collection[str], since: float, until: float
) -> Iterator[Iterator[AuditEvent]]:
    """Yield the events in the order of their recording: of these requests, or of all."""
    with read_only(path) as journal:
        author = "(SELECT author FROM authors WHERE event = events.rowid)"
        rows = journal.execute(
            "SELECT time, request, destination, lower(state), robot, reason, data, "
            f"{author if _has(journal, 'authors') else 'NULL'} "
            "FROM events LEFT JOIN deliveries ON id = request "
            "WHERE time >= ? AND time < ? ORDER BY events.rowid",
            (since, until),
        )
        yield (
            AuditEvent._make((*row, *_origin_and_category(data), by or ""))
            for *row, data, by in rows
            if not requests or row[1] in requests
        )


def orders_given(path: Path, since: float, until: float) -> list[OrderEntry]:
    """Return the closures, and the orders to robots."""
    with read_only(path) as journal:
        query = "SELECT * FROM orders WHERE time >= ? AND time < ? ORDER BY rowid"
        rows = journal.execute(query, (since, until)) if _has(journal, "orders") else []
        return list(map(OrderEntry._make, rows))


def _has(journal: sqlite3.Connection, table: str) -> bool:
    """A journal of release 1.0 lacks some."""
    return bool(journal.execute("SELECT 1 FROM sqlite_master WHERE name = ?", [table]).fetchone())


def _origin_and_category(data: str | None) -> tuple[str | None, str | None]:
    # Not by SQLite, which takes the NaN of a refused weight for broken JSON.
    try:
        request = json.loads(data or "")["request"]
        return request["origin"], request.get("category", "")
    except (ValueError, TypeError, KeyError):
        # The events of a damaged or missing record must stay readable.
        return None, None
