"""Reads a site's standing orders."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from amr_scheduler.formats.times import time_of_day
from amr_scheduler.hospital.request import Request, why_unservable
from amr_scheduler.hospital.site import Priority, Round, Site
from amr_scheduler.hospital.travel import Travel

MAX_A_DAY = 5000
_DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def read_rounds(entries: Mapping[str, Mapping[str, Any]]) -> dict[str, Round]:
    return {
        name: Round(
            destinations=tuple(entry["destinations"]),
            at=tuple(sorted(time_of_day(text) or 0.0 for text in entry["at"])),
            days=frozenset(map(_DAYS.index, entry.get("days", _DAYS))),
            origin=entry.get("origin", ""),
            within=entry.get("within"),
            weight=entry.get("weight", 0.0),
            priority=Priority[entry.get("priority", "routine").upper()],
            category=entry.get("category", ""),
            slots=int(entry.get("slots", 1)),
        )
        for name, entry in entries.items()
    }


def unservable_rounds(site: Site) -> Iterator[tuple[str, str]]:
    """Yield the key and the cause for each, since nobody is there to read its refusal."""
    if not site.rounds:
        return
    if (count := sum(len(r.at) * len(r.destinations) for r in site.rounds.values())) > MAX_A_DAY:
        yield "rounds", f"together they may make at most {MAX_A_DAY:,} requests, not {count:,}"
        return
    travel = Travel(site)
    for name, standing in site.rounds.items():
        item = {key: getattr(standing, key) for key in ("origin", "weight", "category", "slots")}
        requests = (Request(name, destination, **item) for destination in standing.destinations)
        for reason in dict.fromkeys(why_unservable(request, travel, 0.0) for request in requests):
            if reason:
                yield f"rounds.{name}", reason
