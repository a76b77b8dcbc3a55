"""A body that glides to the coordinates it is sent: what moves a cabin, and a person.

Each axis is a joint with a critically damped spring to its last command. So a body moves smoothly
on few messages, and comes to rest if they stop.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.worlds.parts.elements import add, placed, system, weigh

GRAVITY = 9.8
BASE = "base"
_DIRECTIONS = {"x": "1 0 0", "y": "0 1 0", "z": "0 0 1", "yaw": "0 0 1"}
_MASS = 1e6
"""So that no load, and no robot that pushes, moves it off its command."""


@dataclass(frozen=True)
class Carriage:
    body: str
    """The name of the link that is carried."""
    topic: str
    """Relative to the fleet. Under it, each axis takes metres or radians from the start."""
    axes: Sequence[str]
    """Some of x, y, z and yaw, in that order."""
    stiffness: float
    """The spring's frequency, in radians a second."""

    def build(self, model: Element, fleet: str, pose: Pose, z: float) -> Element:
        """Add it to a model that lies at the world's origin, and return the body's link."""
        anchor(model)
        parent = BASE
        for axis in self.axes:
            is_last = axis == self.axes[-1]
            child = self.body if is_last else f"{axis}_slide"
            link = SubElement(model, "link", name=child)
            add(link, pose=placed(pose if is_last else Pose(pose.x, pose.y), z))
            weigh(link, *(2 * [_MASS if is_last else 1.0]))
            kind = "revolute" if axis == "yaw" else "prismatic"
            along = joint(model, axis, kind, parent, child, _DIRECTIONS[axis])
            add(SubElement(along, "dynamics"), damping=2 * self.stiffness * _MASS)
            add(
                controller(model, [axis], f"{fleet}/{self.topic}/{axis}"),
                p_gain=self.stiffness**2 * _MASS,
                i_gain=0,
                d_gain=0,
                cmd_min=-1000 * _MASS,
                cmd_max=1000 * _MASS,
                cmd_offset=GRAVITY * _MASS * (axis == "z"),
            )
            parent = child
        return link

    def lead(self, speed: float, acceleration: float) -> float:
        """Return by how much a command must be ahead for the body to be on time."""
        return 2 * speed / self.stiffness + acceleration / self.stiffness**2


def anchor(model: Element) -> None:
    """Add the link ``BASE``, which is fixed to the world."""
    weigh(SubElement(model, "link", name=BASE), 1.0, 1.0)
    add(SubElement(model, "joint", name="anchor", type="fixed"), parent="world", child=BASE)


def joint_name(name: str) -> str:
    return f"{name}_joint"


def joint(model: Element, name: str, kind: str, parent: str, child: str, along: str) -> Element:
    """Add a joint, and return its axis. ``along`` is in the world's frame."""
    element = SubElement(model, "joint", name=joint_name(name), type=kind)
    add(element, parent=parent, child=child)
    axis = SubElement(element, "axis")
    SubElement(axis, "xyz", expressed_in="__model__").text = along
    return axis


def controller(model: Element, joints: Sequence[str], topic: str) -> Element:
    plugin = system(model, "joint-position-controller", "JointPositionController")
    for name in joints:
        add(plugin, joint_name=joint_name(name))
    add(plugin, topic=topic)
    return plugin
