"""A day's plan as a timetable for people."""

from __future__ import annotations

from amr_scheduler.cli.tables import LongTable, console, percent, printable
from amr_scheduler.fleet.deliveries.status import LIKELY_LATE
from amr_scheduler.fleet.plans.day_plan import DayPlan
from amr_scheduler.formats.times import clock_time
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import TaskKind


def print_plan(plan: DayPlan, site: Site, start: float) -> None:
    def clock(moment: float | None) -> str:
        return clock_time(round(moment or start), site.local(start), seconds=True)

    # A terminal is narrow, so a day that has no use for a column does not get it.
    requests = [plan.requests[name] for name in plan.deadlines]
    categories = any(request.category for request in requests)
    origins = any(request.origin_in(site) != site.depot for request in requests)

    def about(category: str = "", origin: str = "") -> list[str]:
        return [category] * categories + [origin] * origins

    rows = LongTable(
        *("Robot", ">Trip", "Stop", "Floor", "Request"),
        *about("Category", "Origin"),
        *("Arrival", ">SD", "Due", ">On time"),
    )
    for robot, trips in plan.trips.items():
        for number, trip in enumerate(trips, 1):
            for task in trip.tasks:
                where = (robot, number, task.place, task.floor)
                if task.kind == TaskKind.LOAD:
                    weight = sum(plan.requests[name].weight for name in task.requests)
                    rows.add_row(
                        (*where, f"load {weight:.1f} kg", *about(), clock(task.eta)), "dim"
                    )
                elif task.kind == TaskKind.DELIVER:
                    (name,) = task.requests
                    item = about(plan.requests[name].category, plan.requests[name].origin_in(site))
                    times = (clock(task.eta), f"{task.eta_sd:.0f} s", clock(plan.deadlines[name]))
                    style = "bold red" if task.on_time < LIKELY_LATE else None
                    rows.add_row((*where, name, *item, *times, percent(task.on_time)), style)
        rows.add_section()

    out = console()
    out.print(f"{printable(site.name)}, from {site.local(start):%Y-%m-%d %H:%M %Z}\n")
    rows.print_to(out)
    planned, trip_count = len(plan.deadlines), sum(map(len, plan.trips.values()))
    out.print(f"Planned           {planned} of {planned + len(plan.unplanned)} requests")
    out.print(f"Robots            {plan.robots_used} of {len(plan.trips)}")
    out.print(f"Trips             {trip_count}")
    if planned:
        out.print(f"Expected on time  {percent(plan.on_time)}")
    out.print(f"Travel            {plan.travel_seconds / 60:.0f} min")
    out.print(f"Cost              {plan.cost:.2f}")
