"""``amr-scheduler open``."""

from __future__ import annotations

import click

from amr_scheduler.cli.live import connection


@click.command("open")
@click.argument("name")
@connection.options
def command(name: str, namespace: str, timeout: float, as_json: bool) -> None:
    """Let the robots use a zone, a door, an elevator or a place again.

    If a lost or stuck robot holds the zone or door, this is your word that it is clear. Look first.

    \b
    Example:
      amr-scheduler open east
    """
    from amr_scheduler.fleet.deliveries.orders import Order, Verb

    with connection.connect(namespace, timeout) as client:
        answer = client.give(Order(Verb.CLOSE, name=name, closed=False))
        connection.conclude(answer, f"{name} is open", as_json, name=name)
