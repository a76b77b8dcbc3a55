"""``amr-scheduler check``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from amr_scheduler.cli import common, inputs


@click.command("check")
@click.argument("requests_file", metavar="[REQUESTS]", type=common.FILE, required=False)
@common.site_option
@inputs.reading_options
def command(site_file: Path, requests_file: Path | None, **reading: Any) -> None:
    """Check a site file and a request file.

    \b
    Example:
      amr-scheduler check --site config/hospital.yaml config/requests.csv
    """
    from amr_scheduler import api

    site = api.load_site(site_file)
    if requests_file:
        api.load_requests(requests_file, site, **reading)
    click.echo("The files can be read.")
