"""An elevator as a Gazebo model: a cabin with a sliding door, and another door at each landing."""

from __future__ import annotations

from xml.etree.ElementTree import Element, SubElement

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.worlds.building.shafts import Position, Shaft
from amr_scheduler.worlds.building.shapes import HEIGHT, THICKNESS, Block, ahead_of
from amr_scheduler.worlds.building.walls import LEAVES
from amr_scheduler.worlds.models.carriage import BASE, Carriage, controller, joint, joint_name
from amr_scheduler.worlds.parts.elements import (
    ELEVATORS,
    add,
    box,
    model_name,
    numbers,
    paint,
    placed,
    solid,
    system,
    weigh,
)
from amr_scheduler.worlds.parts.palette import Colour

CABIN, CABIN_DOOR = "cabin", "cabin_door"
JOINT_STATES = "joint_states"
DOOR_SECONDS = 2.0
"""To open, or to close. An assumption."""
DOOR_HEIGHT = 2.0
_DOOR_FORCE = 60.0
"""Newtons. A door that meets a robot stalls, and so never reports that it is closed."""
_LEAF = 0.02


def carriage_of(shaft: Shaft) -> Carriage:
    first, *others = shaft.stops.values()
    axes = [
        axis
        for n, axis in enumerate(Position._fields)
        if axis == "z" or any(abs(stop[n] - first[n]) > 1e-4 for stop in others)
    ]
    return Carriage(CABIN, f"elevator_{shaft.number}", axes, stiffness=4.0)


def doors_of(shaft: Shaft) -> dict[str, str]:
    """Return the landings' doors by floor. A door's name is also that of its command."""
    return {f: f"door_{n}" for n, f in enumerate(shaft.stops) if f in shaft.elevator.landings}


def commands_of(shaft: Shaft) -> list[str]:
    return [*carriage_of(shaft).axes, CABIN_DOOR, *doors_of(shaft).values()]


def stroke_of(shaft: Shaft) -> float:
    """Return the command that opens a door. Zero closes it."""
    return shaft.elevator.width / LEAVES


def elevator_model(name: str, shaft: Shaft, fleet: str) -> Element:
    """``fleet`` is the namespace, with a slash before it and none after, or empty."""
    model = Element("model", name=model_name("elevator", name))
    carriage, start = carriage_of(shaft), next(iter(shaft.stops.values()))
    _cabin(carriage.build(model, fleet, start.pose, start.z), shaft)
    topic = f"{fleet}/{carriage.topic}"
    _door(model, shaft, CABIN_DOOR, CABIN, start, topic)
    for floor, door in doors_of(shaft).items():
        _door(model, shaft, door, BASE, shaft.stops[floor], topic)
    states = system(model, "joint-state-publisher", "JointStatePublisher")
    add(states, topic=f"{topic}/{JOINT_STATES}")
    for command in commands_of(shaft):
        add(states, joint_name=joint_name(command))
    return model


def _group(shaft: Shaft) -> int:
    """Not that of a neighbour, with which it may share a wall."""
    return ELEVATORS[shaft.number % len(ELEVATORS)]


def _cabin(link: Element, shaft: Shaft) -> None:
    depth, width = shaft.elevator.depth, shaft.elevator.width
    floor = Block(Pose(), depth + THICKNESS + 0.02, width + THICKNESS)
    solid(link, floor, -THICKNESS, 0.0, _group(shaft))
    paint(box(link, "visual", floor, -THICKNESS, 0.002), Colour.SLATE)
    # A little proud of the shaft's walls, which would otherwise flicker through.
    back, side, panel = depth / 2 + 0.02, width / 2 + 0.02, 0.05
    for wall in (
        Block(Pose(-back), panel, width),
        Block(Pose(0, side), depth, panel),
        Block(Pose(0, -side), depth, panel),
    ):
        solid(link, wall, 0.0, HEIGHT, _group(shaft))
        paint(box(link, "visual", wall, 0.0, HEIGHT + 0.01), Colour.WOOD)


def _door(model: Element, shaft: Shaft, name: str, on: str, at: Position, topic: str) -> None:
    """Each inner leaf rides on an outer one, so that one command moves them all."""
    stroke = stroke_of(shaft)
    leaves: list[str] = []
    plane = shaft.elevator.depth / 2 + (0.015 if on == CABIN else 0.06)
    for side in (1, -1):
        parent = on
        for rank in range(LEAVES // 2):
            leaf = f"{name}_{len(leaves)}" if leaves else name
            link = SubElement(model, "link", name=leaf)
            add(link, pose=placed(at.pose, at.z))
            weigh(link, 2.0, 1.0)
            y = side * (shaft.elevator.width / 2 - (rank + 0.5) * stroke)
            panel = Block(Pose(plane + (1 - rank) * _LEAF, y), _LEAF, stroke)
            solid(link, panel, 0.02, HEIGHT, _group(shaft))
            paint(
                box(link, "visual", panel, 0.01, DOOR_HEIGHT), Colour.LINO if rank else Colour.STEEL
            )
            towards = ahead_of(Pose(yaw=at.yaw), 0, side)
            axis = joint(model, leaf, "prismatic", parent, leaf, numbers(towards.x, towards.y, 0))
            add(SubElement(axis, "limit"), lower=-1e16, upper=1e16, effort=_DOOR_FORCE)
            parent = leaf
            leaves.append(leaf)
    plugin = controller(model, leaves, f"{topic}/{name}")
    add(plugin, use_velocity_commands="true", cmd_max=stroke / DOOR_SECONDS)
