"""Small helpers for writing SDF."""

from __future__ import annotations

from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from amr_scheduler.hospital.pose import Pose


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
