"""``amr-scheduler confirm``."""

from __future__ import annotations

import click

from amr_scheduler.cli.live import connection
from amr_scheduler.errors import InputError


@click.command("confirm")
@click.argument("robot")
@click.argument("name", metavar="ID")
@connection.options
def command(robot: str, name: str, namespace: str, timeout: float, as_json: bool) -> None:
    """Tell a waiting robot that an item has been put in, or taken out.

    \b
    Example:
      amr-scheduler confirm amr1 rx-101
    """
    from amr_scheduler.fleet.deliveries.orders import Order, Verb

    # An empty id means all items. Repeated after a lost answer, it would confirm the next too.
    if not name:
        raise InputError("ID is empty; give the request's id")
    with connection.connect(namespace, timeout) as client:
        answer = client.give(Order(Verb.CONFIRM, robot=robot, id=name))
        connection.conclude(answer, f"{name} is confirmed", as_json, robot=robot, id=name)
