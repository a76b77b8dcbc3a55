"""``amr-scheduler close``."""

from __future__ import annotations

import click

from amr_scheduler.cli.live import connection
from amr_scheduler.errors import InputError


@click.command("close")
@click.argument("name")
@click.option("--until", metavar="TIME", help="When it opens by itself. [default: never]")
@connection.options
def command(name: str, until: str | None, namespace: str, timeout: float, as_json: bool) -> None:
    """Keep the robots out of a zone, a door, an elevator or a place.

    A TIME is 10:30 on the site's clocks, 2027-03-01T10:30, or +20 for 20 minutes from now.

    \b
    Example:
      amr-scheduler close east --until 14:00
    """
    from amr_scheduler.fleet.deliveries.orders import Order, Verb
    from amr_scheduler.formats.times import clock_time
    from amr_scheduler.formats.typed_times import parse_typed

    ends, clock_origin, done = None, 0.0, f"{name} is closed"
    with connection.connect(namespace, timeout) as client:
        if until is not None:
            overview = client.overview()
            now, clock_origin = overview.present, overview.origin
            ends = parse_typed({"until": until}, now, "--")["until"]
            if ends <= now.timestamp():
                raise InputError(
                    f"--until: {clock_time(ends, now)} has passed, since it is {now:%H:%M}; "
                    "for another day, give the date"
                )
            done += f" until {clock_time(ends, now)}"
        answer = client.give(Order(Verb.CLOSE, name=name, closed=True, until=ends), clock_origin)
        connection.conclude(answer, done, as_json, name=name)
