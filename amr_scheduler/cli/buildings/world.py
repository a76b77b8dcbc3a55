"""``amr-scheduler world``."""

from __future__ import annotations

from pathlib import Path

import click

from amr_scheduler.cli import common
from amr_scheduler.errors import InputError


@click.command("world")
@common.site_option
@click.option(
    "--out", type=common.FILE, required=True, metavar="DIR", help="The folder to write to."
)
@click.option(
    "--radius",
    type=common.Number(0),
    default=0.3,
    show_default=True,
    metavar="METRES",
    help="Warn of places that a robot of this radius cannot reach.",
)
@common.json_option
def command(site_file: Path, out: Path, radius: float, as_json: bool) -> None:
    """Write a Gazebo world, DIR/world.sdf with DIR/meshes, and Nav2 maps in DIR/maps.

    \b
    Example:
      amr-scheduler world --site config/hospital.yaml --out worlds/hospital
    """
    from amr_scheduler.formats.site.site_file import load_site
    from amr_scheduler.hospital.maps import map_in
    from amr_scheduler.worlds.writing import write_world

    site = load_site(site_file)
    try:
        warnings = write_world(site, out, radius)
    except InputError as error:
        raise InputError(f"{site_file}: {error}") from error
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from error
    for warning in warnings:
        common.tell(f"warning: {warning}")
    if as_json:
        maps = {floor: str(map_in(out / "maps", floor)) for floor in site.floors}
        common.print_json({"world": str(out / "world.sdf"), "maps": maps, "warnings": warnings})
    else:
        click.echo(f"Wrote {out / 'world.sdf'} and {len(site.floors)} maps in {out / 'maps'}")
