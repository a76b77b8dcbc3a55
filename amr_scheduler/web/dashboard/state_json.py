"""The answer to ``GET /api/state``. docs/dashboard.md lists its keys."""

from __future__ import annotations

import math
from typing import Any

from amr_scheduler.formats.exports.status_json import check_entry, delivery_entry, time_entry
from amr_scheduler.hospital.site import Site
from amr_scheduler.web.dashboard.board import Scene
from amr_scheduler.web.dashboard.request_list import by_urgency


def state_document(scene: Scene, site: Site) -> dict[str, Any]:
    zone = site.timezone
    return {
        "time": time_entry(scene.now, zone),
        "connected": scene.is_connected,
        "requests": [delivery_entry(status, zone) for status in by_urgency(scene)],
        "robots": [
            {
                "name": robot.name,
                "time": time_entry(told.stamp, zone),
                "state": told.state.name.lower(),
                "floor": told.floor,
                "x": told.pose.x,
                "y": told.pose.y,
                "battery": told.battery if 0 <= told.battery < math.inf else None,
                "on_board": list(told.on_board),
                "detail": told.detail,
            }
            for robot in scene.robots
            if (told := robot.status)
        ],
        "checks": list(map(check_entry, scene.checks)),
        **scene.sharing.entries(),
    }
