"""Makes a site document of one lane graph of an Open-RMF building."""

from __future__ import annotations

import os
from collections.abc import Container
from itertools import count
from pathlib import Path
from typing import Any

from amr_scheduler.errors import InputError
from amr_scheduler.formats.rmf.building import Building, Key
from amr_scheduler.formats.rmf.elevators import Elevators, xy
from amr_scheduler.formats.rmf.entries import is_set
from amr_scheduler.formats.rmf.floors import floor_keys
from amr_scheduler.formats.site.layout import require_known
from amr_scheduler.formats.site.site_file import FORMAT
from amr_scheduler.hospital.names import as_ros_name

CAPACITY = 50
"""An assumption, for the user to correct: a building says nothing of its robots' payload."""

_MANOEUVRE = {"mean": 5, "sd": 2}
"""About what Nav2 takes with our robot in Gazebo."""


class SiteImport:
    def __init__(self, building: Building, depot: str | None, folder: Path) -> None:
        """``folder`` is where the site file is to be."""
        self.notes = list(building.notes)
        """What was left out, renamed or assumed."""
        self._building, self._vertices = building, building.vertices
        floors = floor_keys(building.elevations, building.frames, self.notes)
        floors["travel"] = floors.get("travel", {}) | {"manoeuvre": dict(_MANOEUVRE)}
        self.notes.append(f"assumed {_MANOEUVRE['mean']} s a drive, to start, turn and stop")
        elevators = Elevators(building, floors["floors"], self.notes)
        self._names = dict(elevators.cabins)
        places, junctions = self._places(set(elevators.entries))
        if not places:
            raise InputError(
                f"graph {building.graph} has no named vertex; name the depot and the destinations"
            )
        chargers = [
            key
            for key, vertex in self._vertices.items()
            if is_set(vertex.parameters, "is_charger") and self._names[key] in places
        ]
        maps = {
            floor: os.path.relpath(frame.map_file.resolve(), folder.resolve())
            for floor, frame in building.frames.items()
            if frame.map_file
        }
        self.document: dict[str, Any] = {
            "format": FORMAT,
            "name": building.name,
            **floors,
            **({"maps": maps} if maps else {}),
            "depot": self._depot(depot, places, chargers),
            "robots": self._robots(chargers),
            "elevators": elevators.entries,
            "places": places,
            "junctions": junctions,
            **self._corridors(),
            "walls": {
                floor: [[list(self._xy(floor, end).values()) for end in wall] for wall in walls]
                for floor, walls in building.walls.items()
                if walls
            },
        }

    def _xy(self, floor: str, point: complex) -> dict[str, float]:
        return xy(self._building.frames[floor].transform(point))

    def _places(self, taken: set[str]) -> tuple[dict[str, Any], dict[str, Any]]:
        places: dict[str, Any] = {}
        junctions: dict[str, Any] = {}
        others = {key: vertex for key, vertex in self._vertices.items() if key not in self._names}
        own_names = {vertex.name for vertex in others.values()}
        for (level, index), vertex in sorted(others.items()):
            name = vertex.name
            if not name or name in taken:
                name = _free(name or f"{level}_{index}", taken, own_names)
                if vertex.name:
                    self.notes.append(f"renamed a second {vertex.name!r}, on {level}, to {name!r}")
            taken.add(name)
            self._names[level, index] = name
            entry = {"floor": level, **self._xy(level, vertex.at)}
            (places if vertex.name else junctions)[name] = entry
        return places, junctions

    def _corridors(self) -> dict[str, list[list[str]]]:
        lanes = self._building.lanes
        chains: dict[str, list[list[str]]] = {"corridors": [], "one_way": []}
        for start, end in sorted(lanes):
            names, is_two_way = [self._names[start], self._names[end]], (end, start) in lanes
            if names[0] != names[1] and not (is_two_way and end < start):
                chains["corridors" if is_two_way else "one_way"].append(names)
        return {key: value for key, value in chains.items() if value}

    def _depot(self, given: str | None, places: dict[str, Any], chargers: list[Key]) -> str:
        if given is not None:
            return require_known("--depot", "place", given, places)
        pickups = [k for k, v in self._vertices.items() if v.parameters.get("pickup_dispenser")]
        likely = (self._names[key] for key in (*sorted(pickups), *sorted(chargers)))
        depot = next(name for name in (*likely, *places) if name in places)
        self.notes.append(f"assumed that the depot is {depot!r}; choose another with --depot")
        return depot

    def _robots(self, chargers: list[Key]) -> dict[str, Any]:
        spawned = {
            key: name
            for key, vertex in sorted(self._vertices.items())
            if (name := vertex.parameters.get("spawn_robot_name"))
        }
        robots: dict[str, Any] = {}
        own_names = set(spawned.values())
        for key, given in spawned.items():
            name = as_ros_name(given)
            if name != given or name in robots:
                name = _free(name, robots, own_names)
                self.notes.append(f"renamed robot {given!r} to {name!r}, a ROS name of its own")
            robots[name] = {"capacity": CAPACITY}
            if key in chargers:
                robots[name]["charger"] = self._names[key]
        for key in chargers:
            if key not in spawned:
                self.notes.append(f"gave charger {self._names[key]!r} to no robot; it is a place")
        robots = robots or {"amr1": {"capacity": CAPACITY}}
        self.notes.append(f"assumed {CAPACITY} kg for {', '.join(robots)}, and the default times")
        return robots


def _free(wanted: str, *taken: Container[str]) -> str:
    names = (f"{wanted}_{n}" if n > 1 else wanted for n in count(1))
    return next(name for name in names if not any(name in group for group in taken))
