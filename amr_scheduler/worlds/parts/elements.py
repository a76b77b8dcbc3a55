"""Small helpers for writing SDF."""

from __future__ import annotations

from urllib.parse import quote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.worlds.building.shapes import Block
from amr_scheduler.worlds.parts.palette import Colour

BUILDING, PEOPLE, MOVING = 0, 1, range(2, 16)
"""Groups of solids. A solid meets robots and its own group, and passes through the others.

Elevators and doors take turns at the last ones.
"""


def add(parent: Element, /, **children: str | float) -> None:
    for tag, value in children.items():
        SubElement(parent, tag).text = value if isinstance(value, str) else numbers(value)


def system(parent: Element, file: str, name: str) -> Element:
    """Add one of Gazebo's own systems."""
    return SubElement(
        parent, "plugin", filename=f"gz-sim-{file}-system", name=f"gz::sim::systems::{name}"
    )


def placed(pose: Pose, z: float) -> str:
    return numbers(pose.x, pose.y, z, 0, 0, pose.yaw)


def numbers(*values: float) -> str:
    return " ".join(f"{round(value, 6) + 0.0:.12g}" for value in values)


def xml_text(root: Element) -> str:
    ElementTree.indent(root)
    return f'<?xml version="1.0"?>\n{ElementTree.tostring(root, encoding="unicode")}\n'


def box(link: Element, kind: str, block: Block, bottom: float, top: float) -> Element:
    """Add a ``visual``, which lidars see, or a ``collision``, which wheels and bodies meet."""
    part = SubElement(link, kind, name=f"{kind}_{len(link)}")
    add(part, pose=placed(block.pose, (bottom + top) / 2))
    size = numbers(block.length, block.width, top - bottom)
    add(SubElement(SubElement(part, "geometry"), "box"), size=size)
    return part


def solid(link: Element, block: Block, bottom: float, top: float, group: int) -> None:
    surface = SubElement(box(link, "collision", block, bottom, top), "surface")
    add(SubElement(surface, "contact"), collide_bitmask=1 << group)


def paint(visual: Element, colour: Colour) -> None:
    add(SubElement(visual, "material"), ambient=colour.rgba, diffuse=colour.rgba)


def weigh(link: Element, mass: float, inertia: float, x: float = 0.0, z: float = 0.0) -> None:
    inertial = SubElement(link, "inertial")
    add(inertial, pose=placed(Pose(x), z), mass=mass)
    add(SubElement(inertial, "inertia"), ixx=inertia, iyy=inertia, izz=inertia, ixy=0, ixz=0, iyz=0)


def model_name(kind: str, name: str) -> str:
    # Quoted, because SDF reserves "::", and XML cannot hold every character.
    return f"{kind}_{quote(name, safe='')}"
