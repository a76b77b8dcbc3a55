"""The scheduler's journal, which is also the audit trail. docs/operations.md has its tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.deliveries.orders import OrderEntry
from amr_scheduler.fleet.deliveries.register import AuditEntry
from amr_scheduler.fleet.journal.records import DeliveryRecord, RobotRecord
from amr_scheduler.fleet.learning.times import LearnedTimes
from amr_scheduler.storage import Database, Format, JournalError, from_json, to_json

FORMAT = Format(
    owner="a scheduler",
    application_id=0x414D5253,
    version=1,
    tables="""
        CREATE TABLE deliveries (id TEXT PRIMARY KEY, ended REAL, data TEXT NOT NULL);
        CREATE INDEX deliveries_by_end ON deliveries (ended);
        CREATE TABLE events (
            time REAL NOT NULL, request TEXT NOT NULL, destination TEXT NOT NULL,
            state TEXT NOT NULL, robot TEXT NOT NULL, reason TEXT NOT NULL
        );
        CREATE TABLE robots (name TEXT PRIMARY KEY, data TEXT NOT NULL);
        CREATE TABLE learned (id INTEGER PRIMARY KEY CHECK (id = 1), data TEXT NOT NULL);
    """,
)
# Made when it is opened, so that a journal of release 1.0 needs no migration, and a program that
# reads ``events`` finds the columns that it knows.
_ADDITIONS = (
    "TABLE IF NOT EXISTS closures (name TEXT, until REAL)",
    "TABLE IF NOT EXISTS authors (event INTEGER PRIMARY KEY, author TEXT NOT NULL)",
    "TABLE IF NOT EXISTS orders (time REAL, action TEXT, name TEXT, author TEXT)",
    "INDEX IF NOT EXISTS events_by_request ON events (request)",
)
_EVENTS = (
    "SELECT events.*, coalesce(author, '') FROM events LEFT JOIN authors ON event = events.rowid"
)

FIRE_ALARM = ""
"""Among the closures, where nothing of a site can have this name."""


@dataclass(frozen=True)
class Contents:
    deliveries: Sequence[Delivery] = ()
    events: Sequence[AuditEntry] = ()
    robots: Mapping[str, RobotRecord] = field(default_factory=dict)
    learned: LearnedTimes | None = None
    closures: Mapping[str, float | None] | None = None
    """What operators have closed, and until when. Among changes, None is no change."""
    orders: Sequence[OrderEntry] = ()


class Journal:
    """Every method raises ``JournalError`` if the file fails it."""

    def __init__(self, path: Path | None = None) -> None:
        self.database = Database(path, FORMAT)
        try:
            with self.database.transaction() as connection:
                for addition in _ADDITIONS:
                    connection.execute(f"CREATE {addition}")
        except JournalError:
            self.close()
            raise

    def close(self) -> None:
        self.database.close()

    def write(self, changes: Contents) -> None:
        """Write all of the changes, or none."""
        with self.database.transaction() as connection:
            connection.executemany(
                "INSERT INTO deliveries VALUES (?, ?, ?) "
                "ON CONFLICT (id) DO UPDATE SET ended = excluded.ended, data = excluded.data",
                [
                    (delivery.id, delivery.ended, to_json(DeliveryRecord.of(delivery)))
                    for delivery in changes.deliveries
                ],
            )
            for *event, by in changes.events:
                row = connection.execute("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?)", event)
                if by:
                    connection.execute("REPLACE INTO authors VALUES (?, ?)", (row.lastrowid, by))
            connection.executemany("INSERT INTO orders VALUES (?, ?, ?, ?)", changes.orders)
            connection.executemany(
                "REPLACE INTO robots VALUES (?, ?)",
                [(name, to_json(robot)) for name, robot in changes.robots.items()],
            )
            if changes.learned:
                connection.execute("REPLACE INTO learned VALUES (1, ?)", [to_json(changes.learned)])
            if changes.closures is not None:
                connection.execute("DELETE FROM closures")
                connection.executemany(
                    "INSERT INTO closures VALUES (?, ?)", changes.closures.items()
                )

    def read(self, ended_since: float) -> Contents:
        """Return what a scheduler resumes with: all but the audit trail and old deliveries."""
        query = self.database.connection.execute
        with self.database.reading():
            deliveries = query(
                "SELECT data FROM deliveries WHERE ended IS NULL OR ended >= ? ORDER BY rowid",
                [ended_since],
            )
            learned = query("SELECT data FROM learned").fetchone()
            return Contents(
                closures=dict(query("SELECT * FROM closures")),
                deliveries=[from_json(DeliveryRecord, data).delivery() for (data,) in deliveries],
                robots={
                    name: from_json(RobotRecord, data)
                    for name, data in query("SELECT * FROM robots")
                },
                learned=learned and from_json(LearnedTimes, learned[0]),
            )

    def find(self, name: str) -> Delivery | None:
        with self.database.reading():
            query = "SELECT data FROM deliveries WHERE id = ?"
            row = self.database.connection.execute(query, [name]).fetchone()
            return from_json(DeliveryRecord, row[0]).delivery() if row else None

    def ended_since(self, moment: float, skip: int, most: int) -> list[Delivery]:
        with self.database.reading():
            query = "SELECT data FROM deliveries WHERE ended >= ? ORDER BY ended LIMIT ? OFFSET ?"
            rows = self.database.connection.execute(query, [moment, most, skip])
            return [from_json(DeliveryRecord, data).delivery() for (data,) in rows]

    def events(self, request: str | None = None) -> list[AuditEntry]:
        """Return one request's, or all."""
        where, values = ("", []) if request is None else ("WHERE request = ?", [request])
        with self.database.reading():
            query = f"{_EVENTS} {where} ORDER BY events.rowid"
            rows = self.database.connection.execute(query, values)
            return [AuditEntry(*row) for row in rows]
