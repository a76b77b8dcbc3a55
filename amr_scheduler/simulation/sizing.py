"""Finds the smallest fleet that reaches a service level in simulation."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import count, islice
from statistics import fmean

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.request import why_unservable
from amr_scheduler.hospital.site import Site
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


def kinds_of(site: Site) -> dict[str, list[str]]:
    """Return the site's robots under the first of each kind, from the ablest kind to the least.

    Kinds differ in their capacity or, failing that, in how long they work on one charge.
    """
    if not site.robots:
        raise InputError("the site has no robot to copy; add one under 'robots'")
    alike: dict[tuple[float, float], list[str]] = {}
    for name, robot in site.robots.items():
        hours = robot.battery.hours if robot.battery else math.inf
        alike.setdefault((robot.capacity, hours), []).append(name)
    return {alike[ability][0]: alike[ability] for ability in sorted(alike, reverse=True)}


def with_fleet(site: Site, fleet: Mapping[str, int]) -> Site:
    """Return the site with so many robots of each kind."""
    kinds, robots = kinds_of(site), {}
    if len(kinds) == 1:
        return site.with_robots(sum(fleet.values()))
    for kind, number in fleet.items():
        added = (name for n in count(2) if (name := f"{kind}_{n}") not in site.robots)
        for name in [*kinds[kind], *islice(added, number)][:number]:
            bay = site.robots[name].bay if name in site.robots else None
            robots[name] = replace(site.robots[kind], namespace=name, bay=bay)
    return replace(site, robots=robots)


def humblest_mix(
    kinds: list[str], robots: int, is_enough: Callable[[dict[str, int]], bool]
) -> dict[str, int]:
    """Replace as many of the ablest kind as will do by each other one, the least able first."""
    ablest, *others = kinds
    fleet = {ablest: robots}
    for kind in reversed(others):
        most, too_many, before = 0, fleet.get(ablest, 0) + 1, fleet
        while too_many - most > 1:
            number = (most + too_many) // 2
            mixed = before | {ablest: before[ablest] - number, kind: number}
            if is_enough(mixed := {name: n for name, n in mixed.items() if n}):
                most, fleet = number, mixed
            else:
                too_many = number
    return fleet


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
