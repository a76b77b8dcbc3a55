"""Makes a site document of one lane graph of an Open-RMF building."""

from __future__ import annotations

import cmath
import math
from collections import Counter
from itertools import count
from typing import Any

from amr_scheduler.errors import InputError
from amr_scheduler.formats.rmf.building import Building, Lift, Vertex, is_set
from amr_scheduler.formats.site.layout import require_known
from amr_scheduler.formats.site.site_file import FORMAT

MAX_VERTICES = 10_000
CAPACITY = 50
"""An assumption, for the user to correct: a building says nothing of its robots' payload."""

Key = tuple[str, int]
"""A vertex's level and index."""


class SiteImport:
    def __init__(self, building: Building, graph: int, depot: str | None) -> None:
        self.notes: list[str] = []
        """What was left out, renamed or assumed."""
        self._building = building
        self._lanes = self._lanes_of(graph)
        self._vertices = {
            (level, index): building.levels[level].vertices[index]
            for level, index in sorted({key for lane in self._lanes for key in lane})
        }
        if len(self._vertices) > MAX_VERTICES:
            raise InputError(f"graph {graph} has more than {MAX_VERTICES:,} vertices; split it")
        self._names: dict[Key, str] = {}
        elevators = self._elevators()
        places, junctions = self._places(set(elevators))
        if not places:
            raise InputError(
                f"graph {graph} has no named vertex; name the depot and the destinations"
            )
        floors = [name for name in building.levels if any(key[0] == name for key in self._vertices)]
        self._note_left_out(graph, floors)
        chargers = {
            k: v
            for k, v in self._vertices.items()
            if is_set(v.parameters, "is_charger") and self._names[k] in places
        }
        self.document: dict[str, Any] = {
            "format": FORMAT,
            "name": building.name,
            "floors": floors,
            "elevations": {floor: building.levels[floor].elevation for floor in floors},
            "depot": self._depot(depot, places, chargers),
            "robots": self._robots(chargers),
            "elevators": elevators,
            "places": places,
            "junctions": junctions,
            **self._corridors(),
            "walls": {floor: walls for floor in floors if (walls := self._walls(floor))},
        }

    def _lanes_of(self, graph: int) -> set[tuple[Key, Key]]:
        """Return the lanes, once for each direction in which they may be driven."""
        lanes = set()
        for name, level in self._building.levels.items():
            for start, end, own, is_two_way in level.lanes:
                if own == graph and start != end:
                    lanes.add(((name, start), (name, end)))
                    if is_two_way:
                        lanes.add(((name, end), (name, start)))
        if not lanes:
            others = ", ".join(map(str, self._graphs())) or "none"
            raise InputError(f"graph {graph} has no lanes; the graphs that have some: {others}")
        return lanes

    def _graphs(self) -> list[int]:
        return sorted(
            {lane.graph for level in self._building.levels.values() for lane in level.lanes}
        )

    def _elevators(self) -> dict[str, Any]:
        elevators = {}
        for name, lift in self._building.lifts.items():
            # By geometry, as Open-RMF does it, and not by the vertices' lift_cabin parameter.
            inside = [
                k for k, v in self._vertices.items() if k[0] in lift.doors and lift.holds(v.at)
            ]
            floors = [
                level for level in self._building.levels if any(k[0] == level for k in inside)
            ]
            if len(floors) < 2:
                self.notes.append(
                    f"left out lift {name!r}: lanes enter it on fewer than two levels"
                )
                continue
            self._names |= dict.fromkeys(inside, name)
            elevators[name] = _elevator(lift, floors)
        return elevators

    def _places(self, taken: set[str]) -> tuple[dict[str, Any], dict[str, Any]]:
        places: dict[str, Any] = {}
        junctions: dict[str, Any] = {}
        others = {key: vertex for key, vertex in self._vertices.items() if key not in self._names}
        own_names = {vertex.name for vertex in others.values()}
        for (level, index), vertex in others.items():
            name = vertex.name
            if not name or name in taken:
                wanted = name or f"{level}_{index}"
                names = (f"{wanted}_{n}" if n > 1 else wanted for n in count(1))
                name = next(n for n in names if n not in taken and n not in own_names)
                if vertex.name:
                    self.notes.append(f"renamed a second {vertex.name!r}, on {level}, to {name!r}")
            taken.add(name)
            self._names[level, index] = name
            (places if vertex.name else junctions)[name] = {"floor": level, **_xy(vertex.at)}
        return places, junctions

    def _corridors(self) -> dict[str, list[list[str]]]:
        chains: dict[str, list[list[str]]] = {"corridors": [], "one_way": []}
        for start, end in sorted(self._lanes):
            names, is_two_way = [self._names[start], self._names[end]], (end, start) in self._lanes
            if names[0] != names[1] and not (is_two_way and end < start):
                chains["corridors" if is_two_way else "one_way"].append(names)
        return {key: value for key, value in chains.items() if value}

    def _depot(self, given: str | None, places: dict[str, Any], chargers: dict[Key, Vertex]) -> str:
        if given is not None:
            return require_known("--depot", "place", given, places)
        pickups = [k for k, v in self._vertices.items() if v.parameters.get("pickup_dispenser")]
        depot = next(
            n for n in (*(self._names[k] for k in (*pickups, *chargers)), *places) if n in places
        )
        self.notes.append(f"assumed that the depot is {depot!r}; choose another with --depot")
        return depot

    def _robots(self, chargers: dict[Key, Vertex]) -> dict[str, Any]:
        robots: dict[str, Any] = {}
        for key, vertex in self._vertices.items():
            if name := vertex.parameters.get("spawn_robot_name"):
                robots[name] = {"capacity": CAPACITY}
                if key in chargers:
                    robots[name]["charger"] = self._names[key]
        for key in chargers:
            if not any(robot.get("charger") == self._names[key] for robot in robots.values()):
                self.notes.append(f"gave charger {self._names[key]!r} to no robot; it is a place")
        robots = robots or {"amr1": {"capacity": CAPACITY}}
        self.notes.append(f"assumed {CAPACITY} kg for {', '.join(robots)}, and the default times")
        return robots

    def _walls(self, floor: str) -> list[list[list[float]]]:
        level = self._building.levels[floor]
        return [
            [list(_xy(level.vertices[end].at).values()) for end in wall] for wall in level.walls
        ]

    def _note_left_out(self, graph: int, floors: list[str]) -> None:
        levels = self._building.levels
        unused = Counter(
            vertex.name
            for name, level in levels.items()
            for index, vertex in enumerate(level.vertices)
            if vertex.name and (name, index) not in self._vertices
        )
        for what, names in (
            ("lane graphs", [str(other) for other in self._graphs() if other != graph]),
            ("levels without lanes", [name for name in levels if name not in floors]),
            ("named vertices without lanes", list(unused)),
        ):
            if names:
                self.notes.append(f"left out {what}: {', '.join(names)}")
        if doors := sum(level.doors for level in levels.values()):
            self.notes.append(f"left out {doors} doors: robots do not open them")
        self.notes.append("left out any models, speed limits, lane orientations and mutex groups")


def _xy(point: complex) -> dict[str, float]:
    return {"x": round(point.real, 4) + 0.0, "y": round(point.imag, 4) + 0.0}


def _elevator(lift: Lift, floors: list[str]) -> dict[str, Any]:
    def is_sideways(door: complex) -> bool:
        return abs(door.real) / lift.width > abs(door.imag) / lift.depth

    def yaw(floor: str) -> float:
        door = lift.doors[floor]
        outwards = complex(door.real, 0) if is_sideways(door) else complex(0, door.imag)
        return round(math.remainder(lift.yaw + cmath.phase(outwards), math.tau), 4)

    first = floors[0]
    width, depth = (
        (lift.depth, lift.width) if is_sideways(lift.doors[first]) else (lift.width, lift.depth)
    )
    entry = {**_xy(lift.at), "yaw": yaw(first), "width": width, "depth": depth, "floors": floors}
    if turned := [floor for floor in floors if yaw(floor) != yaw(first)]:
        entry["landings"] = {
            floor: {"cabin": {**_xy(lift.at), "yaw": yaw(floor)}} for floor in turned
        }
    return entry
