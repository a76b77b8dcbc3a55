"""``amr-scheduler backup``."""

from __future__ import annotations

from pathlib import Path

import click

from amr_scheduler.cli import common, outputs


@click.command("backup")
@click.argument("journal", type=common.FILE)
@click.argument("copy", type=common.FILE)
@common.json_option
def command(journal: Path, copy: Path, as_json: bool) -> None:
    """Copy a scheduler's journal into one file. The scheduler may be running.

    COPY replaces an earlier backup, but no other file. To restore it, stop the scheduler, move the
    journal away with its -wal and -shm files, and put a copy of the backup in its place.

    \b
    Example:
      amr-scheduler backup /var/lib/amr/fleet.db /mnt/backup/fleet-monday.db
    """
    from amr_scheduler.fleet.journal.backup import back_up

    outputs.check([copy], [journal, Path(f"{journal}-wal"), Path(f"{journal}-shm")])
    requests = back_up(journal, copy)
    if as_json:
        common.print_json({"backup": str(copy), "requests": requests})
    else:
        click.echo(f"Wrote {copy}: {requests:,} request{'s' * (requests != 1)}")
