"""What is wrong with the fleet, for diagnostics and for people."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.life import Stage
from amr_scheduler.fleet.deliveries.status import LIKELY_LATE
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.traffic.moves import charger_key
from amr_scheduler.fleet.traffic.traffic import Traffic
from amr_scheduler.hospital.passages import passage_keys
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import DOCKS, DOORS, PICKUPS, ZONES, RobotState

SOON = 600.0
"""A request that has no estimate is at risk from this many seconds before its deadline."""
SLIP = 900.0
"""An estimate has kept slipping when it is this much later than the first, and too late."""
LONG_WAIT = 300.0
CLOCK_ERROR = 5.0
_NAMED = 10


class Level(IntEnum):
    OK = 0
    WARN = 1
    ERROR = 2


class Check(NamedTuple):
    subject: str
    level: Level
    message: str


def checks(
    robots: Mapping[str, FleetRobot], deliveries: Deliveries, traffic: Traffic, now: float
) -> Iterator[Check]:
    """Yield one check for each subject, whether or not it is in order."""
    yield from (_of_robot(robot, traffic, now) for robot in robots.values())
    yield from _of_building(traffic, now)
    every = deliveries.open.values()
    stranded = [d.id for d in every if d.is_stranded or d.stage == Stage.HELD]
    yield _listing("stranded items", Level.ERROR, stranded)
    at_risk = [
        d.id
        for d in every
        if not d.recall and d.on_time < LIKELY_LATE and (d.eta or d.deadline - now < SOON)
    ]
    yield _listing("requests likely to be late", Level.WARN, at_risk)
    slipping = [
        d.id for d in every if d.eta and d.eta - max(d.first_eta or d.eta, d.deadline - SLIP) > SLIP
    ]
    yield _listing("estimates that keep slipping", Level.WARN, slipping)
    not_back = [d.id for d in every if d.recall and (d.waits_for or now > d.deadline + SOON)]
    yield _listing("items that do not come back", Level.WARN, not_back)
    yield from _of_abilities(robots, traffic.ways.site, deliveries.has_had_pickups)


def of_journal(fault: str | None, ahead: Sequence[str]) -> Check:
    if fault or not ahead:
        return Check("journal", Level.ERROR if fault else Level.OK, fault or "is in order")
    return Check(
        "journal",
        Level.WARN,
        f"is older than the work of {', '.join(ahead[:_NAMED])}, as a backup is. Settle the "
        "stranded items, and ask the wards before you send any later request again",
    )


def _of_building(traffic: Traffic, now: float) -> Iterator[Check]:
    site, closures = traffic.ways.site, traffic.ways.closures
    troubles = {f"elevator {name}": closures.trouble_with(name, now) for name in site.elevators}
    troubles |= {key: closures.trouble_with(key, now) for key in passage_keys(site)}
    troubles |= {charger_key(n): traffic.chargers.trouble_with(n, now) for n in site.chargers}
    for subject, why in troubles.items():
        yield Check(subject, Level.WARN if why else Level.OK, why or "is in the plan")
    yield _listing(
        "closures", Level.WARN, [f"{n} {closures.why_ordered(n)}" for n in closures.orders]
    )
    if traffic.ways.is_on_fire:
        yield Check("fire alarm", Level.ERROR, "is on; the robots stand aside until it ends")
    else:
        yield Check("fire alarm", Level.OK, "is off")


def _of_abilities(
    robots: Mapping[str, FleetRobot], site: Site, has_pickups: bool
) -> Iterator[Check]:
    limits = {
        PICKUPS: (has_pickups, "carry only from the depot"),
        ZONES: (site.zones or site.doors, "get no work beyond a zone or a door"),
        DOORS: (site.doors, "get no work beyond a door"),
        DOCKS: (any(c.dock for c in site.chargers.values()), "use no charger with a dock"),
    }
    heard = [robot for robot in robots.values() if robot.contact.has_reported]
    for ability, (is_needed, limit) in limits.items():
        unable = [r.name for r in heard if is_needed and ability not in r.tracker.status.abilities]
        check = _listing(f"robots kept from {ability}", Level.WARN, unable)
        why = f": they {limit}, until their executors list the ability {ability!r}"
        if is_needed:
            yield check._replace(message=check.message + why * bool(unable))


def _of_robot(robot: FleetRobot, traffic: Traffic, now: float) -> Check:
    tracker, fitness, error = robot.tracker, robot.fitness, robot.contact.clock.error
    battery = None if robot.contact.is_lost else robot.charging.trouble
    trouble = (fitness.hindrance if fitness.is_stuck else battery) or fitness.hindrance
    if not trouble and tracker.status.held_up and (task := tracker.task):
        trouble = f"is held up on its way to {task.place}: {tracker.status.held_up:.300}"
    wait, since = (
        traffic.reservations.wait_of(robot.name),
        traffic.reservations.waiting_since(robot.name),
    )
    if not trouble and wait and since is not None and now - since >= LONG_WAIT:
        others = f", behind {', '.join(wait.behind[:_NAMED])}" if wait.behind else ""
        trouble = f"has waited over {LONG_WAIT / 60:g} minutes for {wait.key}{others}"
    if not trouble and tracker.last_failure and tracker.failures > 1:
        task, cause = tracker.last_failure
        trouble = (
            f"has failed {tracker.failures} tasks in a row, the last for {task.place}: {cause}"
        )
    if not trouble and abs(error) >= CLOCK_ERROR:
        side = "ahead of" if error > 0 else "behind"
        trouble = f"has a clock that is {abs(error):.0f} s {side} the scheduler's; synchronise them"
    if (warning := tracker.status.warning[:300]) not in (trouble or ""):
        trouble = f"{trouble}; {warning}" if trouble else f"warns: {warning}"
    is_down = robot.contact.is_lost or tracker.status.state == RobotState.FAULT
    is_down = is_down or tracker.mobility.is_immobile or battery is not None
    level = Level.OK if not trouble else Level.ERROR if is_down else Level.WARN
    return Check(f"robot {robot.name}", level, trouble or "is available")


def _listing(subject: str, level: Level, names: list[str]) -> Check:
    more = f" and {len(names) - _NAMED} more" if len(names) > _NAMED else ""
    return Check(subject, level if names else Level.OK, ", ".join(names[:_NAMED]) + more or "none")
