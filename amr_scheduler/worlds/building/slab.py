"""A floor to drive on, as boxes that leave its shafts open. Wheels roll badly on a mesh."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from shapely import Polygon

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.worlds.building.shafts import Shaft
from amr_scheduler.worlds.building.shapes import THICKNESS, Block, ahead_of, xy

Bounds = tuple[float, float, float, float]


def slab_of(floor: str, bounds: Bounds, shafts: list[Shaft]) -> list[Block]:
    # The cabin's own floor reaches to the middle of the walls and of the sill.
    holes = [shaft.plan(floor, THICKNESS / 2, THICKNESS / 2) for shaft in shafts]
    blocks = list(_cover(Pose(), bounds, holes, math.inf))
    for shaft, hole in zip(shafts, holes, strict=True):
        if not _is_upright(hole):
            # Boxes along the map's axes have left its corners' surroundings open.
            reach = (shaft.elevator.width + shaft.elevator.depth) / 2 + 2 * THICKNESS
            blocks += _cover(shaft.cabins[floor], (-reach, -reach, reach, reach), holes, THICKNESS)
    return blocks


def _cover(frame: Pose, bounds: Bounds, holes: list[Any], step: float) -> Iterator[Block]:
    """Fill ``bounds`` in strips along a frame's y. They are ``step`` wide at a slanting hole."""
    left, bottom, right, top = bounds
    seen = [Polygon(xy(Pose(*at).moved(frame, Pose()) for at in h.exterior.coords)) for h in holes]
    seen = [hole for hole in seen if hole.intersects(shapely.box(*bounds))]
    cuts = {left, right}
    for hole in seen:
        begin, _, end, _ = hole.bounds
        steps = 1 if _is_upright(hole) else max(1, math.ceil((end - begin) / step))
        cuts |= {round(float(x), 4) for x in np.linspace(begin, end, steps + 1) if left < x < right}
    for x0, x1 in pairwise(sorted(cuts)):
        strip = shapely.box(x0 + 1e-4, bottom, x1 - 1e-4, top)
        gaps = sorted(strip.intersection(h).bounds[1::2] for h in seen if strip.intersects(h))
        y = bottom
        for begin, end in (*gaps, (top, top)):
            if begin > y + 1e-4:
                yield Block(ahead_of(frame, (x0 + x1) / 2, (y + begin) / 2), x1 - x0, begin - y)
            y = max(y, end)


def _is_upright(hole: Any) -> bool:
    return bool(hole.envelope.area - hole.area < 0.02)
