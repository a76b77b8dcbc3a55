"""What a site says of a robot that takes VDA 5050 orders."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

WORD = re.compile(r"\$[A-Za-z]+")
REQUEST, PLACE = "$request", "$place"
_RESERVED = re.compile(r"[/+#$\0]")


@dataclass(frozen=True)
class VehicleAction:
    type: str
    parameters: Mapping[str, object] = field(default_factory=dict, hash=False)
    """In a text, ``$request`` and ``$place`` stand for the item and for where it is handled."""


@dataclass(frozen=True)
class Vehicle:
    manufacturer: str
    serial: str
    version: str = "2.0.0"
    maps: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The ``mapId`` of each floor for which that is not its name."""
    nodes: Mapping[str, str] = field(default_factory=dict, hash=False)
    """The same for the ``nodeId`` of places, junctions and elevators."""
    load: VehicleAction | None = None
    deliver: VehicleAction | None = None
    unload: VehicleAction | None = None
    """For an item that is handed back."""

    def map_of(self, floor: str) -> str:
        return self.maps.get(floor, floor)


def fault_in_level(name: str) -> str:
    """Return why a name cannot be one level of an MQTT topic, or ''."""
    if found := _RESERVED.search(name):
        return f"must not contain {found[0]!r}, which has a meaning in MQTT topics"
    return "" if name else "must not be empty"


def fault_in_version(version: str) -> str:
    """Return why a version of the standard is not spoken, or ''."""
    if not re.fullmatch(r"[0-9]+(\.[0-9]+){0,2}", version):
        return f"{version!r:.40} is no version of VDA 5050, such as 2.0.0"
    if version.split(".")[0] != "2":
        return f"VDA 5050 version {version:.40} is not supported, only 2.0 and 2.1"
    return ""
