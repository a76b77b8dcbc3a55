"""What ``simulate`` and ``size`` share."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from amr_scheduler.cli import common, inputs, outputs

if TYPE_CHECKING:
    from amr_scheduler.api import Demand, Site

_WORTH_A_PROCESS = 50
"""Requests in a day. With fewer, starting a process takes longer than the day."""

history_option = click.option(
    "--history",
    "history_files",
    type=common.FILE,
    multiple=True,
    help="A request file of past days, to learn the demand from. It may be repeated.",
)
# Apart from --json and those that name files, each is an argument of ``api.simulate``.
_OPTIONS = (
    click.option(
        "--policy",
        type=click.Choice(["planner", "greedy", "dispatch", "batch", "hindsight"]),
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
        help="Whether the scheduler learns as it goes. [default: it does]",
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
        metavar="N",
        help="Live N days at once. It changes no result. [default: one for each core]",
    ),
    history_option,
    outputs.report_option,
    common.json_option,
)


def options(command: common.Command) -> common.Command:
    return common.with_options(command, _OPTIONS)


def prepare(
    files: inputs.Files, report: Path | None, given: dict[str, Any], robots: int | None = None
) -> tuple[Site, Demand, dict[str, Any]]:
    """Read all files, and turn the options into arguments of ``api.simulate``."""
    from amr_scheduler import api

    options = dict(given)
    world, history = options.pop("world_file"), options.pop("history_files")
    outputs.check([report], [files.site, files.requests, world, *history])
    site, demand = files.load(robots)
    options["world"] = api.load_site(world) if world else None
    options["history"] = load_history(history, site, files.reading | {"start": None})
    is_long = len(demand.requests) >= _WORTH_A_PROCESS
    options["threads"] = options["threads"] or (min(_cores(), 256) if is_long else 1)
    return site, demand, options


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def load_history(paths: Sequence[Path], site: Site, reading: Mapping[str, Any]) -> list[Demand]:
    from amr_scheduler import api

    history = [api.load_requests(path, site, **reading) for path in paths]
    for path, past in zip(paths, history, strict=True):
        if not any(request.ready for request in past.requests):
            common.tell(f"warning: {path} has no ready times, so it tells nothing of the hours")
    return history


def warn_of(rejected: Mapping[str, str]) -> None:
    for name, reason in rejected.items():
        common.tell(f"warning: {name!r} is rejected, and left out of the shares: {reason}")


def span(interval: tuple[float, float] | None, form: str) -> str:
    return f"{interval[0]:{form}} to {interval[1]:{form}}" if interval else "needs 2 days"
