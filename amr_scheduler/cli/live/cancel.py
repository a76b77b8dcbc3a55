"""``amr-scheduler cancel``."""

from __future__ import annotations

import click

from amr_scheduler.cli.live import connection


@click.command("cancel")
@click.argument("name", metavar="ID")
@connection.options
def command(name: str, namespace: str, timeout: float, as_json: bool) -> None:
    """Cancel a request at a running scheduler. An item on board goes back to its origin.

    \b
    Example:
      amr-scheduler cancel rx-101
    """
    from amr_scheduler.fleet.deliveries.orders import Order, Verb

    with connection.connect(namespace, timeout) as client:
        done = f"{name} is cancelled, unless it is being handed over; status shows which"
        connection.conclude(client.give(Order(Verb.CANCEL, id=name)), done, as_json, id=name)
