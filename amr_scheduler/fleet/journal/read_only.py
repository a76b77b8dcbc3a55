"""Opens a scheduler's journal without its lock, and changes nothing, so a scheduler may run."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from amr_scheduler.fleet.journal.journal import FORMAT
from amr_scheduler.storage import JournalError


@contextmanager
def read_only(path: Path) -> Iterator[sqlite3.Connection]:
    if not path.is_file():
        raise JournalError(f"journal {path} is not a file; check the path")
    # Beside a closed journal, even a reader would make files that the scheduler may not write.
    file = path.resolve()
    written, is_open = file.stat().st_mtime_ns, Path(f"{file}-wal").exists()
    mode = "mode=ro" if is_open else "immutable=1"
    try:
        with closing(sqlite3.connect(f"{file.as_uri()}?{mode}", uri=True)) as journal:
            if journal.execute("PRAGMA application_id").fetchone()[0] != FORMAT.application_id:
                raise JournalError(f"journal {path} is not {FORMAT.owner}'s; choose another file")
            if (version := journal.execute("PRAGMA user_version").fetchone()[0]) > FORMAT.version:
                raise JournalError(f"journal {path} has format {version}; upgrade amr_scheduler")
            yield journal
    except sqlite3.Error as error:
        raise JournalError(f"journal {path} cannot be read: {error}") from error
    if not is_open and file.stat().st_mtime_ns != written:
        raise JournalError(f"a scheduler opened journal {path} while it was read; try again")
