"""Copies a scheduler's journal as it is at one moment, while the scheduler goes on writing."""

from __future__ import annotations

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from amr_scheduler.fleet.journal.journal import FORMAT
from amr_scheduler.fleet.journal.read_only import read_only
from amr_scheduler.storage import JournalError

# In an SQLite file's header.
_WRITE_MODE, _APPLICATION_ID = slice(18, 19), slice(68, 72)


def back_up(journal: Path, copy: Path) -> int:
    """Write one self-contained file, or none, and return how many requests it holds."""
    try:
        _require_replaceable(copy)
        with TemporaryDirectory(prefix=".backup-", dir=copy.parent) as folder:
            draft = Path(folder, "draft.db")
            requests = _write(journal, draft)
            draft.chmod(journal.stat().st_mode & 0o666 | 0o600)
            _sync(draft)
            draft.replace(copy)
        _sync(copy.parent)
    except OSError as error:
        raise JournalError(f"{copy}: cannot be written: {error.strerror}") from error
    return requests


def _require_replaceable(copy: Path) -> None:
    """Only an earlier backup is, so that swapped arguments cannot undo a day's work."""
    if Path(f"{copy}-wal").exists():
        raise JournalError(f"{copy}: is the name of a journal in use; choose another")
    if not copy.exists():
        return
    header = b""
    if copy.is_file():
        with copy.open("rb") as file:
            header = file.read(100)
    # A scheduler turns on the write-ahead log, which is mode 2, in every file that it opens.
    is_journal = int.from_bytes(header[_APPLICATION_ID], "big") == FORMAT.application_id
    if not is_journal or header[_WRITE_MODE] != b"\1":
        raise JournalError(f"{copy}: is there already, and is no backup; choose another name")


def _write(journal: Path, draft: Path) -> int:
    with read_only(journal) as source, closing(sqlite3.connect(draft)) as target:
        try:
            # In one step, which is one snapshot and holds up no writer.
            source.backup(target)
            target.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.OperationalError as error:
            raise JournalError(f"journal {journal} cannot be copied: {error}") from error
        if (verdict := target.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
            cause = " ".join(verdict.split())
            raise JournalError(f"journal {journal} is damaged ({cause}); no backup was written")
        return int(target.execute("SELECT count(*) FROM deliveries").fetchone()[0])


def _sync(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
