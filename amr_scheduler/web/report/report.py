"""The reports of ``plan``, ``simulate`` and ``size``: each one self-contained, printable page."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from functools import partial

from amr_scheduler import __version__
from amr_scheduler.formats.exports.trip_stops import departure
from amr_scheduler.formats.requests.request_file import Demand
from amr_scheduler.results import FleetSize, Plan, Simulation
from amr_scheduler.simulation.scenario import replay
from amr_scheduler.simulation.sizing import kinds_of
from amr_scheduler.web.pages import clock_on, counted, render
from amr_scheduler.web.report.assumptions import about_simulation, about_site
from amr_scheduler.web.report.day_view import DayView, planned_day, simulated_day
from amr_scheduler.web.report.waiting import waits_of

Progress = Callable[[str, float], object]


def plan_report(
    plan: Plan,
    demand: Demand,
    service_level: float,
    seed: int,
    files: Mapping[str, str],
) -> str:
    """``files`` names what was read, for the assumptions."""
    method = {
        "Knowledge": "every request is known at the start",
        "Not planned for": "robots waiting for each other, charging, and faults",
        "Service level": f"{100 * service_level:g}% for each request" if service_level else "none",
        "Search": f"seed {seed}, {counted(plan.detail.solution.iterations, 'iteration')}",
    }
    day = planned_day(plan.detail, plan.site, service_level)
    assumptions = {**files, **about_site(plan.site, demand.requests), **method}
    return _page("report_plan.html", day, demand.start, assumptions, plan=plan, departure=departure)


def simulation_report(
    simulation: Simulation, files: Mapping[str, str], progress: Progress | None = None
) -> str:
    return _simulated("report_simulate.html", simulation, files, progress)


def size_report(
    sizing: FleetSize, files: Mapping[str, str], progress: Progress | None = None
) -> str:
    """It shows a day of the fleet that is enough, or else of the one that came closest."""
    points = sizing.curve.values()
    closest = max(points, key=lambda point: point.on_time)
    lowest = min(sizing.service_level, *((p.on_time_interval or [p.on_time])[0] for p in points))
    return _simulated(
        "report_size.html",
        closest if sizing.robots is None else sizing.curve[sizing.robots],
        files,
        progress,
        sizing=sizing,
        is_mixed=len({name for p in points for name in kinds_of(p.detail[0].site)}) > 1,
        lowest=max(0, math.ceil(10 * lowest) - 1) / 10,
    )


def _simulated(
    template: str,
    simulation: Simulation,
    files: Mapping[str, str],
    progress: Progress | None,
    **values: object,
) -> str:
    scenario, summary = simulation.detail
    worst = max(range(len(summary.days)), key=lambda number: summary.days[number].late)
    show = partial(progress or (lambda what, share: None), "Writing the report")
    day = simulated_day(replay(scenario, worst, show))
    site = about_site(scenario.site, scenario.requests)
    assumptions = {**files, **site, **about_simulation(scenario)}
    values |= {"simulation": simulation, "waits": waits_of(summary.days)}
    return _page(template, day, scenario.start, assumptions, **values)


def _page(
    template: str, day: DayView, start: float, assumptions: Mapping[str, str], **values: object
) -> str:
    return render(
        template,
        day=day,
        site=day.site,
        start=day.site.local(start),
        clock=clock_on(day.site, start),
        assumptions=assumptions,
        version=__version__,
        **values,
    )
