"""Writes a site's world and maps."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from pathlib import Path
from xml.etree.ElementTree import Element

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.maps import map_in
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.worlds.building.furnishing import Furnishing
from amr_scheduler.worlds.building.robot_ways import bays_on, goals_on
from amr_scheduler.worlds.building.shafts import shafts_of
from amr_scheduler.worlds.building.walls import walls_of
from amr_scheduler.worlds.models.door import door_models
from amr_scheduler.worlds.models.elevator import elevator_model
from amr_scheduler.worlds.models.floor import floor_model
from amr_scheduler.worlds.models.window import gui
from amr_scheduler.worlds.models.world import world_sdf
from amr_scheduler.worlds.occupancy import OccupancyMap
from amr_scheduler.worlds.parts.lettering import can_write
from amr_scheduler.worlds.parts.mesh import Meshes

_LOWEST_STOREY = 2.7


def write_world(
    site: Site,
    folder: Path,
    radius: float,
    bays: Mapping[str, Pose] | None = None,
    models: Iterable[Element] = (),
    fleet: str = "",
) -> list[str]:
    """Write the world, its meshes and the maps. Warn of what a robot of a radius cannot reach.

    ``bays`` stay free of furniture, as the site's own do. ``fleet`` goes before the topics.
    """
    for below, above in pairwise(site.floors):
        if site.elevations[above] - site.elevations[below] < _LOWEST_STOREY:
            raise InputError(
                f"elevations.{above}: must be at least {_LOWEST_STOREY:g} m above floor {below}"
            )
    shown = next(map(site.home, site.robots), site.waypoint(site.depot))
    meshes, floors = Meshes(folder), []
    warnings = list(_doubts(site))
    (folder / "maps").mkdir(parents=True, exist_ok=True)
    for floor in site.floors:
        built, goals = walls_of(site, floor), goals_on(site, floor)
        here = bays_on(site, floor, bays)
        goals |= {f"the bay of {name}": bay for name, bay in here.items()}
        if floor == shown.floor:
            seen = [bay for name, bay in here.items() if site.home(name) == shown]
            window = gui(site, site.places[shown.name], built, seen)
        try:
            bare = OccupancyMap(built, goals.values())
        except InputError as error:
            raise InputError(f"floor {floor} {error}") from error
        furnishing = Furnishing(site, floor, built, here, radius)
        grid = bare.furnished(piece.block for piece in furnishing.pieces)
        if (cut_off := grid.cut_off(goals, radius)) and cut_off != bare.cut_off(goals, radius):
            # Robots need a way here that the corridors do not show.
            furnishing.pieces, grid, cut_off = [], bare, bare.cut_off(goals, radius)
        if cut_off:
            names = ", ".join(cut_off)
            warnings.append(
                f"on floor {floor}, a robot of radius {radius:g} m cannot reach {names}"
            )
        grid.save(map_in(folder / "maps", floor))
        floors.append(floor_model(site, floor, built, furnishing, meshes))
    elevators = [elevator_model(name, shaft, fleet) for name, shaft in shafts_of(site).items()]
    world = world_sdf(window, [*floors, *elevators, *door_models(site, fleet), *models])
    (folder / "world.sdf").write_text(world, encoding="utf-8")
    return warnings


def _doubts(site: Site) -> Iterator[str]:
    for name, shaft in shafts_of(site).items():
        if not shaft.is_straight:
            yield (
                f"the cabins of {name} do not lie above one another, or a floor that it passes is "
                "in their way; it will also move sideways, and take longer than the site says"
            )
    if names := [n for n in (*site.places, *site.elevators, *site.floors) if not can_write(n)]:
        yield (
            f"no installed font can write {', '.join(map(repr, names))} on a sign; "
            "install fontconfig and a font for that script, such as one of fonts-noto"
        )
