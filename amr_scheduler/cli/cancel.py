"""``amr-scheduler cancel``."""

from __future__ import annotations

import click

from amr_scheduler.cli import live


@click.command("cancel")
@click.argument("name", metavar="ID")
@live.options
def command(name: str, namespace: str, timeout: float, as_json: bool) -> None:
    """Cancel a request at a running scheduler. An item on board goes back to the depot.

    \b
    Example:
      amr-scheduler cancel rx-101
    """
    with live.connect(namespace, timeout) as client:
        done = f"{name} is cancelled, unless it is being handed over; status shows which"
        live.conclude(client.cancel(name), done, as_json, id=name)
