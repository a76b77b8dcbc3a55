"""Holds a trip with nothing due, while more is expected at the place where it loads.

It then leaves fuller, and meanwhile its robot is at hand for a STAT request.
"""

from __future__ import annotations

from collections.abc import Mapping

from amr_scheduler.hospital.site import Priority
from amr_scheduler.planning.site_problem import OpenRequest, SiteProblem
from amr_scheduler.planning.timetable import Load, Timetable
from amr_scheduler.values import changed

MARGIN = 300.0
"""Seconds that every stop must still have to spare, beyond chance, for what may come between."""
LEAST_EXPECTED = 2.0
"""Requests an hour at an origin that are worth waiting for."""
LONGEST = 3600.0
"""Seconds after an item is ready beyond which it is not held, however far off its deadline."""
FULL = 0.75
"""The share of a robot's weight or slots with which it leaves anyway."""
_CHANCE = 2.0
_WORTHWHILE = 30.0


def held(
    source: SiteProblem, table: Timetable, expected: Mapping[str, float], since: Mapping[str, float]
) -> list[OpenRequest] | None:
    """Return the requests with their first load put off, or None if it is not to be.

    ``since`` is when each has been waiting from.
    """
    problem, load = source.problem, next(iter(table.stops), None)
    if not isinstance(load, Load) or any(map(_is_pressing, source.requests)):
        return None
    if expected.get(source.waypoints[load.leg.target].name, 0.0) < LEAST_EXPECTED:
        return None
    robot, items = problem.robots[table.robot], list(map(problem.request, load.requests))
    is_heavy = sum(item.weight for item in items) >= FULL * robot.capacity
    if is_heavy or (robot.slots and sum(item.slots for item in items) >= FULL * robot.slots):
        return None
    arrivals = ((problem.request(drop.request), drop.leg.arrival) for drop in table.drops)
    spare = min(request.latest - at.mean - _CHANCE * at.sd for request, at in arrivals) - MARGIN
    names = {source.request(number).request.id for number in load.requests}
    loads = source.start + load.start.mean
    until = min(loads + spare, min(since[name] for name in names) + LONGEST)
    if until < loads + _WORTHWHILE:
        return None
    return [changed(r, retry=until) if r.request.id in names else r for r in source.requests]


def _is_pressing(item: OpenRequest) -> bool:
    return item.on_board or item.request.priority == Priority.STAT
