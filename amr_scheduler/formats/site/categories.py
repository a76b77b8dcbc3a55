"""Reads what a site carries, and what it keeps apart."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from amr_scheduler.hospital.site import Category


def read_categories(entries: Mapping[str, Mapping[str, Any]]) -> dict[str, Category]:
    apart = apart_from(entries)
    return {
        name: Category(entry.get("turnaround", math.inf), apart[name])
        for name, entry in entries.items()
    }


def apart_from(entries: Mapping[str, Mapping[str, Any]]) -> dict[str, frozenset[str]]:
    """Return it for each category, whichever of two names the other. Unknown names are left out."""
    apart: dict[str, set[str]] = {name: set() for name in entries}
    for name, entry in entries.items():
        for other in apart.keys() & (entry.get("apart_from") or ()):
            apart[name].add(other)
            apart[other].add(name)
    return {name: frozenset(others) for name, others in apart.items()}
