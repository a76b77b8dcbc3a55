"""``amr-scheduler solve``."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import click

from amr_scheduler.cli import common
from amr_scheduler.cli.progress import progress_bar
from amr_scheduler.errors import InputError

if TYPE_CHECKING:
    from amr_scheduler.planning.problem import Problem
    from amr_scheduler.planning.search import Solution

_LATE_SHOWN = 10
# Beyond this, rounding would hide what a move saves.
_COST = common.Number(0, 1_000_000)


@click.command("solve")
@click.argument("file", type=common.FILE)
@click.option(
    "--period",
    type=click.Choice(["P1", "P2", "P3"], case_sensitive=False),
    default="P1",
    show_default=True,
    help="Morning peak, afternoon peak or off-peak. For Solomon files.",
)
@click.option(
    "--requests",
    type=click.IntRange(0),
    metavar="N",
    help="Only the first N customers, or pickups.",
)
@click.option(
    "--algorithm",
    type=click.Choice(["default", "its", "ts", "vns", "greedy", "exact"]),
    default="default",
    show_default=True,
    help="I-TS with ruin and recreate, the paper's I-TS, or one of the paper's baselines.",
)
@click.option(
    "--deterministic", is_flag=True, help="Set all variances to zero, as 'exact' always does."
)
@click.option(
    "--robot-cost", type=_COST, metavar="X", help="Of each robot used (100). For Solomon files."
)
@click.option(
    "--late-cost", type=_COST, metavar="X", help="Of each late request (80). For Solomon files."
)
@click.option(
    "--travel-cost", type=_COST, metavar="X", help="Of a second's travel (0.1). For Solomon files."
)
@click.option(
    "--capacity",
    type=common.Number(0, 1_000_000, min_open=True),
    metavar="Q",
    help="What a robot carries on a trip (100). For Solomon files.",
)
@common.search_options
@common.json_option
def command(
    file: Path,
    period: str,
    requests: int | None,
    algorithm: str,
    deterministic: bool,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    threads: int,
    as_json: bool,
    **factors: float | None,
) -> None:
    """Solve a Solomon file as the paper's hospital benchmark, a VRPLIB multi-trip file, or a
    Li & Lim file of pickups and deliveries.

    In a route, customers are numbered from 1, and 0 is a reload. For Li & Lim, it seeks the fewest
    vehicles and then the least distance, and routes have the file's task numbers. Ctrl-C ends the
    search with its best plan. If no plan that keeps hard windows is found, the exit status is 1.

    \b
    Example:
      amr-scheduler solve RC101.txt --period P1 --requests 50 --algorithm its
      amr-scheduler solve RC101.txt --late-cost 1000 --capacity 150
      amr-scheduler solve R202R0.5.vrp --time-limit 10 --threads 2
      amr-scheduler solve lr104.txt --time-limit 1
    """
    from amr_scheduler.formats.instances.li_lim import is_li_lim, load_li_lim
    from amr_scheduler.formats.instances.solomon import Factors, load_solomon
    from amr_scheduler.formats.instances.vrplib import is_vrplib, load_vrplib
    from amr_scheduler.planning.search import Search, solve

    given = {name: value for name, value in factors.items() if value is not None}
    if given and (is_vrplib(file) or is_li_lim(file)):
        flags = ", ".join(f"--{name.replace('_', '-')}" for name in given)
        raise InputError(
            f"{file}: has its own capacity and cost; only a Solomon file takes {flags}"
        )
    if is_vrplib(file):
        problem = load_vrplib(file, requests)
    elif is_li_lim(file):
        problem = load_li_lim(file, requests)
    else:
        deterministic |= algorithm == "exact"
        problem = load_solomon(
            file, period.upper(), requests, deterministic=deterministic, factors=Factors(**given)
        )
    search = Search(algorithm, seed, threads)
    with common.stop_on_signal() as stop, progress_bar() as progress:
        budget = search.budget(iterations, time_limit, stop)
        budget.on_progress = partial(progress, "Searching") if progress else None
        solution = solve(problem, budget, search)
    _report(file, problem, solution, as_json)


def _report(file: Path, problem: Problem, solution: Solution, as_json: bool) -> None:
    from amr_scheduler.planning.timetable import service_probability, timetables

    tables = timetables(problem, solution.routes)
    stops = (stop for table in tables for stop in table.stops)
    late = sorted(stop.leg.target for stop in stops if stop.lateness_cost)
    if problem.hard_windows and late:
        if as_json:
            common.print_json({"feasible": False, "cost": None, "routes": None, "late": late})
        named = ", ".join(map(str, late[:_LATE_SHOWN])) + ", ..." * (len(late) > _LATE_SHOWN)
        whom = "tasks" if problem.has_pickups else "customers"
        raise click.ClickException(
            f"{file}: no feasible plan was found; the best is late for {whom} {named}. "
            "Search for longer, or add vehicles"
        )
    cost = round(sum(table.cost for table in tables), 9)
    routes, chance = [route for route in solution.routes if route], service_probability(tables)
    if problem.has_pickups:
        cost = round(sum(table.travel_seconds for table in tables), 9)
        routes = [[problem.place(stop) for stop in route if stop] for route in routes]
    if as_json:
        common.print_json(
            {
                "vehicles": len(routes),
                "cost": cost,
                "routes": routes,
                "feasible": True,
                "optimal": solution.optimal,
                "service_probability": chance,
                "algorithm": solution.algorithm,
                "iterations": solution.iterations,
            }
        )
        return
    for number, route in enumerate(routes, 1):
        click.echo(f"Robot {number}: {' '.join(map(str, route))}")
    click.echo(f"Cost {cost:.2f}, {len(routes)} robots, service probability {chance:.4f}")
    work = f"{solution.iterations} iterations"
    if solution.algorithm == "exact":
        work = f"without variance, {'proven' if solution.optimal else 'not proven'} optimal"
    click.echo(f"{solution.algorithm}: {work} in {solution.seconds:.2f} s")
