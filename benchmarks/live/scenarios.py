"""The shipped hospital under each demand pattern."""

import csv
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.simulation.scenario import Scenario
from benchmarks.demand import HOSPITAL, rows


def scenario(pattern: str, robots: int, demand_seed: int = 0, **changes: Any) -> Scenario:
    site = load_site(HOSPITAL).with_robots(robots)
    with TemporaryDirectory() as folder:
        path = Path(folder, "requests.csv")
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows(pattern, demand_seed))
        day = load_requests(path, site, "2027-03-01")
    return replace(Scenario(site, day.requests, day.start), **changes)
