"""Gathers what is wrong with a file, so that all of it can be told at once."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal, NamedTuple

from amr_scheduler.errors import InputError

MAX_ERRORS = 1_000

_POSITION = re.compile(r"((?:line|row) \d+): (.*)", re.S)


class Finding(NamedTuple):
    severity: Literal["error", "warning", "note"]
    file: str
    where: str
    """A row, a line or a key; empty for the file as a whole."""
    message: str

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.where, self.message) if part)


class Findings:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.errors: list[Finding] = []
        self.remarks: list[Finding] = []

    def error(self, where: str, message: str) -> None:
        if len(self.errors) >= MAX_ERRORS:
            raise InputError(f"has more than {MAX_ERRORS:,} problems; mend these first")
        self.errors.append(Finding("error", str(self.path), where, message))

    def warn(self, where: str, message: str) -> None:
        self.remarks.append(Finding("warning", str(self.path), where, message))

    def note(self, where: str, message: str) -> None:
        self.remarks.append(Finding("note", str(self.path), where, message))

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Record an error after which the file cannot be read any further."""
        try:
            yield
        except InputError as error:
            message = str(error).removeprefix(f"{self.path}: ")
            placed = _POSITION.fullmatch(message)
            where, message = placed.groups() if placed else ("", message)
            self.errors.append(Finding("error", str(self.path), where, message))

    def summary(self) -> InputError:
        """Return the first error, and say where to find the others."""
        others = len(self.errors) - 1
        more = f" (and {others:,} more, which 'amr-scheduler check' lists)" if others else ""
        return InputError(f"{self.errors[0]}{more}")


def shown(text: str) -> str:
    """Quote a user's text for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")
