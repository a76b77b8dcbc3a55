"""The requests that a site's rounds come to. A time that the clocks skip or repeat counts once."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, timedelta
from hashlib import sha256

from amr_scheduler.hospital.names import MAX_NAME_LENGTH
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Site

_LONGEST_PART = (MAX_NAME_LENGTH - len("-20270301-0900-")) // 2


def round_requests(site: Site, begin: float, end: float) -> list[tuple[str, Request]]:
    """Return those that are ready from ``begin`` until before ``end``, each with its round."""
    first, last = site.local(begin).date(), site.local(end).date()
    # A skipped hour before midnight ends on the next day.
    days = [first + timedelta(n) for n in range(-1, (last - first).days + 1)]
    made = (
        (name, request)
        for name in site.rounds
        for day in days
        for request in _of_day(site, name, day, begin, end)
    )
    return sorted(made, key=lambda pair: pair[1].ready or 0.0)


def rounds_beside(site: Site, requests: Sequence[Request], start: float) -> list[Request]:
    """Return the rounds' requests from a planned start until the end of the last request's day.

    A day ends at midnight, or with the whole 24 hours from the start if that is sooner.
    """
    if not site.rounds:
        return []
    # A request with a wild date is refused later, and must not bring years of rounds before that.
    times = (t for r in requests for t in (r.ready, r.earliest) if t and t < start + 62 * DAY)
    last = max([start, *times])
    midnight = site.moment(site.local(last).date() + timedelta(1), 0.0)
    end = min(midnight, start + DAY * ((last - start) // DAY + 1))
    taken = {request.id for request in requests}
    return [request for _, request in round_requests(site, start, end) if request.id not in taken]


def is_round_id(site: Site, name: str) -> bool:
    """Tell whether a round's request has, or will have, an id of this form."""
    return any(re.match(rf"{re.escape(_part(r))}-\d{{8}}-\d{{4}}-", name) for r in site.rounds)


def _of_day(site: Site, name: str, day: date, begin: float, end: float) -> Iterator[Request]:
    standing = site.rounds[name]
    for at in standing.at if day.weekday() in standing.days else ():
        if not begin <= (ready := site.moment(day, at)) < end:
            continue
        # By the clock's face, so that the id stays the same whatever the clocks or their rules do.
        stamp = f"{day:%Y%m%d}-{at // 3600:02.0f}{at % 3600 // 60:02.0f}"
        for destination in standing.destinations:
            request = Request(
                id=f"{_part(name)}-{stamp}-{_part(destination)}",
                destination=destination,
                weight=standing.weight,
                ready=ready,
                priority=standing.priority,
                origin=standing.origin,
                category=standing.category,
                slots=standing.slots,
            )
            yield replace(request, latest=ready + standing.within) if standing.within else request


def _part(name: str) -> str:
    if len(name) <= _LONGEST_PART:
        return name
    return name[: _LONGEST_PART - 8] + sha256(name.encode()).hexdigest()[:8]
