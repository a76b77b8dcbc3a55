"""Nav2's idea of a robot's body, and the zones in which its collision monitor slows it down.

The monitor's stock rule takes all that it sees to stand still, so two robots that close in on each
other brake too late. The zones only limit speed: one that stopped a robot would also hold it fast.
"""

from __future__ import annotations

from amr_scheduler.execution.driving.lane import GAP
from amr_scheduler.hospital.site import Side
from amr_scheduler.hospital.size import Size
from amr_scheduler.ros.bringup.nav2_parameters import COSTMAPS, Nav2Parameters

INFLATION = 0.45
"""Metres beyond the robot that a path avoids where it can. More would push it out of its lane."""
PASSING_SPEED, CREEPING_SPEED = 0.5, 0.2


def set_size(parameters: Nav2Parameters, size: Size) -> None:
    for costmap in COSTMAPS:
        own = parameters.of(costmap)
        own["robot_radius"] = float(size.radius)
        if not size.is_round:
            own["footprint"] = _box(
                -size.length / 2, size.length / 2, -size.width / 2, size.width / 2
            )
        parameters.of(costmap, "inflation_layer")["inflation_radius"] = size.radius + INFLATION


def add_slow_zones(parameters: Nav2Parameters, size: Size, side: Side) -> None:
    front, half = size.length / 2, size.width / 2
    # Over into the other lane, but not as far as the wall beside its own.
    left, right = (half + (GAP + 0.2 if side == s else 0.2) for s in (Side.RIGHT, Side.LEFT))
    zones = {
        "Passing": (_box(0.0, front + 1.2, -right, left), PASSING_SPEED),
        "Creeping": (_box(0.0, front + 0.35, -half - 0.15, half + 0.15), CREEPING_SPEED),
    }
    monitor = parameters.of("collision_monitor")
    monitor["polygons"] = [*monitor.get("polygons", []), *zones]
    for name, (points, speed) in zones.items():
        monitor[name] = {
            "type": "polygon",
            "points": points,
            "action_type": "limit",
            "linear_limit": speed,
            "angular_limit": 10.0,
            "min_points": 4,
        }


def _box(back: float, front: float, right: float, left: float) -> str:
    corners = ((front, left), (front, right), (back, right), (back, left))
    return str([[round(float(x), 3), round(float(y), 3)] for x, y in corners])
