"""The SQLite files in which the scheduler and the executors keep their journals."""

from __future__ import annotations

import fcntl
import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import is_dataclass
from enum import Enum
from functools import cache
from pathlib import Path
from types import UnionType
from typing import Any, NamedTuple, TypeVar, get_args, get_origin, get_type_hints

from amr_scheduler.errors import InputError

Value = TypeVar("Value")


class JournalError(InputError):
    """A journal cannot be opened, read or written."""


class Format(NamedTuple):
    owner: str
    application_id: int
    version: int
    tables: str


class Database:
    """A file that one process at a time may write. A committed transaction survives a power cut."""

    def __init__(self, path: Path | None, layout: Format) -> None:
        """Without a path, it is a temporary file that ends with the process."""
        self._name = f"journal {path}" if path else "the temporary journal"
        self._lock = self._take_lock(path) if path else None
        with self.reading():
            self.connection = sqlite3.connect(path or "", isolation_level=None, timeout=1.0)
        try:
            with self.reading():
                self._prepare(layout)
        except JournalError:
            self.close()
            raise

    def close(self) -> None:
        self.connection.close()
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    @contextmanager
    def reading(self) -> Iterator[None]:
        try:
            yield
        except JournalError:
            raise
        except sqlite3.OperationalError as error:
            raise JournalError(f"{self._name} cannot be used: {error}") from error
        except (sqlite3.Error, ValueError, TypeError, KeyError, AttributeError) as error:
            raise self._damaged(str(error)) from error

    @contextmanager
    def transaction(self) -> Iterator[sqlite3.Connection]:
        try:
            self.connection.execute("BEGIN IMMEDIATE")
            yield self.connection
            self.connection.execute("COMMIT")
        except sqlite3.Error as error:
            raise JournalError(f"{self._name} cannot be written: {error}") from error
        finally:
            if self.connection.in_transaction:
                self.connection.execute("ROLLBACK")

    def _take_lock(self, path: Path) -> int:
        # Not SQLite's exclusive mode, which would also lock out whoever reads the audit trail.
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            lock = os.open(path, os.O_RDWR | os.O_CREAT | os.O_CLOEXEC, 0o640)
        except OSError as error:
            raise JournalError(f"{self._name} cannot be opened: {error.strerror}") from error
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as error:
            os.close(lock)
            raise JournalError(
                f"{self._name} is in use by another process; stop that, or choose another file"
            ) from error
        return lock

    def _prepare(self, layout: Format) -> None:
        def ask(query: str) -> Any:
            return self.connection.execute(query).fetchone()[0]

        is_new = not ask("PRAGMA application_id") and not ask("SELECT count(*) FROM sqlite_master")
        if is_new and self._lock is not None and os.fstat(self._lock).st_size == 1:
            raise self._damaged("it is cut short")  # SQLite reads one byte as an empty database.
        if not is_new:
            if ask("PRAGMA application_id") != layout.application_id:
                raise JournalError(f"{self._name} is not {layout.owner}'s; choose another file")
            if (version := ask("PRAGMA user_version")) != layout.version:
                raise JournalError(
                    f"{self._name} has format {version}, and this version reads format "
                    f"{layout.version}; upgrade amr_scheduler"
                )
            if (verdict := ask("PRAGMA quick_check(1)")) != "ok":
                raise self._damaged(" ".join(verdict.split()))
        self.connection.executescript("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;")
        if is_new:
            self.connection.executescript(
                f"BEGIN; {layout.tables} PRAGMA application_id = {layout.application_id}; "
                f"PRAGMA user_version = {layout.version}; COMMIT;"
            )

    def _damaged(self, cause: str) -> JournalError:
        return JournalError(
            f"{self._name} is damaged ({cause}); restore a backup, or move it away to start anew"
        )


def to_json(value: object) -> str:
    """Write dataclasses as objects, and named tuples as lists."""
    return json.dumps(value, default=_fields, separators=(",", ":"))


def _fields(value: Any) -> dict[str, Any]:
    return {name: getattr(value, name) for name in value.__dataclass_fields__}


def from_json(kind: type[Value], text: str) -> Value:
    """Read what ``to_json`` wrote. A field that the text lacks takes its default."""
    value: Value = _build(kind, json.loads(text))
    return value


def _build(kind: Any, plain: Any) -> Any:
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return None if plain is None else _build(arguments[0], plain)
    if origin is dict:
        return {key: _build(arguments[1], item) for key, item in plain.items()}
    if origin in (list, tuple):
        return origin(_build(arguments[0], item) for item in plain)
    if is_dataclass(kind) and isinstance(kind, type):
        return kind(**{name: _build(_hints(kind)[name], item) for name, item in plain.items()})
    if issubclass(kind, tuple):
        return kind(*map(_build, _hints(kind).values(), plain))
    return kind(plain) if issubclass(kind, Enum | float) else plain


@cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)
