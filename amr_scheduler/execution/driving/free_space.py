"""Where a robot's own map has room for it."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from amr_scheduler.hospital.pose import Pose


class FreeSpace:
    def __init__(self, free: NDArray[np.bool_], origin: Pose, resolution: float) -> None:
        """Row 0 of ``free`` is at the bottom, and ``origin`` is its lower left corner."""
        self._free, self._origin, self._resolution = free, origin, resolution

    def has_room(self, pose: Pose, radius: float) -> bool:
        angles = np.linspace(0, math.tau, math.ceil(math.tau * radius / self._resolution) + 1)
        radii = np.linspace(0, radius, math.ceil(radius / self._resolution) + 1)[:, None]
        return self._are_free(pose.x + radii * np.cos(angles), pose.y + radii * np.sin(angles))

    def is_in_sight(self, one: Pose, other: Pose) -> bool:
        count = math.ceil(2 * one.distance_to(other) / self._resolution) + 2
        return self._are_free(
            np.linspace(one.x, other.x, count), np.linspace(one.y, other.y, count)
        )

    def _are_free(self, x: NDArray[np.float64], y: NDArray[np.float64]) -> bool:
        rows = np.floor((y - self._origin.y) / self._resolution).astype(int)
        columns = np.floor((x - self._origin.x) / self._resolution).astype(int)
        height, width = self._free.shape
        is_on_map = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
        return bool(is_on_map.all() and self._free[rows, columns].all())
