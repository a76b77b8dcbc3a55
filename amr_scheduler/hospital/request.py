"""Delivery requests, and why one cannot be served."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from uuid import uuid4

from amr_scheduler.errors import did_you_mean
from amr_scheduler.hospital.cargo import fits, may_carry
from amr_scheduler.hospital.names import MAX_NAME_LENGTH, Names
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.site import Priority, Site
from amr_scheduler.hospital.travel import Travel

MAX_DAYS_AHEAD, MAX_DAYS_AGO = 366, 31
MAX_SLOTS = 1_000


@dataclass(frozen=True)
class Request:
    """A request as it was made: times are POSIX seconds, and None asks for the default."""

    id: str
    destination: str
    weight: float = 0.0
    ready: float | None = None
    earliest: float | None = None
    latest: float | None = None
    service: float | None = None
    priority: int = Priority.ROUTINE
    origin: str = ""
    """Empty for the depot."""
    category: str = ""
    slots: int = 1
    """The compartments that it fills."""

    @property
    def priority_name(self) -> str:
        """Empty for a priority that does not exist, as a rejected request may have."""
        return Priority(self.priority).name.lower() if self.priority in list(Priority) else ""

    def deadline(self, site: Site, received: float) -> float:
        """Return ``latest``, or else the end of its priority's turnaround or its category's."""
        if self.latest is not None:
            return self.latest
        ready = received if self.ready is None else self.ready
        begins = ready if self.earliest is None else max(ready, self.earliest)
        deadline = begins + site.priorities[Priority(self.priority)].turnaround
        category = site.categories.get(self.category)
        return min(deadline, max(begins, ready + category.turnaround)) if category else deadline

    def origin_in(self, site: Site) -> str:
        return self.origin or site.depot

    def spelled_as(self, places: Names, categories: Names) -> Request:
        """Return the request with the site's own names."""
        destination, origin = places.spelling(self.destination), places.spelling(self.origin)
        category = categories.spelling(self.category)
        return replace(self, destination=destination, origin=origin, category=category)

    def repeats(self, other: Request) -> bool:
        """Tell whether both say the same, which ``==`` denies when a number is NaN."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return all(a == b or (a != a and b != b) for a, b in pairs)


def new_id() -> str:
    return f"rq-{uuid4().hex[:12]}"


def why_unservable(request: Request, travel: Travel, now: float) -> str | None:
    """Return the reason for which no plan can serve a request, or None if one can."""
    return next(reasons_unservable(request, travel, now), None)


def reasons_unservable(request: Request, travel: Travel, now: float) -> Iterator[str]:
    """Yield what is wrong with a request's places, with its item and with its times."""
    if reason := _fault_in_places(request, travel):
        yield reason
    if reason := _fault_in_item(request, travel.site):
        yield reason
    if reason := _fault_in_times(request, travel.site, now):
        yield reason


def fault_in_destination(destination: str, places: Collection[str]) -> str | None:
    if not destination:
        return "it has no destination"
    if destination not in places:
        return f"unknown destination {destination!r}{did_you_mean(destination, places)}"
    return None


def fault_in_origin(origin: str, places: Collection[str]) -> str | None:
    if origin and origin not in places:
        return f"unknown origin {origin!r}{did_you_mean(origin, places)}"
    return None


def _fault_in_places(request: Request, travel: Travel) -> str | None:
    site, destination = travel.site, request.destination
    if max(len(request.id), len(destination), len(request.origin)) > MAX_NAME_LENGTH:
        return f"the id, origin and destination may have at most {MAX_NAME_LENGTH} characters"
    if reason := fault_in_origin(request.origin, site.places):
        return reason
    if reason := fault_in_destination(destination, site.places):
        return reason
    if destination == (origin := request.origin_in(site)):
        what = "its origin" if request.origin else "the depot"
        return f"destination {destination!r} is {what}, where the item already is"
    if reason := why_cut_off(origin, travel):
        return f"its origin cannot be reached: {reason}"
    return why_cut_off(destination, travel)


def why_cut_off(place: str, travel: Travel) -> str | None:
    """Return why a robot cannot go to a place and come back, or None if it can."""
    waypoint = travel.site.waypoint(place)
    if waypoint in travel.reachable:
        return None
    if waypoint in travel.dead_ends:
        return f"no way leads back from {place!r} to the depot, as it is in a one-way dead end"
    if any(at.floor == waypoint.floor for at in (*travel.reachable, *travel.dead_ends)):
        return f"no corridor leads to {place!r} on floor {waypoint.floor}"
    return f"no elevator leads from the depot to floor {waypoint.floor}, where {place!r} is"


def _fault_in_item(request: Request, site: Site) -> str | None:
    category, slots = request.category, request.slots
    if not request.weight >= 0:
        return f"weight must be a number of kilograms, 0 or more, not {request.weight:g}"
    if slots not in range(MAX_SLOTS + 1):
        return f"slots must be a whole number from 0 to {MAX_SLOTS:,}, not {slots!r:.40}"
    if category and category not in site.categories:
        hint = did_you_mean(category[:80], site.categories)
        advice = hint if site.categories else "; the site file has no 'categories'"
        return f"unknown category {category[:80]!r}{advice}"
    if reason := _why_no_robot(request, site):
        return reason
    if request.priority not in site.priorities:
        return f"priority must be 0 (routine), 1 (urgent) or 2 (STAT), not {request.priority}"
    return None


def _why_no_robot(request: Request, site: Site) -> str | None:
    category, weight = request.category, request.weight
    robots = [robot for robot in site.robots.values() if may_carry(robot, category)]
    if any(fits(site, robot, request) for robot in robots):
        return None
    if not site.robots:
        return "the site has no robots"
    if not robots:
        what = f"category {category!r}" if category else "an item without a category"
        return f"no robot may carry {what}"
    those = "" if len(robots) == len(site.robots) else ", of the robots that may carry it"
    if weight > (capacity := max(robot.capacity for robot in robots)):
        return f"weight {weight:g} kg is above the largest capacity, {capacity:g} kg{those}"
    most = max(robot.slots or 0 for robot in robots if robot.capacity >= weight)
    return f"it needs {request.slots} slots, and no robot that can carry it has more than {most}"


def _fault_in_times(request: Request, site: Site, now: float) -> str | None:
    if request.service is not None and not 0 <= request.service <= DAY:
        return f"service must be between 0 and {DAY:g} seconds, not {request.service:g}"
    earliest = -math.inf if request.earliest is None else request.earliest
    if request.latest is not None and request.latest < earliest:
        ends, begins = (f"{site.local(t):%Y-%m-%d %H:%M:%S}" for t in (request.latest, earliest))
        return f"the window ends (latest {ends}) before it begins (earliest {begins})"
    for name in ("ready", "earliest", "latest"):
        moment = getattr(request, name)
        if moment is not None and not -MAX_DAYS_AGO * DAY <= moment - now <= MAX_DAYS_AHEAD * DAY:
            return (
                f"{name} is {site.local(moment):%Y-%m-%d %H:%M}, and it is now "
                f"{site.local(now):%Y-%m-%d %H:%M}; is that time from another clock?"
            )
    return None
