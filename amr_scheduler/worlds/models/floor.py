"""A floor as a Gazebo model: what robots meet, as boxes, and what is seen, as meshes."""

from __future__ import annotations

from xml.etree.ElementTree import Element, SubElement

import shapely

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.worlds.building.furnishing import Furnishing
from amr_scheduler.worlds.building.outline import ROOM_SIZE
from amr_scheduler.worlds.building.robot_ways import corridors_on, line
from amr_scheduler.worlds.building.shafts import Shaft, origins_of, shafts_of
from amr_scheduler.worlds.building.shapes import HEIGHT, SLAB, THICKNESS, Block, point
from amr_scheduler.worlds.building.slab import slab_of
from amr_scheduler.worlds.building.walls import FloorWalls
from amr_scheduler.worlds.models.signs import signs_of
from amr_scheduler.worlds.parts.elements import BUILDING, add, model_name, placed, solid
from amr_scheduler.worlds.parts.mesh import Mesh, Meshes
from amr_scheduler.worlds.parts.palette import Colour

_SEE_THROUGH = 0.45
"""Of every slab but the lowest, or the floors below could not be watched."""
_BANDS = {(-SLAB, 0.1): Colour.SLATE, (0.1, 0.75): Colour.MINT, (0.75, HEIGHT): Colour.WHITE}


def floor_model(
    site: Site, floor: str, built: FloorWalls, furnishing: Furnishing, meshes: Meshes
) -> Element:
    model = Element("model", name=model_name("floor", floor))
    add(model, static="true", pose=placed(origins_of(site)[floor], site.elevations[floor]))
    link, level = SubElement(model, "link", name="link"), site.floors.index(floor)
    shafts = [shaft for shaft in shafts_of(site).values() if floor in shaft.cabins]
    for block in slab_of(floor, built.bounds, shafts):
        solid(link, block, -SLAB, 0.0, BUILDING)
    slab = meshes.show(link, f"slab_{level}", _slab(site, floor, built, shafts))
    add(slab, transparency=_SEE_THROUGH if level else 0.0)

    walls = Mesh()
    for wall in built.walls:
        solid(link, wall, 0.0, HEIGHT, BUILDING)
        for span, colour in _BANDS.items():
            walls.sides(wall.corners(), span, colour)
        walls.lid(wall.corners(), HEIGHT, Colour.SLATE)
    for shaft in shafts:
        _guide_rails(walls, shaft, floor)
    for number, signs in enumerate(signs_of(site, floor, furnishing.signs, walls)):
        meshes.show(link, f"signs_{level}_{number}", signs)
    meshes.show(link, f"walls_{level}", walls)
    for kind, block in furnishing.pieces:
        solid(link, block, 0.0, HEIGHT, BUILDING)
        meshes.show(link, kind.name, kind.mesh, block.pose)
    return model


def _slab(site: Site, floor: str, built: FloorWalls, shafts: list[Shaft]) -> Mesh:
    mesh, rest = Mesh(), built.indoors
    for shaft in shafts:
        rest = rest.difference(shaft.plan(floor, THICKNESS / 2, THICKNESS / 2))
    places = {name: place.pose for name, place in site.places.items() if place.floor == floor}
    lines = shapely.union_all([line(*ends) for ends in corridors_on(site, floor)])
    mesh.area(
        lines.buffer(0.05, cap_style="square", join_style="mitre").intersection(rest),
        0.003,
        Colour.BLUE,
    )
    for name, pose in places.items():
        mesh.lathe(pose.x, pose.y, [(0.45, 0.006)], Colour.WHITE)
        # Among a site's own walls, nothing tells where a place's room ends.
        if not site.walls.get(floor):
            room = point(pose).buffer((ROOM_SIZE + THICKNESS) / 2, cap_style="square")
            colour = Colour.SAND if name == site.depot else Colour.SKY
            mesh.area(rest.intersection(room), 0.0, colour)
            rest = rest.difference(room)
    mesh.area(rest, 0.0, Colour.LINO)
    return mesh


def _guide_rails(mesh: Mesh, shaft: Shaft, floor: str) -> None:
    """Show the shaft as its four corners, so that the cabin can be watched."""
    heights = [stop.z - shaft.stops[floor].z for stop in shaft.stops.values()]
    top = min((height for height in heights if height > 0), default=2 * HEIGHT)
    cabin, elevator = shaft.cabins[floor], shaft.elevator
    for at in Block(cabin, elevator.depth + THICKNESS, elevator.width + THICKNESS).corners():
        mesh.block(Block(Pose(at.x, at.y, cabin.yaw), 0.08, 0.08), (HEIGHT, top), Colour.STEEL)
