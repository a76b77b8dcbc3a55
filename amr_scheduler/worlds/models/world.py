"""Models as a Gazebo Harmonic world."""

from __future__ import annotations

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement

from amr_scheduler.worlds.models.carriage import GRAVITY
from amr_scheduler.worlds.models.window import BACKGROUND
from amr_scheduler.worlds.parts.elements import add, numbers, system, xml_text

WORLD = "hospital"

# Gazebo loads its default systems only into a world that lists none, and a lidar needs the last.
_SYSTEMS = {
    "physics": "Physics",
    "user-commands": "UserCommands",
    "scene-broadcaster": "SceneBroadcaster",
    "sensors": "Sensors",
}
# Every step is a clock message to every node, and Gazebo's default would be 1,000 a second.
_STEP = 0.01


def world_sdf(gui: Element, models: Iterable[Element]) -> str:
    root = Element("sdf", version="1.9")
    world = SubElement(root, "world", name=WORLD)
    physics = SubElement(world, "physics", name="steps", type="ode")
    add(physics, max_step_size=_STEP, real_time_factor=1)
    add(world, gravity=numbers(0, 0, -GRAVITY))
    for file, name in _SYSTEMS.items():
        plugin = system(world, file, name)
        if file == "sensors":
            add(plugin, render_engine="ogre2")
    scene = SubElement(world, "scene")
    add(scene, ambient="1 1 1 1", background=f"{BACKGROUND} 1", shadows="false", grid="false")
    # From two sides, so that no wall is dark.
    for name, direction in (("sun", "-0.45 0.75 -0.5"), ("sky", "0.6 -0.65 -0.45")):
        light = SubElement(world, "light", name=name, type="directional")
        add(light, direction=direction, diffuse="0.6 0.6 0.58 1", specular="0 0 0 1")
    world.extend([gui, *models])
    return xml_text(root)
