"""Writes a site's world and maps."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.maps import map_in
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.worlds.occupancy import OccupancyMap
from amr_scheduler.worlds.sdf import SLAB, world_sdf
from amr_scheduler.worlds.walls import HEIGHT, walls_of


def write_world(
    site: Site, folder: Path, radius: float, robots: Iterable[Element] = ()
) -> list[str]:
    """Write ``world.sdf`` and ``maps/``. Warn of what a robot of a radius cannot reach."""
    for below, above in pairwise(site.floors):
        if site.elevations[above] - site.elevations[below] < HEIGHT + SLAB:
            raise InputError(
                f"elevations.{above}: must be at least {HEIGHT + SLAB:g} m above floor {below}"
            )
    floors = {floor: walls_of(site, floor) for floor in site.floors}
    warnings = []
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
    (folder / "world.sdf").write_text(world_sdf(site, floors, robots), encoding="utf-8")
    return warnings


def goals_on(site: Site, floor: str) -> dict[str, Pose]:
    """Return every pose of a floor that a robot can be sent to, by what a user calls it."""
    goals = {name: place.pose for name, place in site.places.items() if place.floor == floor}
    if floor == site.places[site.depot].floor:
        goals |= {f"the bay of {name}": r.bay for name, r in site.robots.items() if r.bay}
    for name, elevator in site.elevators.items():
        if landing := elevator.landings.get(floor):
            goals |= {
                f"the cabin of {name}": landing.cabin,
                f"the exit of {name}": landing.exit,
                **{f"spot {n} of {name}": at for n, at in enumerate(landing.spots, 1)},
            }
    return goals
