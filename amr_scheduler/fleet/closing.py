"""An operator's word that a zone, a door, an elevator or a place is closed, or open."""

from __future__ import annotations

from collections.abc import Mapping

from amr_scheduler.errors import did_you_mean
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.traffic.traffic import Traffic
from amr_scheduler.hospital.names import Names
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.request import MAX_DAYS_AHEAD


def set_closed(
    traffic: Traffic,
    robots: Mapping[str, FleetRobot],
    name: str,
    closed: bool,
    until: float | None,
    now: float,
) -> str | None:
    """Return any refusal."""
    site, closures = traffic.ways.site, traffic.ways.closures
    known = closures.closable
    name = Names(known).spelling(name)
    if name not in known:
        hint = did_you_mean(name[:80], known)
        return f"the site has no zone, door, elevator or place {name!r:.80}{hint}"
    if closed and until is not None and not now < until <= now + MAX_DAYS_AHEAD * DAY:
        return f"until must be after now, {site.local(now):%Y-%m-%d %H:%M}, and within a year"
    if closed:
        closures.order(name, until)
        return None
    key, was_ordered = closures.key_of(name), name in closures.orders
    closures.lift(name)
    # To end a closure of one's own is no word on the robots that may be in there.
    if not was_ordered:
        traffic.reservations.clear(key, now)
    robot = traffic.reservations.blocked_passages().get(key)
    if robot and not (was_ordered or robots[robot].contact.is_lost):
        return f"{robot} says that it is stuck in there; get it out first"
    return None
