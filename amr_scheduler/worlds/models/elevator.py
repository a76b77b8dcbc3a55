"""An elevator as a Gazebo model: a cabin with a sliding door, and another door at each landing."""

from __future__ import annotations

from xml.etree.ElementTree import Element

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.worlds.building.shafts import Position, Shaft
from amr_scheduler.worlds.building.shapes import HEIGHT, THICKNESS, Block
from amr_scheduler.worlds.models.carriage import BASE, Carriage
from amr_scheduler.worlds.models.leaves import Leaves, publish_joints, stroke_for
from amr_scheduler.worlds.parts.elements import (
    MOVING,
    box,
    model_name,
    paint,
    solid,
)
from amr_scheduler.worlds.parts.palette import Colour

CABIN, CABIN_DOOR = "cabin", "cabin_door"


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
    return stroke_for(shaft.elevator.width)


def elevator_model(name: str, shaft: Shaft, fleet: str) -> Element:
    """``fleet`` is the namespace, with a slash before it and none after, or empty."""
    model = Element("model", name=model_name("elevator", name))
    carriage, start = carriage_of(shaft), next(iter(shaft.stops.values()))
    _cabin(carriage.build(model, fleet, start.pose, start.z), shaft)
    leaves = Leaves(shaft.elevator.width, _group(shaft), f"{fleet}/{carriage.topic}")
    front = shaft.elevator.depth / 2
    leaves.build(model, CABIN_DOOR, CABIN, start.pose, start.z, front + 0.015)
    for floor, door in doors_of(shaft).items():
        stop = shaft.stops[floor]
        leaves.build(model, door, BASE, stop.pose, stop.z, front + 0.06)
    publish_joints(model, leaves.topic, commands_of(shaft))
    return model


def _group(shaft: Shaft) -> int:
    """Not that of a neighbour, with which it may share a wall."""
    return MOVING[shaft.number % len(MOVING)]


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
