"""How far one can see on a floor: on its Nav2 map, or else among the site's walls."""

from __future__ import annotations

import cmath
from contextlib import suppress
from pathlib import Path
from typing import Protocol

import numpy as np
import shapely
from numpy.typing import NDArray
from PIL import Image

from amr_scheduler.errors import InputError
from amr_scheduler.formats.yaml_text import read_yaml
from amr_scheduler.hospital.site import Site

Points = NDArray[np.complex128]
"""As x + iy."""
_UNREADABLE = InputError, OSError, LookupError, TypeError, ValueError, Image.DecompressionBombError
_FINEST = 0.005
"""Metres a pixel, below which a resolution is a slip."""


class Obstacles(Protocol):
    def sight(self, origins: Points, headings: Points, most: float) -> NDArray[np.float64]:
        """Return the free metres from each origin along its heading, a unit, up to ``most``."""


def obstacles_on(site: Site, floor: str) -> Obstacles | None:
    """A map that cannot be read here is passed over: Nav2 reads more kinds of image."""
    if site.maps[floor].is_file():
        with suppress(*_UNREADABLE):
            return _Map(site.maps[floor])
    return _Walls(site, floor) if site.walls.get(floor) else None


class _Map:
    """As Nav2's map server reads it. What is unknown is not free."""

    def __init__(self, file: Path) -> None:
        given = read_yaml(file)
        x, y, yaw = map(float, given["origin"])
        self._origin, self._pixel = complex(x, y), cmath.rect(float(given["resolution"]), yaw)
        if not (cmath.isfinite(self._origin + self._pixel) and abs(self._pixel) >= _FINEST):
            raise ValueError(file)
        with Image.open(file.parent / given["image"]) as image:
            shades = np.asarray(image.convert("L"))[::-1]
        values = np.arange(256)
        if given.get("mode") == "raw":
            occupancy = values / 100
        else:
            is_negated = str(given.get("negate")).lower() in ("1", "true")
            occupancy = values / 255 if is_negated else 1 - values / 255
        self._free = (occupancy <= float(given["free_thresh"]))[shades]

    def sight(self, origins: Points, headings: Points, most: float) -> NDArray[np.float64]:
        step = abs(self._pixel) / 2
        metres = np.arange(0.0, most, step)
        cells = (origins[:, None] + headings[:, None] * metres - self._origin) / self._pixel
        rows, columns = np.floor(cells.imag).astype(int), np.floor(cells.real).astype(int)
        height, width = self._free.shape
        is_free = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
        is_free[is_free] = self._free[rows[is_free], columns[is_free]]
        # The edge lies between the last free sample and the next.
        edges = np.maximum(metres - step / 2, 0.0)
        return np.asarray(np.where(is_free, most, edges).min(axis=1, initial=most))


class _Walls:
    def __init__(self, site: Site, floor: str) -> None:
        ends = [[(end.x, end.y) for end in wall] for wall in site.walls[floor]]
        self._walls = shapely.STRtree(shapely.linestrings(ends))

    def sight(self, origins: Points, headings: Points, most: float) -> NDArray[np.float64]:
        ends = np.stack([origins, origins + headings * most], axis=1)
        rays = shapely.linestrings(np.stack([ends.real, ends.imag], axis=2))
        ray, wall = self._walls.query(rays, "intersects")
        met = shapely.intersection(rays[ray], self._walls.geometries[wall])
        metres = np.full(len(origins), most)
        np.fmin.at(metres, ray, shapely.distance(shapely.get_point(rays[ray], 0), met))
        return metres
