"""The public API. The commands call it too.

Whatever a release has here keeps working in every later one, so add to it with care.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from functools import partial
from threading import Event
from typing import Any, Literal

from amr_scheduler.errors import InputError
from amr_scheduler.fleet.learning.demand import arrivals_of
from amr_scheduler.fleet.plans.day_plan import plan_day
from amr_scheduler.formats.requests.request_file import Demand, load_requests
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.names import Names
from amr_scheduler.hospital.request import Request, why_unservable
from amr_scheduler.hospital.rounds import rounds_beside
from amr_scheduler.hospital.site import Priority, Site
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.search import DAY_ITERATIONS, Search
from amr_scheduler.results import FleetSize, Plan, Simulation, Stop, plan_of, simulation_of
from amr_scheduler.simulation import policies
from amr_scheduler.simulation import scenario as scenarios
from amr_scheduler.simulation.figures import Summary
from amr_scheduler.simulation.sizing import (
    first_guess,
    humblest_mix,
    in_waves,
    kinds_of,
    needed_kinds,
    shared_out,
    smallest_fleet,
    with_fleet,
)
from amr_scheduler.simulation.world.delays import slowed

__all__ = [
    "Demand",
    "FleetSize",
    "InputError",
    "Plan",
    "Priority",
    "Request",
    "Simulation",
    "Site",
    "Stop",
    "load_requests",
    "load_site",
    "plan",
    "simulate",
    "size",
]

_DAYS = 3
Progress = Callable[[str, float], object]
"""Hears what is being done, and what share of it is done. It is called often."""


def plan(
    site: Site,
    demand: Demand,
    *,
    service_level: float = 0.0,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    stop: Event | None = None,
    progress: Progress | None = None,
) -> Plan:
    """Plan a day that is known in advance. A request that cannot be served is left out, by name.

    Parameters
    ----------
    service_level
        The on-time probability that every request should reach.
    time_limit, iterations
        The search ends at the first of them; with neither, after its usual iterations.
    seed, threads
        With the same iterations, they give the same plan.
    stop
        Once it is set, the search ends with its best plan.
    """
    _require_within(0, 1, service_level=service_level)
    _require_within(0, math.inf, time_limit=time_limit, iterations=iterations, seed=seed)
    _require_within(1, 256, threads=threads)
    search = Search(seed=seed, threads=threads)
    budget = search.budget(iterations, time_limit, stop or Event())
    budget.on_progress = partial(progress, "Planning") if progress else None
    requests = _requests(demand, site)
    return plan_of(plan_day(site, requests, demand.start, budget, search, service_level), site)


def simulate(
    site: Site,
    demand: Demand,
    *,
    days: int = _DAYS,
    policy: Literal["planner", "greedy", "dispatch", "batch", "hindsight"] = "planner",
    delays: Literal["normal", "lognormal"] = "normal",
    world: Site | None = None,
    slowdown: float = 1.0,
    faults: int = 0,
    learning: bool = True,
    learning_days: int = 0,
    history: Sequence[Demand] = (),
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    threads: int = 1,
    progress: Progress | None = None,
) -> Simulation:
    """Live a day ``days`` times under random delays. Requests become known when they are ready.

    Parameters
    ----------
    delays
        Lognormal delays have the same mean and variance, and a long tail.
    world, slowdown
        The same building with its true times, and a factor on them. The scheduler knows neither.
    faults
        Random faults a day.
    learning, learning_days
        Whether the scheduler learns as it goes, and times from how many uncounted days beforehand.
    history
        Past days, from which the planner learns what to expect.
    time_limit, iterations
        Of each planning cycle. A run that reaches the time limit does not repeat.
    threads
        Days that are lived at once, each in a process. It changes no result.
    """
    _require_one_of(policies.NAMES, policy=policy)
    _require_one_of(("normal", "lognormal"), delays=delays)
    _require_within(1, 10_000, days=days)
    _require_within(1, 256, threads=threads)
    _require_within(0.1, 10, slowdown=slowdown)
    _require_within(0, 10_000, faults=faults, learning_days=learning_days)
    _require_within(0, math.inf, time_limit=time_limit, iterations=iterations, seed=seed)
    if world and (world.positions(), world.depot) != (site.positions(), site.depot):
        raise InputError(
            "world: its depot, places, junctions and elevators differ from the site's; "
            "copy the site file, and change only times and corridors"
        )
    scenario = scenarios.Scenario(
        site,
        _requests(demand, site),
        demand.start,
        policy,
        seed,
        iterations=DAY_ITERATIONS if iterations is None else iterations,
        time_limit=time_limit,
        world=slowed(world or site, slowdown),
        skewed=delays == "lognormal",
        faults=faults,
        learn=learning,
        learning_days=learning_days,
        history=[arrivals_of(past.requests, past.start) for past in history],
    )
    what = f"Simulating a fleet of {len(site.robots)}"
    summary = scenarios.simulate(
        scenario, days, threads, lambda share: progress and progress(what, share)
    )
    return simulation_of(scenario, summary)


def size(
    site: Site,
    demand: Demand,
    *,
    service_level: float = 0.95,
    max_robots: int = 100,
    **options: Any,
) -> FleetSize:
    """Find how many robots deliver a share of the requests on time, and of which kinds.

    Each fleet is tried by ``simulate``, which is given the ``options``.
    """
    _require_within(0, 1, service_level=service_level)
    _require_within(1, 1000, max_robots=max_robots)
    kinds, tried = list(kinds_of(site)), dict[int, Simulation]()
    scenario = scenarios.Scenario(site, _requests(demand, site), demand.start)
    travel = Travel(site)
    needed = needed_kinds(
        site, [r for r in scenario.requests if not why_unservable(r, travel, demand.start)]
    )
    if len(needed) > max_robots:
        raise InputError(f"max_robots must be {len(needed)} or more: so many kinds are needed")

    # A single day is lived in this process, so fleets side by side would only share one core.
    days = options.get("days", _DAYS)
    at_once = max(options.get("threads", 1) // days, 1) if days > 1 else 1

    def with_robots(robots: int, is_awaited: bool) -> Simulation:
        own = options if is_awaited else options | {"progress": None}
        return simulate(with_fleet(site, shared_out(needed, robots)), demand, **own)

    simulation = in_waves(with_robots, at_once, len(needed), max_robots)

    def summary(robots: int) -> Summary:
        tried[robots] = simulation(robots)
        return tried[robots].detail[1]

    def is_enough(fleet: dict[str, int]) -> bool:
        mixed = simulate(with_fleet(site, fleet), demand, **options)
        # A share counts only accepted requests, so turning the heavy ones away must not raise it.
        rejected = min(len(simulation.rejected) for simulation in tried.values())
        if mixed.on_time < service_level or len(mixed.rejected) > rejected:
            return False
        tried[mixed.robots] = mixed
        return True

    robots = smallest_fleet(
        service_level, first_guess(scenario), max_robots, summary, len(needed)
    ).robots
    fleet = humblest_mix(kinds, shared_out(needed, robots), is_enough) if robots else {}
    robots = sum(fleet.values()) or None
    curve = dict(sorted(tried.items()))
    return FleetSize(robots=robots, kinds=fleet, service_level=service_level, curve=curve)


def _requests(demand: Demand, site: Site) -> list[Request]:
    """Hold a demand that was made in code to what a file's reader ensures, and add the rounds."""
    for name, count in Counter(request.id for request in demand.requests).items():
        if count > 1 or not name:
            raise InputError(f"give each request an id of its own; {count} have {name!r}")
    places, categories = Names(site.places), Names(site.categories)
    own = [request.spelled_as(places, categories) for request in demand.requests]
    return own + rounds_beside(site, own, demand.start)


def _require_within(low: float, high: float, **values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not (low <= value <= high and value != math.inf):
            bounds = f"{low:g} or more" if high == math.inf else f"from {low:g} to {high:g}"
            raise InputError(f"{name} must be {bounds}, not {value!r}")


def _require_one_of(choices: Collection[str], **values: str) -> None:
    for name, value in values.items():
        if value not in choices:
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
