"""A person as a Gazebo model: a figure that glides where it is sent."""

from __future__ import annotations

from xml.etree.ElementTree import Element

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Place, Site
from amr_scheduler.worlds.building.shafts import origins_of
from amr_scheduler.worlds.building.shapes import HEIGHT, Block
from amr_scheduler.worlds.models.carriage import Carriage
from amr_scheduler.worlds.parts.elements import PEOPLE, solid
from amr_scheduler.worlds.parts.mesh import Mesh, Meshes
from amr_scheduler.worlds.parts.palette import Colour

RADIUS = 0.25
"""Of a circle that holds a figure."""
_CLOTHES = (
    (Colour.TEAL, Colour.TEAL),
    (Colour.WHITE, Colour.SLATE),
    (Colour.BLUE, Colour.BLUE),
    (Colour.RED, Colour.BLACK),
    (Colour.PURPLE, Colour.PURPLE),
)


def carriage_of(number: int) -> Carriage:
    return Carriage("body", f"person_{number}", ("x", "y", "yaw"), stiffness=7.0)


def person_model(site: Site, number: int, fleet: str, place: Place, meshes: Meshes) -> Element:
    """``fleet`` is the namespace, with a slash before it and none after, or empty."""
    pose = place.pose.moved(Pose(), origins_of(site)[place.floor])
    carriage = carriage_of(number)
    model = Element("model", name=carriage.topic)
    link = carriage.build(model, fleet, pose, site.elevations[place.floor])
    solid(link, Block(Pose(), 0.24, 0.4), 0.02, HEIGHT, PEOPLE)
    look = number % (2 * len(_CLOTHES))
    meshes.show(link, f"person_{look}", _figure(look))
    return model


def _figure(look: int) -> Mesh:
    mesh, (top, trousers) = Mesh(), _CLOTHES[look % len(_CLOTHES)]
    skin = Colour.DARK_SKIN if look % 2 else Colour.LIGHT_SKIN
    for side in (1, -1):
        mesh.box((-0.08, 0.16), (0.04 * side, 0.15 * side), (0, 0.08), Colour.BLACK)
        mesh.lathe(0, 0.095 * side, [(0.075, 0.08), (0.095, 0.88)], trousers)
        mesh.lathe(0, 0.205 * side, [(0.035, 0.88), (0.05, 1.36), (0.03, 1.42)], top)
        mesh.ball((0, 0.205 * side, 0.84), 0.045, skin)
    mesh.box((-0.1, 0.1), (-0.18, 0.18), (0.82, 1.43), top)
    mesh.box((0.1, 0.105), (0.05, 0.13), (1.22, 1.28), Colour.SAND)
    mesh.lathe(0, 0, [(0.045, 1.43), (0.045, 1.5)], skin)
    mesh.ball((0.01, 0, 1.59), 0.105, skin)
    mesh.ball((-0.02, 0, 1.62), 0.105, Colour.BLACK if look % 3 else Colour.WOOD)
    return mesh
