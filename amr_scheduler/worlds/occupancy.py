"""A floor's walls and furniture as a Nav2 map."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import yaml
from PIL import Image
from scipy import ndimage

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.worlds.building.shapes import THICKNESS, Block
from amr_scheduler.worlds.building.walls import FloorWalls

RESOLUTION = 0.05
MAX_PIXELS = 100_000_000
OCCUPIED, UNKNOWN, FREE = 0, 205, 254
# With any higher threshold, Nav2 would take the grey of unknown space for free.
_FREE_THRESHOLD = 0.196


class OccupancyMap:
    """Free space is what can be reached from one of the ``goals``. Row 0 is at the bottom."""

    def __init__(self, floor: FloorWalls, goals: Iterable[Pose]) -> None:
        left, bottom, right, top = floor.bounds
        self.origin = left, bottom
        shape = round((top - bottom) / RESOLUTION), round((right - left) / RESOLUTION)
        if shape[0] * shape[1] > MAX_PIXELS:
            raise InputError(
                f"is {right - left:.0f} m by {top - bottom:.0f} m, and a map may cover at most "
                f"{MAX_PIXELS * RESOLUTION**2:,.0f} square metres; are its lengths in metres?"
            )
        self.pixels = np.full(shape, UNKNOWN, np.uint8)
        for wall in floor.walls:
            self._draw(wall)
        self._goals = list(goals)
        self._fill()

    def furnished(self, pieces: Iterable[Block]) -> OccupancyMap:
        other = copy.copy(self)
        other.pixels = np.where(self.pixels == OCCUPIED, OCCUPIED, UNKNOWN).astype(np.uint8)
        for piece in pieces:
            other._draw(piece)
        other._fill()
        return other

    def cut_off(self, goals: dict[str, Pose], radius: float) -> list[str]:
        """Return the goals that a round robot cannot reach from where most of them are."""
        clearance = ndimage.distance_transform_edt(self.pixels == FREE) * RESOLUTION
        areas, _ = ndimage.label(clearance > radius + RESOLUTION / 2)
        found = {name: int(areas[self._cell(pose)]) for name, pose in goals.items()}
        open_areas = [area for area in found.values() if area]
        main = max(open_areas, key=open_areas.count, default=-1)
        return [name for name, area in found.items() if area != main]

    def save(self, path: Path) -> None:
        """Write the description to ``path``, and the image beside it."""
        image = path.with_suffix(".png")
        Image.fromarray(self.pixels[::-1]).save(image)
        description = {
            "image": image.name,
            "mode": "trinary",
            "resolution": RESOLUTION,
            "origin": [*self.origin, 0.0],
            "negate": 0,
            "occupied_thresh": 0.65,
            "free_thresh": _FREE_THRESHOLD,
        }
        path.write_text(yaml.safe_dump(description, sort_keys=False, default_flow_style=None))

    def _fill(self) -> None:
        rooms, _ = ndimage.label(self.pixels != OCCUPIED)
        reached = {rooms[self._cell(goal)] for goal in self._goals} - {0}
        self.pixels[np.isin(rooms, list(reached))] = FREE

    def _cell(self, pose: Pose) -> tuple[int, int]:
        x, y = self.origin
        return int((pose.y - y) / RESOLUTION), int((pose.x - x) / RESOLUTION)

    def _draw(self, block: Block) -> None:
        rows, columns = zip(*map(self._cell, block.corners()), strict=True)
        window = slice(min(rows), max(rows) + 1), slice(min(columns), max(columns) + 1)
        row, column = np.ogrid[window]
        x = self.origin[0] + (column + 0.5) * RESOLUTION - block.pose.x
        y = self.origin[1] + (row + 0.5) * RESOLUTION - block.pose.y
        cos, sin = math.cos(block.pose.yaw), math.sin(block.pose.yaw)
        # A pixel whose centre is on the very edge counts, however that is rounded.
        along, across = np.abs(x * cos + y * sin) - 1e-4, np.abs(y * cos - x * sin) - 1e-4
        depth = np.minimum(block.length / 2 - along, block.width / 2 - across)
        # Hollow, or a localiser would find a scan that ends inside it as likely as a true one.
        self.pixels[window][(depth >= 0) & (depth < THICKNESS)] = OCCUPIED
