"""Finds the smallest fleet that reaches a service level in simulation."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import count, islice
from statistics import fmean
from typing import TypeVar

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.cargo import fits
from amr_scheduler.hospital.request import Request, why_unservable
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.simulation.figures import Summary
from amr_scheduler.simulation.scenario import Scenario

Result = TypeVar("Result")

# How many stops a trip is guessed to make, and how much of a day a robot to work.
_STOPS, _BUSY = 3.0, 0.7


@dataclass(frozen=True)
class Sizing:
    robots: int | None
    """None if no fleet that was tried reaches the level."""
    curve: dict[int, Summary]


def smallest_fleet(
    level: float, guess: int, most: int, simulate: Callable[[int], Summary], least: int = 1
) -> Sizing:
    """Search outwards from a guess, taking it that more robots are never worse.

    The curve includes the fleets one below and one above the answer.
    """
    curve: dict[int, Summary] = {}

    def share(robots: int) -> float:
        if robots not in curve:
            curve[robots] = simulate(robots)
        return curve[robots].mean("on_time")

    too_few, enough, robots, step = least - 1, most + 1, max(min(guess, most), least), 1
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
            robots = (too_few + enough) // 2 if too_few >= least else max(enough - step, least)
        step *= 2
    if enough < most:
        share(enough + 1)
    return Sizing(enough if enough <= most else None, dict(sorted(curve.items())))


def in_waves(
    simulate: Callable[[int, bool], Result], at_once: int, least: int, most: int
) -> Callable[[int], Result]:
    """Return a function that also simulates a fleet's neighbours, in case they are asked for.

    ``simulate`` is told whether the fleet is the one that is awaited.
    """
    results: dict[int, Result] = {}

    def result(robots: int) -> Result:
        if robots not in results:
            others = (n for n in range(least, most + 1) if n not in results and n != robots)
            near = sorted(others, key=lambda n: (abs(n - robots), n))[: at_once - 1]
            with ThreadPoolExecutor(at_once) as pool:
                waiting = pool.map(simulate, near, [False] * len(near))
                results[robots] = simulate(robots, True)
                results.update(zip(near, waiting, strict=True))
        return results[robots]

    return result


def kinds_of(site: Site) -> dict[str, list[str]]:
    """Return the site's robots under the first of each kind, from the ablest kind to the least.

    The ablest may carry the most categories. Then capacity, slots, hours and speed decide.
    """
    if not site.robots:
        raise InputError("the site has no robot to copy; add one under 'robots'")
    alike: dict[tuple[tuple[float, ...], str, tuple[str, ...]], list[str]] = {}
    for name, robot in site.robots.items():
        hours = robot.battery.hours if robot.battery else math.inf
        categories = math.inf if robot.carries is None else len(robot.carries)
        ability = categories, robot.capacity, robot.slots or math.inf, hours, robot.speed
        kind = ability, site.home(name).name, tuple(sorted(robot.carries or ()))
        alike.setdefault(kind, []).append(name)
    ranked = sorted(alike, key=lambda kind: kind[0], reverse=True)
    return {alike[kind][0]: alike[kind] for kind in ranked}


def needed_kinds(site: Site, requests: Sequence[Request]) -> dict[str, int]:
    """Return few and able kinds that carry all that any can, each with its number of requests."""
    kinds, left, needed = kinds_of(site), list(requests), dict[str, int]()
    while True:
        takes = {kind: sum(fits(site, site.robots[kind], r) for r in left) for kind in kinds}
        kind = max(takes, key=takes.__getitem__)
        if not takes[kind]:
            return needed or {kind: 1}
        needed[kind] = takes[kind]
        left = [request for request in left if not fits(site, site.robots[kind], request)]


def shared_out(needed: Mapping[str, int], robots: int) -> dict[str, int]:
    """Return a fleet with one of each kind, and the rest in proportion to their requests."""
    fleet = dict.fromkeys(needed, 1)
    for _ in range(robots - len(fleet)):
        fleet[max(fleet, key=lambda kind: needed[kind] / fleet[kind])] += 1
    return fleet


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
    kinds: list[str], fleet: dict[str, int], is_enough: Callable[[dict[str, int]], bool]
) -> dict[str, int]:
    """Replace as many of a fleet's first kind as will do by each other one, the least first."""
    for kind in list(fleet) if len(fleet) > 1 else ():
        # Requests are a rough measure of work, so a kind may have got robots that it does not need.
        while fleet[kind] > 1 and is_enough(fewer := fleet | {kind: fleet[kind] - 1}):
            fleet = fewer
    ablest = next(iter(fleet))
    for kind in [kind for kind in reversed(kinds) if kind not in fleet]:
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
    ends = (map(site.waypoint, (r.origin_in(site), r.destination)) for r in requests)
    out = fmean(travel.seconds_along(travel.way(*pair)) for pair in ends)
    each = site.service.mean + out + (out + site.load.mean) / _STOPS
    span = max(r.deadline(site, start) for r in requests) - min(r.ready or start for r in requests)
    return max(1, math.ceil(len(requests) * each / (_BUSY * max(span, 3600.0))))
