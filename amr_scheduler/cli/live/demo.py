"""``scripts/demo``."""

from __future__ import annotations

import math
import signal
import sys
from pathlib import Path

import click

from amr_scheduler.cli import common

_MINUTES, _SPEED, _WATCHABLE_SPEED = 60.0, 100.0, 10.0


@click.command()
@click.option(
    "--watch",
    "is_watched",
    is_flag=True,
    help="Run the whole day slowly enough to follow on the dashboard, and go on until Ctrl-C.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65_535),
    default=0,
    metavar="N",
    help="The dashboard's port. [default: any free one]",
)
@click.option(
    "--site", "site_file", type=common.FILE, help="A site file. [default: the shipped hospital]"
)
@click.option(
    "--requests",
    "requests_file",
    type=common.FILE,
    help="A request file. [default: the shipped day]",
)
@click.option(
    "--minutes",
    type=common.Number(0),
    help="Take the requests that become ready in the day's first so many minutes. "
    f"[default: {_MINUTES:g}; all with --watch]",
)
@click.option(
    "--speed",
    type=common.Number(0, 1000, min_open=True),
    help=f"Simulated seconds per second. [default: {_SPEED:g}; {_WATCHABLE_SPEED:g} with --watch]",
)
@click.option(
    "--robots", type=click.IntRange(1, 24), metavar="N", help="Use N robots like the site's first."
)
@click.option(
    "--seed", type=click.IntRange(0, 2**31), default=0, metavar="K", help="The random seed."
)
def command(
    is_watched: bool,
    port: int,
    site_file: Path | None,
    requests_file: Path | None,
    minutes: float | None,
    speed: float | None,
    robots: int | None,
    seed: int,
) -> None:
    """Run a hospital morning: scheduler, executors and simulator, over ROS 2 on this computer.

    It prints the address of its dashboard. The exit status is 0 if every request was delivered,
    and when Ctrl-C ends --watch.

    \b
    Example:
      scripts/demo --watch
    """
    from amr_scheduler.cli.live.demo_view import DemoView
    from amr_scheduler.formats.requests.request_file import load_requests
    from amr_scheduler.formats.site.site_file import load_site
    from amr_scheduler.formats.times import iso
    from amr_scheduler.ros.bringup.demo import DemoError, Progress, run_demo
    from amr_scheduler.ros.bringup.nodes import config, simulated_hospital

    speed = speed or (_WATCHABLE_SPEED if is_watched else _SPEED)
    if minutes is None:
        minutes = math.inf if is_watched else _MINUTES
    site_file = site_file or config("hospital.yaml")
    site = load_site(site_file)
    file = load_requests(requests_file or config("requests.csv"), site)
    requests = [r for r in file.requests if (r.ready or file.start) <= file.start + 60 * minutes]
    nodes = simulated_hospital(
        site_file, speed=speed, robots=robots or 0, seed=seed, start=iso(file.start, site.timezone)
    )
    fleet = f"{len(nodes) - 2} robots"
    click.echo(f"{site.name}: {len(requests)} requests, {fleet}, at {speed:g} times real time")

    ending = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    with common.stop_on_signal(*ending) as stop, DemoView(site, requests) as view:

        def watch(progress: Progress) -> bool:
            view.show(progress)
            return not stop.is_set()

        try:
            progress = run_demo(
                nodes, requests, file.start, watch, port=port, is_endless=is_watched
            )
        except DemoError as error:
            raise click.ClickException(str(error)) from error
    is_complete = view.print_outcome(progress)
    sys.exit(0 if is_watched else 130 if stop.is_set() else 0 if is_complete else 1)


def main() -> None:
    common.run(command, "scripts/demo")
