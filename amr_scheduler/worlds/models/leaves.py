"""The sliding leaves of a door, in a corridor or of an elevator."""

from __future__ import annotations

from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.worlds.building.shapes import HEIGHT, Block, ahead_of
from amr_scheduler.worlds.building.walls import LEAVES
from amr_scheduler.worlds.models.carriage import controller, joint, joint_name
from amr_scheduler.worlds.parts.elements import (
    add,
    box,
    numbers,
    paint,
    placed,
    solid,
    system,
    weigh,
)
from amr_scheduler.worlds.parts.palette import Colour

JOINT_STATES = "joint_states"
DOOR_SECONDS = 2.0
"""To open, or to close. An assumption."""
DOOR_HEIGHT = 2.0
_DOOR_FORCE = 60.0
"""Newtons. A door that meets a robot stalls, and so never reports that it is closed."""
_LEAF = 0.02


@dataclass(frozen=True)
class Leaves:
    width: float
    group: int
    """Of solids."""
    topic: str
    """Under it, each door takes its command."""

    def build(self, model: Element, name: str, on: str, pose: Pose, z: float, plane: float) -> None:
        """Add a door to the link ``on``, ``plane`` metres ahead of a pose in the world.

        Each inner leaf rides on an outer one, so that one command moves them all.
        """
        stroke = stroke_for(self.width)
        leaves: list[str] = []
        for side in (1, -1):
            parent = on
            for rank in range(LEAVES // 2):
                leaf = f"{name}_{len(leaves)}" if leaves else name
                link = SubElement(model, "link", name=leaf)
                add(link, pose=placed(pose, z))
                weigh(link, 2.0, 1.0)
                y = side * (self.width / 2 - (rank + 0.5) * stroke)
                panel = Block(Pose(plane + (1 - rank) * _LEAF, y), _LEAF, stroke)
                solid(link, panel, 0.02, HEIGHT, self.group)
                colour = Colour.LINO if rank else Colour.STEEL
                paint(box(link, "visual", panel, 0.01, DOOR_HEIGHT), colour)
                towards = ahead_of(Pose(yaw=pose.yaw), 0, side)
                along = numbers(towards.x, towards.y, 0)
                axis = joint(model, leaf, "prismatic", parent, leaf, along)
                add(SubElement(axis, "limit"), lower=-1e16, upper=1e16, effort=_DOOR_FORCE)
                parent = leaf
                leaves.append(leaf)
        plugin = controller(model, leaves, f"{self.topic}/{name}")
        add(plugin, use_velocity_commands="true", cmd_max=stroke / DOOR_SECONDS)


def stroke_for(width: float) -> float:
    """Return the command that opens a door. Zero closes it."""
    return width / LEAVES


def publish_joints(model: Element, topic: str, commands: list[str]) -> None:
    states = system(model, "joint-state-publisher", "JointStatePublisher")
    add(states, topic=f"{topic}/{JOINT_STATES}")
    for command in commands:
        add(states, joint_name=joint_name(command))
