"""The files that commands write beside their usual output."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from amr_scheduler.cli import common
from amr_scheduler.errors import InputError

if TYPE_CHECKING:
    from amr_scheduler.api import Demand
    from amr_scheduler.cli.inputs import Files

report_option = click.option(
    "--report", type=common.FILE, metavar="FILE.html", help="Also write a printable page."
)


def check(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse before the long work, and never write over what is read."""
    taken = [path for path in inputs if path]
    for path in filter(None, outputs):
        if any(_is_same(path, other) for other in taken):
            raise InputError(f"{path}: this command uses that file already; choose another name")
        if os.path.isdir(path):
            raise InputError(f"{path}: is a folder; name a file in it")
        if not os.path.isdir(path.parent):
            raise InputError(f"{path}: there is no folder {path.parent}; make it first")
        if not os.access(path if os.path.exists(path) else path.parent, os.W_OK):
            raise InputError(f"{path}: cannot be written; choose another place")
        taken.append(path)


def write(path: Path, pieces: Iterable[str]) -> None:
    try:
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            file.writelines(pieces)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from error
    common.tell(f"wrote {path}")


def sources(files: Files, demand: Demand) -> dict[str, str]:
    """Say what was read, and how. The folders are left out, as a report gets passed on."""
    named = {"Site file": files.site.name, "Request file": files.requests.name}
    notes = "; ".join(note.removeprefix(f"{files.requests}: ") for note in demand.notes)
    return named | ({"In reading it": notes} if notes else {})


def _is_same(path: Path, other: Path) -> bool:
    try:
        return path.samefile(other)
    except OSError:
        return os.path.abspath(path) == os.path.abspath(other)
