"""Writes a site's world and maps."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.maps import map_in
from amr_scheduler.hospital.site import Site
from amr_scheduler.worlds.occupancy import OccupancyMap
from amr_scheduler.worlds.sdf import world_sdf
from amr_scheduler.worlds.shafts import shafts_of
from amr_scheduler.worlds.walls import walls_of
from amr_scheduler.worlds.ways import goals_on

_LOWEST_STOREY = 2.7


def write_world(
    site: Site, folder: Path, radius: float, models: Iterable[Element] = (), fleet: str = ""
) -> list[str]:
    """Write ``world.sdf`` and ``maps/``. Warn of what a robot of a radius cannot reach.

    ``fleet`` goes before the elevators' topics.
    """
    for below, above in pairwise(site.floors):
        if site.elevations[above] - site.elevations[below] < _LOWEST_STOREY:
            raise InputError(
                f"elevations.{above}: must be at least {_LOWEST_STOREY:g} m above floor {below}"
            )
    floors = {floor: walls_of(site, floor) for floor in site.floors}
    warnings = [
        f"the cabins of {name} do not lie above one another, or a floor that it passes is in "
        "their way; it will also move sideways, and take longer than the site says"
        for name, shaft in shafts_of(site).items()
        if not shaft.is_straight
    ]
    (folder / "maps").mkdir(parents=True, exist_ok=True)
    for floor, built in floors.items():
        goals = goals_on(site, floor)
        try:
            grid = OccupancyMap(built, goals.values())
        except InputError as error:
            raise InputError(f"floor {floor} {error}") from error
        grid.save(map_in(folder / "maps", floor))
        if cut_off := grid.cut_off(goals, radius):
            names = ", ".join(cut_off)
            warnings.append(
                f"on floor {floor}, a robot of radius {radius:g} m cannot reach {names}"
            )
    (folder / "world.sdf").write_text(world_sdf(site, floors, fleet, models), encoding="utf-8")
    return warnings
