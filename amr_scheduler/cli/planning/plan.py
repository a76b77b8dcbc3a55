"""``amr-scheduler plan``."""

from __future__ import annotations

from pathlib import Path

import click

from amr_scheduler.cli import common, inputs, outputs
from amr_scheduler.cli.progress import progress_bar

# About how long one request takes to time and print, which comes out of the time limit.
_PRINTING_SECONDS = 1.5e-4


@click.command("plan")
@inputs.options
@common.robots_option
@click.option(
    "--service-level",
    type=common.Number(0, 1),
    default=0.0,
    metavar="P",
    help="The on-time probability that every request should reach, such as 0.95.",
)
@common.search_options
@outputs.report_option
@click.option(
    "--csv", "csv_file", type=common.FILE, metavar="FILE.csv", help="Also write the timetable."
)
@common.json_option
def command(
    files: inputs.Files,
    robots: int | None,
    service_level: float,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    threads: int,
    report: Path | None,
    csv_file: Path | None,
    as_json: bool,
) -> None:
    """Plan a day that is known in advance.

    REQUESTS is a CSV, TSV, xlsx, YAML or JSON file. Ctrl-C ends the search with its best plan.

    \b
    Example:
      amr-scheduler plan --site config/hospital.yaml config/requests.csv --robots 6
    """
    from amr_scheduler import api
    from amr_scheduler.cli.planning.plan_view import print_plan

    outputs.check([report, csv_file], [files.site, files.requests])
    site, demand = files.load(robots)
    if time_limit is not None:
        time_limit = max(time_limit - len(demand.requests) * _PRINTING_SECONDS, time_limit / 2)
    with common.stop_on_signal() as stop, progress_bar() as progress:
        plan = api.plan(
            site,
            demand,
            service_level=service_level,
            time_limit=time_limit,
            iterations=iterations,
            seed=seed,
            threads=threads,
            stop=stop,
            progress=progress,
        )
    # Before the table, whose reader may hang up.
    if csv_file:
        from amr_scheduler.formats.exports.csv_export import timetable_csv

        outputs.write(csv_file, timetable_csv(plan.detail, site))
    if report:
        from amr_scheduler.web.report.report import plan_report

        page = plan_report(plan, demand, service_level, seed, outputs.sources(files, demand))
        outputs.write(report, [page])
    if as_json:
        common.print_json(plan.to_dict())
    else:
        print_plan(plan.detail, site, demand.start)
    for name, reason in plan.unplanned.items():
        common.tell(f"warning: {name!r} is not planned: {reason}")
    for name, reason in plan.warnings.items():
        common.tell(f"warning: {name!r} {reason}")
