"""Whether the Nav2 maps that a site needs are on this computer."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path

from amr_scheduler.errors import InputError
from amr_scheduler.formats.yaml_text import read_yaml
from amr_scheduler.hospital.site import Site


def missing_maps(site: Site, maps: Mapping[str, Path]) -> dict[str, str]:
    """Return what is missing, for each floor on which a robot can be."""
    visited = {at.floor for at in site.positions()}
    faults = {floor: _fault_in(file) for floor, file in maps.items() if floor in visited}
    return {floor: fault for floor, fault in faults.items() if fault}


def _fault_in(file: Path) -> str | None:
    if not os.path.isfile(file):
        return f"there is no file {file}"
    try:
        description = read_yaml(file)
    except InputError as error:
        return str(error)
    image = description.get("image") if isinstance(description, dict) else None
    if not isinstance(image, str):
        return f"{file} names no image"
    if not os.path.isfile(file.parent / image):
        return f"there is no file {file.parent / image}, the image of {file.name}"
    return None
