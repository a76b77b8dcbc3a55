"""The shipped hospital under each demand pattern."""

import csv
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.simulation.scenario import Scenario
from benchmarks.demand import HOSPITAL, rows

FROM_THE_DEPOT = ("rounds", "pressing", "appointments")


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
