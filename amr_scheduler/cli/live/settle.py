"""``amr-scheduler settle``."""

from __future__ import annotations

import click

from amr_scheduler.cli.live import connection


@click.command("settle")
@click.argument("name", metavar="ID")
@click.argument(
    "settlement", type=click.Choice(["delivered", "failed", "resend"], case_sensitive=False)
)
@click.option("--note", default="", help="Who found what, for the audit trail.")
@connection.options
def command(
    name: str, settlement: str, note: str, namespace: str, timeout: float, as_json: bool
) -> None:
    """Say what became of an item that was on a lost or stuck robot.

    Take it off the robot first. With resend, it or its replacement is at its origin.

    \b
    Example:
      amr-scheduler settle rx-101 delivered --note "taken to the ward by hand"
    """
    from amr_scheduler.fleet.deliveries.cancel_and_settle import Settlement
    from amr_scheduler.fleet.deliveries.orders import Order, Verb

    with connection.connect(namespace, timeout) as client:
        outcome = Settlement[settlement.upper()]
        answer = client.give(Order(Verb.SETTLE, id=name, settlement=outcome, note=note))
        connection.conclude(answer, f"{name} is settled", as_json, id=name)
