"""``amr-scheduler check``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from amr_scheduler.cli import common, inputs
from amr_scheduler.errors import InputError
from amr_scheduler.formats.requests.reading_flags import Reading


@click.command("check")
@click.argument("requests_file", metavar="[REQUESTS]", type=common.FILE, required=False)
@common.site_option
@inputs.reading_options
@common.json_option
def command(
    site_file: Path, requests_file: Path | None, start: str | None, as_json: bool, **reading: Any
) -> None:
    """List every problem in a site file and a request file, each with its key or row.

    A request that cannot be served is an error too, and so is a zone with nowhere to wait for it.
    With any error, the exit status is 2.

    \b
    Example:
      amr-scheduler check --site config/hospital.yaml config/requests.csv
    """
    from amr_scheduler.cli.tables import printable
    from amr_scheduler.formats.checking import check

    verdict = check(site_file, requests_file, start, Reading(**reading))
    errors = sum(finding.severity == "error" for finding in verdict.findings)
    if as_json:
        problems = [finding._asdict() for finding in verdict.findings]
        document = {"ok": not errors, "problems": problems, "requests": verdict.requests}
        common.print_json(document | {"absent_maps": list(map(str, verdict.absent_maps))})
    else:
        for finding in verdict.findings:
            click.echo(printable(f"{finding.severity}: {finding}"))
    if errors or verdict.site is None:
        raise InputError(f"found {_counted(errors, 'error')}")
    if not as_json:
        site = verdict.site
        counts = {"floor": len(site.floors), "place": len(site.places), "robot": len(site.robots)}
        if verdict.requests is not None:
            counts["request"] = verdict.requests
        click.echo(f"No errors: {', '.join(_counted(n, what) for what, n in counts.items())}")
        if verdict.absent_maps:
            files = ", ".join(map(str, verdict.absent_maps))
            click.echo(printable(f"Only real robots need the maps, which are missing: {files}"))


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
