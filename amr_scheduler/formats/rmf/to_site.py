"""Makes a site document of one lane graph of an Open-RMF building."""

from __future__ import annotations

import os
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from functools import cache
from itertools import count
from pathlib import Path
from typing import Any

from amr_scheduler.errors import InputError
from amr_scheduler.formats.findings import Findings
from amr_scheduler.formats.rmf.building import Building, Key
from amr_scheduler.formats.rmf.elevators import Elevators, xy
from amr_scheduler.formats.rmf.entries import is_set
from amr_scheduler.formats.rmf.floors import floor_keys
from amr_scheduler.formats.rmf.holding_points import add_spots, spots_from
from amr_scheduler.formats.rmf.passages import doors_of, mutex_groups
from amr_scheduler.formats.site.layout import require_known
from amr_scheduler.formats.site.sharing import DOOR_WAIT, SAME_POSE, with_sharing
from amr_scheduler.formats.site.site_file import FORMAT, site_from
from amr_scheduler.hospital.names import as_ros_name
from amr_scheduler.hospital.passages import Passages
from amr_scheduler.hospital.site import Site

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
        taken = set(elevators.entries)
        places, junctions = self._places(taken)
        if not places:
            raise InputError(
                f"graph {building.graph} has no named vertex; name the depot and the destinations"
            )
        chargers = self._chargers(places)
        self._is_depot_assumed = depot is None
        self._depots = self._likely_depots(depot, places, chargers)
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
            "depot": self._depots[0],
            "robots": self._robots(),
            "elevators": elevators.entries,
            "places": places,
            "junctions": junctions,
            **self._corridors(),
            "doors": self._doors(elevators.cabins, taken),
            "zones": self._zones(taken),
            "chargers": chargers,
            "walls": {
                floor: [[list(self._xy(floor, end).values()) for end in wall] for wall in walls]
                for floor, walls in building.walls.items()
                if walls
            },
        }

    def settle(self, path: Path) -> Site:
        """Complete the document by what only its site shows, and return that site."""
        document, sharing = self.document, ("zones", "doors", "chargers")
        bare = site_from({key: document[key] for key in document if key not in sharing}, path)
        self._clear_passages(with_sharing(bare, document | {"chargers": {}}, Findings(path)))
        for key in sharing:
            if not document[key]:
                del document[key]
        if "doors" in document:
            self.notes.append(f"assumed that a door opens in {DOOR_WAIT['mean']:g} s")
        site = site_from(document, path)
        points = [
            self._names[key]
            for key, vertex in sorted(self._vertices.items())
            if any(is_set(vertex.parameters, f) for f in ("is_holding_point", "is_parking_spot"))
        ]
        spots = spots_from((name for name in points if name in site.junctions), site)
        if unused := len(points) - len(spots):
            self.notes.append(
                f"made no spots of {unused} holding points and parking spots: they are places, "
                "lie on a way, or are far from any place, zone and door"
            )
        add_spots(document, site, spots.values())
        return site_from(document, path) if spots else site

    def _clear_passages(self, site: Site) -> None:
        """Choose the depot, and leave out what would have robots stay in a zone or a doorway."""
        document = self.document

        @cache
        def passages(depot: str, floor: str) -> Passages:
            return Passages(replace(site, depot=depot), floor)

        def around(name: str, depot: str) -> list[str]:
            return sorted(passages(depot, site.places[name].floor).at(site.places[name].pose))

        depot = next((name for name in self._depots if not around(name, name)), self._depots[0])
        document["depot"] = depot
        if self._is_depot_assumed:
            self.notes.append(f"assumed that the depot is {depot!r}; choose another with --depot")
        dropped = around(depot, depot)
        for passage in dropped:
            kind, name = passage.split(" ", 1)
            del document[f"{kind}s"][name]
            self.notes.append(f"left out {passage}, since the depot lies in it; choose another")
        for name in list(document["chargers"]):
            if blocked := [passage for passage in around(name, depot) if passage not in dropped]:
                del document["chargers"][name]
                self.notes.append(f"left out charger {name!r}: a robot there blocks {blocked[0]}")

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

    def _doors(self, cabins: Mapping[Key, str], taken: set[str]) -> dict[str, Any]:
        doors, drawn = {}, doors_of(self._building, cabins, self.notes)
        for own, (lane, entry) in drawn.items():
            # The place keeps the name, since request files have it from earlier imports.
            name = _free(f"{own}_door", taken, drawn) if own in taken else own
            if name != own:
                self.notes.append(
                    f"renamed door {own!r} to {name!r}, since a vertex or lift has its name; "
                    "the door's messages must use the new one"
                )
            taken.add(name)
            doors[name] = {"between": [self._names[key] for key in lane], **entry}
        return doors

    def _zones(self, taken: set[str]) -> dict[str, Any]:
        zones, groups = {}, mutex_groups(self._building)
        for group, lanes in groups.items():
            name = _free(group, taken, groups) if group in taken else group
            if name != group:
                self.notes.append(f"renamed mutex group {group!r} to {name!r}, a name of its own")
            taken.add(name)
            pairs = [[self._names[key] for key in lane] for lane in lanes]
            if corridors := [pair for pair in pairs if pair[0] != pair[1]]:
                zones[name] = {"corridors": corridors}
        return zones

    def _chargers(self, places: dict[str, Any]) -> dict[str, Any]:
        chargers, taken = {}, list[tuple[str, complex]]()
        for key, (at, _, given) in sorted(self._vertices.items()):
            if not is_set(given, "is_charger"):
                continue
            name, dock = self._names[key], given.get("dock_name")
            if name not in places:
                self.notes.append(f"left out the charger at {name!r}, which is no named vertex")
            elif any(level == key[0] and abs(other - at) < SAME_POSE for level, other in taken):
                self.notes.append(f"left out charger {name!r}, which is where another one is")
            else:
                chargers[name] = {"place": name, **({"dock": dock} if dock else {})}
                taken.append((key[0], at))
        return chargers

    def _likely_depots(
        self, given: str | None, places: dict[str, Any], chargers: Iterable[str]
    ) -> list[str]:
        if given is not None:
            return [require_known("--depot", "place", given, places)]
        pickups = [k for k, v in self._vertices.items() if v.parameters.get("pickup_dispenser")]
        likely = (*(self._names[key] for key in sorted(pickups)), *chargers, *places)
        return [name for name in dict.fromkeys(likely) if name in places]

    def _robots(self) -> dict[str, Any]:
        spawned = {
            key: name
            for key, vertex in sorted(self._vertices.items())
            if (name := vertex.parameters.get("spawn_robot_name"))
        }
        robots: dict[str, Any] = {}
        own_names = set(spawned.values())
        for given in spawned.values():
            name = as_ros_name(given)
            if name != given or name in robots:
                name = _free(name, robots, own_names)
                self.notes.append(f"renamed robot {given!r} to {name!r}, a ROS name of its own")
            robots[name] = {"capacity": CAPACITY}
        robots = robots or {"amr1": {"capacity": CAPACITY}}
        self.notes.append(f"assumed {CAPACITY} kg for {', '.join(robots)}, and the default times")
        return robots


def _free(wanted: str, *taken: Container[str]) -> str:
    names = (f"{wanted}_{n}" if n > 1 else wanted for n in count(1))
    return next(name for name in names if not any(name in group for group in taken))
