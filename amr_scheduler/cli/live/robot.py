"""``amr-scheduler robot``."""

from __future__ import annotations

import click

from amr_scheduler.cli.live import connection


@click.command("robot")
@click.argument("name")
@click.argument("state", type=click.Choice(["in-service", "out-of-service"]))
@connection.options
def command(name: str, state: str, namespace: str, timeout: float, as_json: bool) -> None:
    """Take a robot out of service, or put it back.

    Out of service, it delivers what it carries, comes home, and gets no new work.

    \b
    Example:
      amr-scheduler robot amr2 out-of-service
    """
    from amr_scheduler.fleet.deliveries.orders import Order, Verb

    with connection.connect(namespace, timeout) as client:
        answer = client.give(Order(Verb.ROBOT, robot=name, in_service=state == "in-service"))
        connection.conclude(answer, f"{name} is {state.replace('-', ' ')}", as_json, robot=name)
