"""``amr-scheduler submit``."""

from __future__ import annotations

import click

from amr_scheduler.cli import common
from amr_scheduler.cli.live import connection
from amr_scheduler.formats.requests.reading_flags import TIMES


@click.command("submit")
@click.argument("destination")
@click.option(
    "--origin", default="", metavar="PLACE", help="Where it is picked up. [default: the depot]"
)
@click.option("--category", default="", metavar="NAME", help="One of the site's categories.")
@click.option(
    "--slots",
    type=click.IntRange(0),
    default=1,
    show_default=True,
    metavar="N",
    help="The compartments that it fills.",
)
@click.option("--id", "name", help="The request's id. [default: a new one]")
@click.option(
    "--weight", type=common.Number(0), default=0.0, metavar="KG", help="The item's weight."
)
@click.option(
    "--priority",
    type=click.Choice(["routine", "urgent", "stat"], case_sensitive=False),
    default="routine",
    show_default=True,
)
@click.option("--ready", metavar="TIME", help="When it can be loaded. [default: now]")
@click.option("--earliest", metavar="TIME", help="When it may be handed over.")
@click.option("--latest", metavar="TIME", help="Its deadline. [default: after its turnaround]")
@click.option("--service", type=common.Number(0), metavar="SECONDS", help="The hand-over's length.")
@connection.options
def command(
    destination: str,
    origin: str,
    category: str,
    slots: int,
    name: str | None,
    weight: float,
    priority: str,
    service: float | None,
    namespace: str,
    timeout: float,
    as_json: bool,
    **times: str | None,
) -> None:
    """Ask a running scheduler for a delivery, and print the request's id.

    A TIME is 10:30 on the site's clocks, 2027-03-01T10:30, or +20 for 20 minutes from now. Near
    midnight, a time without a date is the nearest one.

    \b
    Example:
      amr-scheduler submit icu_a --priority stat --weight 0.5 --latest +10
      amr-scheduler submit laboratory --origin icu_a --category specimen
    """
    from amr_scheduler.formats.times import clock_time
    from amr_scheduler.formats.typed_times import parse_typed
    from amr_scheduler.hospital.request import Request, new_id
    from amr_scheduler.hospital.site import Priority

    name, moments, clock_origin = name or new_id(), dict[str, float](), 0.0
    with connection.connect(namespace, timeout) as client:
        if given := {key: text for key in TIMES if (text := times[key])}:
            overview = client.overview()
            now, clock_origin = overview.present, overview.origin
            moments = parse_typed(given, now, "--")
            for key, moment in moments.items():
                # More than the hour and the minute: another day, or a repeated hour.
                if " " in (meant := clock_time(moment, now)):
                    common.tell(f"note: --{key} is {meant}")
        request = Request(
            id=name,
            origin=origin,
            destination=destination,
            category=category,
            slots=slots,
            weight=weight,
            ready=moments.get("ready"),
            earliest=moments.get("earliest"),
            latest=moments.get("latest"),
            service=service,
            priority=Priority[priority.upper()],
        )
        connection.conclude(client.submit(request, clock_origin), name, as_json, id=name)
