"""What ``simulate`` and ``size`` share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from amr_scheduler.cli import common
from amr_scheduler.errors import InputError

if TYPE_CHECKING:
    from amr_scheduler.simulation.scenario import Scenario, Summary

_OPTIONS = (
    click.argument("requests_file", metavar="REQUESTS", type=common.FILE),
    common.site_option,
    common.start_option,
    click.option(
        "--policy",
        type=click.Choice(["planner", "greedy", "dispatch"]),
        default="planner",
        show_default=True,
        help="Who gives out the work.",
    ),
    click.option(
        "--days",
        type=click.IntRange(1, 10_000),
        default=3,
        show_default=True,
        metavar="N",
        help="How often the day is lived.",
    ),
    click.option(
        "--delays",
        type=click.Choice(["normal", "lognormal"]),
        default="normal",
        show_default=True,
        help="Lognormal delays have the same mean and variance, and a long tail.",
    ),
    click.option(
        "--world",
        "world_file",
        type=common.FILE,
        help="A site file with the true times, which the scheduler does not know.",
    ),
    click.option(
        "--slowdown",
        type=common.Number(0.1, 10),
        default=1.0,
        metavar="FACTOR",
        help="Everything takes this many times as long as the scheduler is told.",
    ),
    click.option(
        "--faults",
        type=click.IntRange(0, 10_000),
        default=0,
        metavar="N",
        help="Inject N random faults a day.",
    ),
    click.option(
        "--learning/--no-learning",
        default=True,
        help="Whether the scheduler learns times. [default: it does]",
    ),
    click.option(
        "--learning-days",
        type=click.IntRange(0, 100),
        default=0,
        metavar="N",
        help="Live N days first, only to learn from.",
    ),
    click.option(
        "--iterations",
        type=click.IntRange(0),
        metavar="N",
        help="Iterations of each planning cycle.",
    ),
    click.option(
        "--time-limit",
        type=common.Number(0),
        metavar="SECONDS",
        help="Cut each cycle short after this long; the run then does not repeat.",
    ),
    click.option("--seed", type=click.IntRange(0), default=0, metavar="K", help="The random seed."),
    click.option(
        "--threads",
        type=click.IntRange(1, 256),
        default=1,
        metavar="N",
        help="Live N days at once. It changes no result.",
    ),
    common.json_option,
)


def options(command: common.Command) -> common.Command:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def load_scenario(
    *,
    requests_file: Path,
    site_file: Path,
    start: str | None,
    policy: str,
    delays: str,
    world_file: Path | None,
    slowdown: float,
    faults: int,
    learning: bool,
    learning_days: int,
    iterations: int | None,
    time_limit: float | None,
    seed: int,
) -> Scenario:
    from amr_scheduler.formats.request_file import load_requests
    from amr_scheduler.formats.site_file import load_site
    from amr_scheduler.simulation.delays import slowed
    from amr_scheduler.simulation.scenario import Scenario

    site = load_site(site_file)
    file = load_requests(requests_file, site, start)
    for note in file.notes:
        common.tell(f"note: {note}")
    world = load_site(world_file) if world_file else site
    if (world.positions(), world.depot) != (site.positions(), site.depot):
        raise InputError(
            f"{world_file}: its depot, places, junctions and elevators differ from the site's; "
            "copy the site file, and change only times and corridors"
        )
    return Scenario(
        site,
        file.requests,
        file.start,
        policy,
        seed,
        iterations=Scenario.iterations if iterations is None else iterations,
        time_limit=time_limit,
        world=slowed(world, slowdown),
        skewed=delays == "lognormal",
        faults=faults,
        learn=learning,
        learning_days=learning_days,
    )


@contextmanager
def progress(what: str, total: int) -> Iterator[Callable[[], None]]:
    """Yield a function that advances a bar, which shows only on a terminal."""
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(what, total=total)
        yield lambda: bar.advance(task)


def simulate_with_progress(scenario: Scenario, days: int, threads: int) -> Summary:
    from amr_scheduler.simulation.scenario import simulate

    total = days + scenario.learning_days * scenario.learn
    with progress(f"{len(scenario.site.robots)} robots", total) as advance:
        return simulate(scenario, days, threads, advance)


def figures(summary: Summary) -> dict[str, Any]:
    names = (
        "requests",
        "delivered",
        "on_time",
        "promised_on_time",
        "travel_seconds",
        "late",
        "trips",
        "elevator_rides",
        "cost",
    )
    return {name: summary.mean(name) for name in names} | {
        "on_time_interval": summary.on_time_interval(),
        "cost_interval": summary.interval("cost"),
    }


def rejections(summary: Summary) -> list[dict[str, str]]:
    """Warn of the requests that were rejected, and return them."""
    rejected = summary.days[0].rejected
    for name, reason in rejected.items():
        common.tell(f"warning: {name!r} is rejected, and left out of the shares: {reason}")
    return [{"request": name, "reason": reason} for name, reason in rejected.items()]


def span(interval: tuple[float, float] | None, form: str) -> str:
    return f"{interval[0]:{form}} to {interval[1]:{form}}" if interval else "needs 2 days"
