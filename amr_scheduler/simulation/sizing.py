"""Finds the smallest fleet that reaches a service level in simulation."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from statistics import fmean

from amr_scheduler.hospital.request import why_unservable
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.simulation.scenario import Scenario, Summary

# How many stops a trip is guessed to make, and how much of a day a robot to work.
_STOPS, _BUSY = 3.0, 0.7


@dataclass(frozen=True)
class Sizing:
    robots: int | None
    """None if no fleet that was tried reaches the level."""
    curve: dict[int, Summary]


def smallest_fleet(
    level: float, guess: int, most: int, simulate: Callable[[int], Summary]
) -> Sizing:
    """Search outwards from a guess, taking it that more robots are never worse.

    The curve includes the fleets one below and one above the answer.
    """
    curve: dict[int, Summary] = {}

    def share(robots: int) -> float:
        if robots not in curve:
            curve[robots] = simulate(robots)
        return curve[robots].mean("on_time")

    too_few, enough, robots, step = 0, most + 1, min(guess, most), 1
    while enough - too_few > 1:
        if share(robots) >= level:
            enough = robots
        elif (
            any(2 * fewer <= robots and share(fewer) >= share(robots) > 0 for fewer in curve)
            and enough > most
        ):
            break  # Twice the robots have gained nothing: what is late cannot be on time.
        else:
            too_few = robots
        if enough > most:
            robots = min(too_few + step, most)
        else:
            robots = (too_few + enough) // 2 if too_few else max(enough - step, 1)
        step *= 2
    if enough < most:
        share(enough + 1)
    return Sizing(enough if enough <= most else None, dict(sorted(curve.items())))


def first_guess(scenario: Scenario) -> int:
    """Estimate a fleet from the day's work. It only decides where the search begins."""
    site, start = scenario.site, scenario.start
    travel = Travel(site)
    requests = [r for r in scenario.requests if not why_unservable(r, travel, start)]
    if not requests:
        return 1
    ways = (travel.way(travel.depot, site.waypoint(request.destination)) for request in requests)
    out = fmean(sum(map(travel.off_peak_seconds, way)) for way in ways)
    each = site.service.mean + out + (out + site.load.mean) / _STOPS
    span = max(r.deadline(site, start) for r in requests) - min(r.ready or start for r in requests)
    return max(1, math.ceil(len(requests) * each / (_BUSY * max(span, 3600.0))))
