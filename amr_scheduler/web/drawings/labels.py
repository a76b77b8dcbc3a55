"""Finds room for the names on a floor's drawing."""

from __future__ import annotations

import math
from itertools import product
from typing import NamedTuple

Point = tuple[float, float]

_CELL = 3.0
_LETTER, _LINE = 6.2, 11.0
_GAP = 10.0
_LONGEST = 26


class Label(NamedTuple):
    x: float
    y: float
    """Of the text's centre."""
    text: str


class Labeller:
    """A label covers no mark or other label, and a corridor only where it must."""

    def __init__(self, width: float, height: float) -> None:
        self._width, self._height = width, height
        self._taken: set[tuple[int, int]] = set()
        self._corridors: set[tuple[int, int]] = set()

    def keep_clear(self, point: Point) -> None:
        self._taken |= _cells(*point, 6, 6)

    def avoid(self, a: Point, b: Point) -> None:
        steps = math.ceil(math.dist(a, b) / _CELL) + 1
        for n in range(steps + 1):
            x, y = (p + (q - p) * n / steps for p, q in zip(a, b, strict=True))
            self._corridors |= _cells(x, y, 2, 2)

    def place(self, point: Point, name: str) -> Label | None:
        text = name if len(name) <= _LONGEST else name[: _LONGEST - 1] + "…"
        across, up = _LETTER * len(text) / 2, _LINE / 2
        aside, over = across + _GAP, up + _GAP
        spots = [(0.0, -over), (0.0, over), (aside, 0.0), (-aside, 0.0)]
        spots += product((across - 6, 6 - across), (-over, over))
        for may_cross, (dx, dy) in product((False, True), spots):
            x = min(max(point[0] + dx, across + 5), self._width - across - 5)
            y = point[1] + dy
            cells = _cells(x, y, across, up)
            is_free = cells.isdisjoint(self._taken) and up <= y <= self._height - up
            if is_free and (may_cross or cells.isdisjoint(self._corridors)):
                self._taken |= cells
                return Label(round(x, 1), round(y, 1), text)
        return None


def _cells(x: float, y: float, across: float, up: float) -> set[tuple[int, int]]:
    columns = range(int((x - across) // _CELL), int((x + across) // _CELL) + 1)
    return set(product(columns, range(int((y - up) // _CELL), int((y + up) // _CELL) + 1)))
