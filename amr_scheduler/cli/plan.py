"""``amr-scheduler plan``."""

from __future__ import annotations

from pathlib import Path

import click

from amr_scheduler.cli import common

# About how long one request takes to time and print, which comes out of the time limit.
_JSON_SECONDS, _TABLE_SECONDS = 1.5e-4, 8e-4


@click.command("plan")
@click.argument("requests_file", metavar="REQUESTS", type=common.FILE)
@common.site_option
@common.start_option
@common.robots_option
@click.option(
    "--service-level",
    type=common.Number(0, 1),
    default=0.0,
    metavar="P",
    help="The on-time probability that every request should reach, such as 0.95.",
)
@common.search_options
@common.json_option
def command(
    requests_file: Path,
    site_file: Path,
    start: str | None,
    robots: int | None,
    service_level: float,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    threads: int,
    as_json: bool,
) -> None:
    """Plan a day that is known in advance.

    REQUESTS is a CSV, TSV, YAML or JSON file. Ctrl-C ends the search with its best plan.

    \b
    Example:
      amr-scheduler plan --site config/hospital.yaml config/requests.csv --robots 6
    """
    from amr_scheduler.cli.plan_view import print_plan
    from amr_scheduler.fleet.day_plan import plan_day
    from amr_scheduler.formats.plan_json import plan_document
    from amr_scheduler.formats.request_file import load_requests
    from amr_scheduler.formats.site_file import load_site
    from amr_scheduler.planning.search import Search

    site = load_site(site_file)
    if robots is not None:
        site = site.with_robots(robots)
    file = load_requests(requests_file, site, start)
    for note in file.notes:
        common.tell(f"note: {note}")
    if time_limit is not None:
        printing = len(file.requests) * (_JSON_SECONDS if as_json else _TABLE_SECONDS)
        time_limit = max(time_limit - printing, time_limit / 2)
    search = Search(seed=seed, threads=threads)
    with common.stop_on_signal() as stop:
        budget = search.budget(iterations, time_limit, stop)
        plan = plan_day(site, file.requests, file.start, budget, search, service_level)
    if as_json:
        common.print_json(plan_document(plan, site))
    else:
        print_plan(plan, site, file.start)
    for name, reason in plan.unplanned:
        common.tell(f"warning: {name!r} is not planned: {reason}")
    for name, reason in plan.warnings:
        common.tell(f"warning: {name!r} {reason}")
