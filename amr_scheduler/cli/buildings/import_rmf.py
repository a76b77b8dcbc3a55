"""``amr-scheduler import-rmf``."""

from __future__ import annotations

from pathlib import Path

import click

from amr_scheduler.cli import common
from amr_scheduler.errors import InputError


@click.command("import-rmf")
@click.argument("building_file", metavar="BUILDING.yaml", type=common.FILE)
@click.option(
    "--out", type=common.FILE, required=True, metavar="SITE", help="The site file to write."
)
@click.option(
    "--graph", type=click.IntRange(0), metavar="N", help="The lane graph. [default: the first]"
)
@click.option("--depot", metavar="PLACE", help="[default: a pickup point, or else a charger]")
@click.option(
    "--frame",
    "layers",
    multiple=True,
    metavar="LAYER",
    help="Write poses in the frame of this layer, the robots' own map. Repeat it if levels call "
    "theirs differently. [default: the building's frame]",
)
@common.json_option
def command(
    building_file: Path,
    out: Path,
    graph: int | None,
    depot: str | None,
    layers: tuple[str, ...],
    as_json: bool,
) -> None:
    """Make a site file from an Open-RMF building or navigation graph.

    It says what was left out, renamed or assumed.

    \b
    Example:
      amr-scheduler import-rmf clinic.building.yaml --out site.yaml --depot L1_left_nurse_center
    """
    import yaml

    from amr_scheduler.formats.rmf.building import load_building
    from amr_scheduler.formats.rmf.to_site import SiteImport
    from amr_scheduler.hospital.travel import Travel

    building = load_building(building_file, graph, layers)
    if out.exists() and out.samefile(building_file):
        raise InputError(f"{out}: is the building itself; give --out another name")
    try:
        imported = SiteImport(building, depot, out.parent)
    except InputError as error:
        raise InputError(f"{building_file}: {error}") from error
    site, notes = imported.settle(building_file), imported.notes
    reachable = Travel(site).reachable
    if cut_off := [place for place in site.places if site.waypoint(place) not in reachable]:
        notes.append(f"no way leads from the depot and back to: {', '.join(cut_off)}")
    text = yaml.safe_dump(
        imported.document, sort_keys=False, default_flow_style=None, allow_unicode=True, width=200
    )
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from error
    for note in notes:
        common.tell(f"note: {note}")
    counts = {
        "floors": len(site.floors),
        "places": len(site.places),
        "elevators": len(site.elevators),
        "zones": len(site.zones),
        "doors": len(site.doors),
        "chargers": len(site.chargers),
    }
    if as_json:
        common.print_json({"site": str(out), **counts, "notes": notes})
    else:
        click.echo(f"Wrote {out}: {', '.join(f'{n} {what}' for what, n in counts.items())}")
