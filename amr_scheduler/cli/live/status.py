"""``amr-scheduler status``."""

from __future__ import annotations

import click

from amr_scheduler.cli import common
from amr_scheduler.cli.live import connection
from amr_scheduler.errors import InputError


@click.command("status")
@click.argument("names", metavar="[ID]...", nargs=-1)
@click.option("--times", is_flag=True, help="Show the times that the scheduler has learned.")
@connection.options
def command(
    names: tuple[str, ...], times: bool, namespace: str, timeout: float, as_json: bool
) -> None:
    """Show a running scheduler's requests, robots and alerts, as of its last planning cycle.

    It also says who holds what, who waits for whom, and what is closed.

    \b
    Example:
      amr-scheduler status rx-101
    """
    with connection.connect(namespace, timeout) as client:
        overview = client.overview(names)
    from amr_scheduler.cli.live import status_view

    if missing := set(names) - {status.request.id for status in overview.deliveries}:
        raise InputError(
            f"no open or recently ended request has the id {min(missing)!r}; "
            "older ones are in the journal"
        )
    if as_json:
        common.print_json(status_view.document(overview))
    elif times:
        status_view.print_times(overview)
    else:
        status_view.print_overview(overview)
