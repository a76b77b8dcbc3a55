"""Where a floor's Nav2 map is kept."""

from pathlib import Path
from urllib.parse import quote


def map_in(folder: Path, floor: str) -> Path:
    """Return ``<folder>/<floor>.yaml``, which stays in the folder whatever the floor is called."""
    return folder / f"{quote(floor, safe=' ')}.yaml"
