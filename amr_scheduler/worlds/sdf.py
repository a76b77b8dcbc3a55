"""A site as a Gazebo Harmonic world."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from xml.etree.ElementTree import Element, SubElement

from amr_scheduler.hospital.site import Site
from amr_scheduler.worlds.carriage import GRAVITY
from amr_scheduler.worlds.elements import (
    add,
    box,
    model_name,
    numbers,
    paint,
    placed,
    solid,
    system,
    xml_text,
)
from amr_scheduler.worlds.elevator import elevator_model
from amr_scheduler.worlds.shafts import origins_of, shafts_of
from amr_scheduler.worlds.shapes import HEIGHT, SLAB, Block
from amr_scheduler.worlds.slab import slab_of
from amr_scheduler.worlds.walls import FloorWalls

WORLD = "hospital"

# Gazebo loads its default systems only into a world that lists none, and a lidar needs the last.
_SYSTEMS = {
    "physics": "Physics",
    "user-commands": "UserCommands",
    "scene-broadcaster": "SceneBroadcaster",
    "sensors": "Sensors",
}
_FLOOR, _WALL, _STATION = "0.8 0.8 0.78 1", "0.95 0.95 0.95 1", "0.1 0.45 0.8 1"
# Every step is a clock message to every node, and Gazebo's default would be 1,000 a second.
_STEP = 0.01


def world_sdf(
    site: Site, floors: Mapping[str, FloorWalls], fleet: str, models: Iterable[Element]
) -> str:
    root = Element("sdf", version="1.9")
    world = SubElement(root, "world", name=WORLD)
    add(
        SubElement(world, "physics", name="steps", type="ode"),
        max_step_size=_STEP,
        real_time_factor=1,
    )
    add(world, gravity=numbers(0, 0, -GRAVITY))
    for file, name in _SYSTEMS.items():
        plugin = system(world, file, name)
        if file == "sensors":
            add(plugin, render_engine="ogre2")
    add(SubElement(world, "scene"), ambient="0.8 0.8 0.8 1", shadows="false")
    add(SubElement(world, "light", name="sun", type="directional"), direction="-0.3 0.2 -0.9")

    origins, shafts = origins_of(site), shafts_of(site)
    for floor, built in floors.items():
        model = SubElement(world, "model", name=model_name("floor", floor))
        add(model, static="true", pose=placed(origins[floor], site.elevations[floor]))
        link = SubElement(model, "link", name="link")
        through = [shaft for shaft in shafts.values() if floor in shaft.cabins]
        for block in slab_of(floor, built.bounds, through):
            solid(link, block, -SLAB, 0.0, 0)
            paint(box(link, "visual", block, -SLAB, 0.0), _FLOOR)
        for wall in built.walls:
            solid(link, wall, 0.0, HEIGHT, 0)
            paint(box(link, "visual", wall, 0.0, HEIGHT), _WALL)
        for place in site.places.values():
            if place.floor == floor:
                paint(box(link, "visual", Block(place.pose, 1.0, 1.0), 0.0, 0.002), _STATION)
    world.extend(elevator_model(name, shaft, fleet) for name, shaft in shafts.items())
    world.extend(models)
    return xml_text(root)
