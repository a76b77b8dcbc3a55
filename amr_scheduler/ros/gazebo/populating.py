"""Writes a site's world with its robots and people in it."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Place, Site
from amr_scheduler.ros.gazebo.people.crowd import Crowd
from amr_scheduler.worlds.building.bays import bays_of
from amr_scheduler.worlds.models.person import person_model
from amr_scheduler.worlds.models.robot import robot_model
from amr_scheduler.worlds.parts.mesh import Meshes
from amr_scheduler.worlds.writing import write_world


def write_populated_world(
    site: Site, folder: Path, fleet: str, people: int, seed: int
) -> tuple[dict[str, Pose], list[str]]:
    """Return the robots' bays, and warnings. ``fleet`` is the fleet's absolute namespace."""
    radius = max(robot.size.radius for robot in site.robots.values())
    bays, meshes, fleet = bays_of(site, radius), Meshes(folder), fleet.rstrip("/")
    models = [robot_model(site, name, f"{fleet}/{name}", bay, meshes) for name, bay in bays.items()]
    # As the nodes will read it, so that they place the people alike.
    parked = replace(site, robots={n: replace(r, bay=bays[n]) for n, r in site.robots.items()})
    models += [
        person_model(site, number, fleet, Place(person.floor, person.pose), meshes)
        for number, person in enumerate(Crowd(parked, people, seed).people)
    ]
    return bays, write_world(site, folder, radius, bays, models, fleet)
