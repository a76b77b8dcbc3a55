"""Tables for a terminal or a pipe."""

from __future__ import annotations

from collections.abc import Iterable

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_PIPE_WIDTH = 400


def table(*columns: str) -> Table:
    """Return an empty table. A column whose name starts with ``>`` is aligned to the right."""
    made = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for column in columns:
        made.add_column(
            column.lstrip(">"), justify="right" if column[:1] == ">" else "left", overflow="fold"
        )
    return made


def add_row(to: Table, cells: Iterable[object], style: str | None = None) -> None:
    # Text, so that a request called [red] is not taken for markup.
    to.add_row(*(Text(printable(str(cell))) for cell in cells), style=style)


def printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def console() -> Console:
    made = Console(highlight=False, markup=False, emoji=False)
    if not made.is_terminal:
        made.width = _PIPE_WIDTH
    return made


def percent(chance: float) -> str:
    """Write a probability, without rounding it up to a certainty."""
    return ">99.9%" if 0.999 < chance < 1 else f"{chance:.1%}"
