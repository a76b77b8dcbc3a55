"""Reads and checks the ``vda5050`` key of robots."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from amr_scheduler.formats.findings import shown
from amr_scheduler.formats.site.layout import unknown
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.vehicle import (
    PLACE,
    REQUEST,
    WORD,
    Vehicle,
    VehicleAction,
    fault_in_level,
    fault_in_version,
)

_VERSIONS = {"2.0": "2.0.0", "2.1": "2.1.0"}
_WAYPOINTS = ("places", "junctions", "elevators")

Breaches = Iterator[tuple[str, str]]


def read_vehicle(entry: Mapping[str, Any]) -> Vehicle:
    actions = {name: _action(given) for name, given in entry.get("actions", {}).items()}
    version = str(entry.get("version", Vehicle.version))
    return Vehicle(
        str(entry["manufacturer"]),
        str(entry["serial"]),
        _VERSIONS.get(version, version),
        {floor: str(name) for floor, name in entry.get("maps", {}).items()},
        {waypoint: str(name) for waypoint, name in entry.get("nodes", {}).items()},
        actions.get("load"),
        actions.get("deliver"),
        actions.get("unload", actions.get("deliver")),
    )


def vehicle_breaches(data: Mapping[str, Any]) -> Breaches:
    """Like the other rules, it runs on a document in which any value may be None."""
    owners: dict[tuple[str, str], str] = {}
    waypoints = {name for section in _WAYPOINTS for name in data.get(section) or {}}
    for robot, entry in (data.get("robots") or {}).items():
        given, key = (entry or {}).get("vda5050") or {}, f"robots.{robot}.vda5050"
        levels = {n: str(given[n]) for n in ("manufacturer", "serial") if given.get(n) is not None}
        for name, level in levels.items():
            if cause := fault_in_level(level):
                yield f"{key}.{name}", cause
        if len(levels) == 2:
            owner = owners.setdefault((levels["manufacturer"], levels["serial"]), robot)
            if owner != robot:
                yield f"{key}.serial", f"is also that of {owner}, so both would obey each order"
        if given.get("version") is not None and (cause := _fault_in(str(given["version"]))):
            yield f"{key}.version", cause
        if given.get("maps") and data.get("floors") and None not in data["floors"]:
            yield from _renamed(f"{key}.maps", "floor", given["maps"], data["floors"])
        if given.get("nodes") and data.get("places"):
            yield from _renamed(f"{key}.nodes", "place or junction", given["nodes"], waypoints)


def vehicle_doubts(site: Site) -> Breaches:
    """Yield what is allowed, but may not work as it is meant to."""
    vehicles = {name: robot.vda5050 for name, robot in site.robots.items() if robot.vda5050}
    drawn = {end.floor for corridor in (*site.corridors, *site.one_way) for end in corridor}
    if vehicles and (bare := [floor for floor in site.floors if floor not in drawn]):
        cause = "so a VDA 5050 vehicle is sent along straight lines, whatever walls there are"
        yield "corridors", f"there are none on floor {', '.join(bare)}, {cause}"
    for robot, vehicle in vehicles.items():
        key = f"robots.{robot}.vda5050"
        if odd := re.search(r"[^A-Za-z0-9_.:-]", vehicle.serial):
            yield f"{key}.serial", f"the standard allows no {odd[0]!r} in a serial number"
        actions = {"load": vehicle.load, "deliver": vehicle.deliver}
        actions["unload"] = None if vehicle.unload == vehicle.deliver else vehicle.unload
        for name, action in actions.items():
            for parameter, value in action.parameters.items() if action else ():
                words = WORD.findall(value) if isinstance(value, str) else []
                if word := next((w for w in words if w not in (REQUEST, PLACE)), None):
                    cause = f"{shown(word)} is sent as it is; {REQUEST} and {PLACE} are filled in"
                    yield f"{key}.actions.{name}.parameters.{parameter}", cause


def _fault_in(version: str) -> str:
    parts = _VERSIONS.get(version, version).split(".")
    is_known = len(parts) == 3 and ".".join(parts[:2]) in _VERSIONS
    return fault_in_version(version) or (
        "" if is_known else f"VDA 5050 version {version} is not supported; write 2.0.0 or 2.1.0"
    )


def _renamed(key: str, kind: str, ids: Mapping[str, Any], names: Collection[str]) -> Breaches:
    owners = {name: name for name in names if name not in ids}
    for name, given in ids.items():
        if name not in names:
            yield key, unknown(kind, name, names)
        elif given is not None and (owner := owners.setdefault(str(given), name)) != name:
            yield f"{key}.{name}", f"{shown(str(given))} is also the id of {owner}"


def _action(entry: Mapping[str, Any]) -> VehicleAction:
    parameters = entry.get("parameters", {})
    return VehicleAction(str(entry["type"]), {k: _value(text) for k, text in parameters.items()})


def _value(text: Any) -> object:
    """A site file has only text. What reads as JSON is that number, truth, list or text."""
    try:
        value = json.loads(text)
        json.dumps(value, allow_nan=False)
    except (TypeError, ValueError, RecursionError):
        return text
    return text if value is None or isinstance(value, dict) else value
