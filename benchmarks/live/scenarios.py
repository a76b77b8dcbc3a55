"""The shipped hospital under each demand pattern."""

import csv
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from amr_scheduler.fleet.learning.demand import History, arrivals_of
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.formats.site.site_file import load_site, site_from
from amr_scheduler.formats.yaml_text import read_yaml
from amr_scheduler.hospital.site import Site
from amr_scheduler.simulation.figures import Summary
from amr_scheduler.simulation.scenario import Scenario, simulate
from benchmarks.demand import HOSPITAL, rows

FROM_THE_DEPOT = ("rounds", "pressing", "appointments")
STRAINED = {"rounds": 2, "pressing": 3, "appointments": 3, "mixed": 3, "laboratory": 3, "waves": 2}
"""Fleets so small that some deliveries are late. With ample ones, all policies look alike."""
_HOMES = ("pharmacy", "laboratory", "kitchen")


def scenario(
    pattern: str, robots: int | tuple[str, ...], demand_seed: int = 0, **changes: Any
) -> Scenario:
    """With so many robots like the site's first, or with those of its own that are named."""
    site = load_site(HOSPITAL)
    if isinstance(robots, int):
        site = site.with_robots(robots)
    else:
        site = replace(site, robots={name: site.robots[name] for name in robots})
    with TemporaryDirectory() as folder:
        path = Path(folder, "requests.csv")
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows(pattern, demand_seed))
        day = load_requests(path, site, "2027-03-01")
    return replace(Scenario(site, day.requests, day.start), **changes)


def lived(pattern: str, robots: int, days: range, **changes: Any) -> Summary:
    """Live days that each have their own requests, and their own delays."""
    cases = (scenario(pattern, robots, number, seed=number, **changes) for number in days)
    return Summary([simulate(case, 1).days[0] for case in cases])


def history(pattern: str, days: int = 5) -> History:
    """Return past days of a demand, with seeds that no measured day has."""
    past = (scenario(pattern, 1, 1000 + number) for number in range(days))
    return [arrivals_of(day.requests, day.start) for day in past]


@cache
def narrow_hospital() -> Site:
    """The shipped hospital with assumed narrow links, doors, and two chargers for all."""
    document = read_yaml(HOSPITAL, print)
    floors, corridors = document["floors"], document["corridors"]
    links = {f"link_{f}": {"corridors": [[f"j{f}_42", f"j{f}_60"]]} for f in floors}
    wings = {
        f"wing_{f}": {"corridors": [[f"j{f}_90", f"j{f}_120"]], "follow": True} for f in floors
    }
    wards = [chain[:2] for chain in corridors if chain[0] in document["places"]]
    document["zones"] = (
        links
        | wings
        | {f"to_{a}": {"corridors": [[a, b]]} for a, b in wards[1::5] if a not in _HOMES}
    )
    document["doors"] = {f"{a}_door": {"between": [a, b]} for a, b in wards[::3]}
    document["chargers"] = {f"dock_{n}": {"place": "waste_store", "dock": f"{n}"} for n in (1, 2)}
    return site_from(document, HOSPITAL)


_whole_day = cache(scenario)


def short_day(
    seed: int, requests: int, robots: int | tuple[str, ...], pattern: str | None = None
) -> Scenario:
    """Return so many requests in a row, from anywhere in a day. The patterns take turns."""
    whole = _whole_day(pattern or FROM_THE_DEPOT[seed % len(FROM_THE_DEPOT)], robots)
    first = Random(seed).randrange(len(whole.requests) - requests)
    part = whole.requests[first : first + requests]
    times = [t for r in part for t in (r.ready, r.earliest) if t is not None]
    return replace(whole, requests=part, start=min(times), seed=seed)
