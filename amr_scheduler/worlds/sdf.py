"""A site as a Gazebo Harmonic world, which refers to no other file."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.worlds.elements import add, numbers, placed, system, xml_text
from amr_scheduler.worlds.walls import HEIGHT, THICKNESS, FloorWalls

WORLD = "hospital"
SLAB = 0.2
_LEDGE = 1.0
"""Metres of slab beyond the map. Where walls are open, Nav2 can plan along its very edge."""

# Gazebo loads its default systems only into a world that lists none, and a lidar needs the last.
_SYSTEMS = {
    "physics": "Physics",
    "user-commands": "UserCommands",
    "scene-broadcaster": "SceneBroadcaster",
    "sensors": "Sensors",
}
_FLOOR, _WALL, _CABIN = "0.8 0.8 0.78 1", "0.95 0.95 0.95 1", "0.45 0.5 0.55 1"
_STATION, _DEPOT = "0.1 0.45 0.8 1", "0.1 0.6 0.3 1"
# Marks on the floor are only seen, and lie far below a lidar's beam.
_MARK = 0.002
# Every step is a clock message to every node, and Gazebo's default would be 1,000 a second.
_STEP = 0.005
_SEE_THROUGH = 0.75


def world_sdf(site: Site, floors: Mapping[str, FloorWalls], robots: Iterable[Element] = ()) -> str:
    """Each floor lies at its elevation, with the x and y of its own map."""
    root = Element("sdf", version="1.9")
    world = SubElement(root, "world", name=WORLD)
    add(
        SubElement(world, "physics", name="steps", type="ode"),
        max_step_size=_STEP,
        real_time_factor=1,
    )
    for file, name in _SYSTEMS.items():
        plugin = system(world, file, name)
        if file == "sensors":
            add(plugin, render_engine="ogre2")
    add(SubElement(world, "scene"), ambient="0.8 0.8 0.8 1", shadows="false")
    add(SubElement(world, "light", name="sun", type="directional"), direction="-0.3 0.2 -0.9")

    for floor, built in floors.items():
        link = _model(world, "floor", floor, Pose(), site.elevations[floor])
        left, bottom, right, top = built.bounds
        centre = Pose((left + right) / 2, (bottom + top) / 2)
        size = right - left + 2 * _LEDGE, top - bottom + 2 * _LEDGE, SLAB
        _box(link, "slab", centre, -SLAB, size, _FLOOR, solid=True)
        if floor != site.floors[0]:
            # Or the floors below could not be watched.
            add(link[0], transparency=_SEE_THROUGH)
        for number, wall in enumerate(built.walls, 1):
            _box(
                link,
                f"wall_{number}",
                wall.pose,
                0.0,
                (wall.length, THICKNESS, HEIGHT),
                _WALL,
                solid=True,
            )
    for name, elevator in site.elevators.items():
        for floor, landing in elevator.landings.items():
            link = _model(
                world,
                f"cabin_{site.floors.index(floor)}",
                name,
                landing.cabin,
                site.elevations[floor],
            )
            _box(link, "mark", Pose(), 0.0, (elevator.depth, elevator.width, _MARK), _CABIN)
    for name, place in site.places.items():
        link = _model(world, "station", name, place.pose, site.elevations[place.floor])
        _box(
            link, "mark", Pose(), 0.0, (1.0, 1.0, _MARK), _DEPOT if name == site.depot else _STATION
        )
    world.extend(robots)
    return xml_text(root)


def _model(world: Element, kind: str, name: str, pose: Pose, z: float) -> Element:
    # Quoted, because SDF reserves "::", and XML cannot hold every character.
    model = SubElement(world, "model", name=f"{kind}_{quote(name, safe='')}")
    add(model, static="true", pose=placed(pose, z))
    return SubElement(model, "link", name="link")


def _box(
    link: Element,
    name: str,
    pose: Pose,
    bottom: float,
    size: tuple[float, float, float],
    colour: str,
    *,
    solid: bool = False,
) -> None:
    # A lidar sees visuals, and wheels meet collisions.
    for kind in ("visual", "collision") if solid else ("visual",):
        part = SubElement(link, kind, name=f"{name}_{kind}")
        add(part, pose=placed(pose, bottom + size[2] / 2))
        add(SubElement(SubElement(part, "geometry"), "box"), size=numbers(*size))
        if kind == "visual":
            add(SubElement(part, "material"), ambient=colour, diffuse=colour)
