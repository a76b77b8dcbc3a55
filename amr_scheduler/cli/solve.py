"""``amr-scheduler solve``."""

from __future__ import annotations

from pathlib import Path

import click

from amr_scheduler.cli import common


@click.command("solve")
@click.argument("file", type=common.FILE)
@click.option(
    "--period",
    type=click.Choice(["P1", "P2", "P3"], case_sensitive=False),
    default="P1",
    show_default=True,
    help="Morning peak, afternoon peak or off-peak.",
)
@click.option("--requests", type=click.IntRange(0), metavar="N", help="Only the first N customers.")
@click.option("--algorithm", type=click.Choice(["its", "greedy"]), default="its", show_default=True)
@common.search_options
@common.json_option
def command(
    file: Path,
    period: str,
    requests: int | None,
    algorithm: str,
    time_limit: float | None,
    iterations: int | None,
    seed: int,
    threads: int,
    as_json: bool,
) -> None:
    """Solve a Solomon file as the paper's hospital benchmark.

    In a route, customers are numbered from 1, and 0 is a reload.

    \b
    Example:
      amr-scheduler solve RC101.txt --period P1 --requests 50 --algorithm its
    """
    from amr_scheduler.formats.solomon import load_solomon
    from amr_scheduler.planning.search import Search, solve
    from amr_scheduler.planning.timetable import service_probability, timetables

    problem = load_solomon(file, period.upper(), requests)
    search = Search(algorithm, seed, threads)
    with common.stop_on_signal() as stop:
        solution = solve(problem, search.budget(iterations, time_limit, stop), search)
    tables = timetables(problem, solution.routes)
    cost, routes = sum(table.cost for table in tables), [r for r in solution.routes if r]
    if as_json:
        common.print_json(
            {
                "cost": cost,
                "routes": routes,
                "service_probability": service_probability(tables),
                "algorithm": algorithm,
                "iterations": solution.iterations,
            }
        )
        return
    for number, route in enumerate(routes, 1):
        click.echo(f"Robot {number}: {' '.join(map(str, route))}")
    click.echo(
        f"Cost {cost:.2f}, {len(routes)} robots, service probability {service_probability(tables):.4f}"
    )
    click.echo(f"{algorithm}: {solution.iterations} iterations in {solution.seconds:.2f} s")
