"""A site's floors from a building's levels. A ride takes its time by the floors that it passes."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from itertools import groupby, pairwise
from typing import Any

from amr_scheduler.formats.rmf.building import MAX_LEVELS
from amr_scheduler.formats.site.layout import STOREY
from amr_scheduler.formats.site.site_file import RIDE

_TWO_STOREYS = 1.75
"""A gap of this many usual storeys is taken for more than one."""
_GROUND = re.compile(r"gf?|eg|ground.*|lobby", re.I)
_NUMBERED = re.compile(r"(?P<below>-|b(?![a-z])|basement|ug)?\D*(?P<number>\d{1,3})\D*", re.I)


def floor_keys(
    levels: Mapping[str, float], used: Collection[str], notes: list[str]
) -> dict[str, Any]:
    """Return the site's ``floors``, ``elevations`` and, for tall storeys, ``travel``."""
    order = _bottom_to_top(levels)
    ends = [index for index, name in enumerate(order) if name in used]
    between = order[ends[0] : ends[-1] + 1]
    if len({levels[name] for name in used}) < len(used):
        elevations, storey = _assumed(levels, between), STOREY
        heights = ", ".join(f"{name} {height:g} m" for name, height in elevations.items())
        notes.append(f"assumed an order and elevations, since levels share theirs: {heights}")
    else:
        # A level without lanes at another's height is a copy or a wing, and is not passed.
        at_height = {levels[name]: name for name in (*between, *used)}
        elevations = {at_height[height]: height for height in sorted(at_height)}
        storey = max(STOREY, min((b - a for a, b in pairwise(sorted(at_height))), default=0))
        elevations = _with_undrawn(elevations, storey, levels)
    if passed := [name for name in elevations if name not in used]:
        notes.append(f"kept floors without lanes, since rides pass them: {', '.join(passed)}")
    if others := [name for name in order if name not in elevations]:
        notes.append(f"left out levels without lanes: {', '.join(others)}")
    keys: dict[str, Any] = {"floors": list(elevations), "elevations": elevations}
    if storey >= _TWO_STOREYS * STOREY:
        ride = {key: round(seconds * storey / STOREY, 2) for key, seconds in RIDE.items()}
        notes.append(f"assumed {ride['mean']:g} s a floor, since floors are {storey:g} m apart")
        keys["travel"] = {"ride": ride}
    return keys


def _bottom_to_top(levels: Mapping[str, float]) -> list[str]:
    order = []
    for _, group in groupby(sorted(levels, key=levels.__getitem__), levels.__getitem__):
        # The editor saves levels by the alphabet, which has L10 below L2, and B1 below B2.
        names = list(group)
        numbers = {name: number for name in names if (number := _number(name)) is not None}
        order += sorted(names, key=numbers.__getitem__) if len(numbers) == len(names) else names
    return order


def _number(name: str) -> int | None:
    if match := _NUMBERED.fullmatch(name):
        return int(match["number"]) * (-1 if match["below"] else 1)
    return 0 if _GROUND.fullmatch(name) else None


def _assumed(levels: Mapping[str, float], order: list[str]) -> dict[str, float]:
    elevations = {order[0]: levels[order[0]]}
    for below, name in pairwise(order):
        is_above = levels[name] > elevations[below]
        elevations[name] = levels[name] if is_above else elevations[below] + STOREY
    return elevations


def _with_undrawn(
    drawn: dict[str, float], storey: float, taken: Collection[str]
) -> dict[str, float]:
    """Fill the gaps in which a building must have storeys that nobody has drawn."""
    elevations = dict(drawn)
    for (name, low), (_, high) in pairwise(drawn.items()):
        count = int((high - low) / storey + 2 - _TWO_STOREYS)
        if len(elevations) + count - 1 <= MAX_LEVELS:
            added = {f"{name}+{n}": low + n * (high - low) / count for n in range(1, count)}
            elevations |= {new: round(at, 4) for new, at in added.items() if new not in taken}
    return dict(sorted(elevations.items(), key=lambda item: item[1]))
