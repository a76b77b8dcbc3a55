"""A door in a corridor as a Gazebo model. The walls beside it belong to its floor."""

from __future__ import annotations

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.worlds.building.shafts import origins_of
from amr_scheduler.worlds.models.carriage import BASE, anchor
from amr_scheduler.worlds.models.leaves import Leaves, publish_joints
from amr_scheduler.worlds.parts.elements import MOVING, model_name

COMMAND = "leaves"


def topics_of(site: Site) -> dict[str, str]:
    """Return each door's, relative to the fleet. Its own name may be none that ROS takes."""
    return {name: f"door_{number}" for number, name in enumerate(site.doors)}


def door_models(site: Site, fleet: str) -> Iterator[Element]:
    """``fleet`` is the namespace, with a slash before it and none after, or empty."""
    origins = origins_of(site)
    for number, (name, topic) in enumerate(topics_of(site).items(), len(site.elevators)):
        door, model = site.doors[name], Element("model", name=model_name("door", name))
        anchor(model)
        leaves = Leaves(door.width, MOVING[number % len(MOVING)], f"{fleet}/{topic}")
        pose = door.pose.moved(Pose(), origins[door.floor])
        leaves.build(model, COMMAND, BASE, pose, site.elevations[door.floor], -0.01)
        publish_joints(model, leaves.topic, [COMMAND])
        yield model
