"""Tables for a terminal or a pipe."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import zip_longest

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.style import Style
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


class LongTable:
    """Looks like ``table``, which takes seconds over thousands of rows. It wraps no cell."""

    def __init__(self, *columns: str) -> None:
        self._columns = columns
        self._rows: list[tuple[list[str], str | None]] = []

    def add_row(self, cells: Iterable[object], style: str | None = None) -> None:
        self._rows.append(([printable(str(cell)) for cell in cells], style))

    def add_section(self) -> None:
        if self._rows and self._rows[-1][0]:
            self._rows.append(([], None))

    def print_to(self, out: Console) -> None:
        """Print the rows under their header, or nothing if there are none."""
        if not self._rows:
            return
        header = [column.lstrip(">") for column in self._columns]
        columns = zip_longest(header, *(cells for cells, _ in self._rows), fillvalue="")
        widths = [max(map(cell_len, column)) for column in columns]
        rule = ("-" if out.options.ascii_only else "─") * (sum(widths) + 2 * len(widths) - 2)
        lines = [(self._line(header, widths), "bold"), (rule, None)]
        lines += [(self._line(cells, widths), style) for cells, style in self._rows]
        segments = (Segment(line, Style.parse(style or "none")) for line, style in lines)
        out.print(Segments(segments, new_lines=True), crop=False)

    def _line(self, cells: list[str], widths: list[int]) -> str:
        padded = []
        for cell, column, width in zip(cells, self._columns, widths, strict=False):
            gap = " " * (width - cell_len(cell))
            padded.append(gap + cell if column[:1] == ">" else cell + gap)
        return "  ".join(padded).rstrip()


def printable(text: str) -> str:
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else " " for c in text)


def console() -> Console:
    made = Console(highlight=False, markup=False, emoji=False)
    if not made.is_terminal:
        made.width = _PIPE_WIDTH
    return made


def origin_cell(origin: str) -> str:
    """Write a request's origin where the depot's name is not known."""
    return origin or "(depot)"


def percent(chance: float) -> str:
    """Write a probability, without rounding it up to a certainty."""
    return ">99.9%" if 0.999 < chance < 1 else f"{chance:.1%}"
