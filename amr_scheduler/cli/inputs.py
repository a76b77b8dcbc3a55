"""The site and request files that commands read, and the flags that say how to read them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from amr_scheduler.cli import common
from amr_scheduler.formats.requests.reading_flags import ABOUT_COLUMNS, SETTINGS, parse_columns

if TYPE_CHECKING:
    from amr_scheduler.api import Demand, Site

# By the name of the argument of ``load_requests``.
_READING = {
    "start": click.option(
        "--start",
        metavar="DATETIME",
        help="When work starts, such as 2027-03-01T07:30. [default: the site's day_start on the "
        "requests' date, or today]",
    ),
    **{
        name: click.option(
            f"--{name.replace('_', '-')}",
            type=click.Choice(choices, case_sensitive=False) if choices else str,
            metavar=None if choices else "NAME",
            help=about,
        )
        for name, (about, choices) in SETTINGS.items()
    },
    "columns": click.option(
        "--column",
        "columns",
        multiple=True,
        metavar="COLUMN=HEADER",
        callback=lambda _context, _option, pairs: parse_columns(pairs),
        help=f"{ABOUT_COLUMNS} It may be repeated.",
    ),
}


@dataclass(frozen=True)
class Files:
    site: Path
    requests: Path
    reading: dict[str, Any]

    def load(self, robots: int | None = None) -> tuple[Site, Demand]:
        """Read both files, and pass on the reader's notes."""
        from amr_scheduler import api
        from amr_scheduler.formats.checking import cut_off_chargers
        from amr_scheduler.hospital.rounds import rounds_beside
        from amr_scheduler.hospital.travel import Travel

        site = api.load_site(self.site)
        demand = api.load_requests(self.requests, site, **self.reading)
        for note in demand.notes:
            common.tell(f"note: {note}")
        if site.rounds:
            count = len(rounds_beside(site, demand.requests, demand.start))
            start = f"{site.local(demand.start):%a %Y-%m-%d %H:%M}"
            common.tell(f"note: the site's rounds add {count:,} to the requests, from {start} on")
        site = site if robots is None else site.with_robots(robots)
        if site.chargers or any(robot.charger for robot in site.robots.values()):
            for key, cause in cut_off_chargers(Travel(site)):
                common.tell(f"warning: {self.site}: {key}: {cause}")
        return site, demand


def options(command: Callable[..., None]) -> Callable[..., None]:
    """Add REQUESTS, --site and the reading flags, which the command gets as ``files``."""

    @wraps(command)
    def with_files(site_file: Path, requests_file: Path, **others: Any) -> None:
        reading = {name: others.pop(name) for name in _READING}
        command(files=Files(site_file, requests_file, reading), **others)

    requests = click.argument("requests_file", metavar="REQUESTS", type=common.FILE)
    return requests(common.site_option(reading_options(with_files)))


def reading_options(command: common.Command) -> common.Command:
    return common.with_options(command, list(_READING.values()))
