"""The answer to ``GET /api/state``. docs/dashboard.md lists its keys."""

from __future__ import annotations

import math
from typing import Any

from amr_scheduler.formats.times import iso
from amr_scheduler.hospital.site import Site
from amr_scheduler.web.board import Scene
from amr_scheduler.web.request_list import by_urgency, priority_of


def state_document(scene: Scene, site: Site) -> dict[str, Any]:
    def time(moment: float | None) -> str | None:
        return None if moment is None else iso(moment, site.timezone)

    return {
        "time": time(scene.now),
        "connected": scene.is_connected,
        "requests": [
            {
                "id": status.request.id,
                "destination": status.request.destination,
                "priority": priority_of(status),
                "state": status.state.name.lower(),
                "robot": status.robot,
                "eta": time(status.eta),
                "deadline": time(status.deadline),
                "on_time": status.on_time,
                "reason": status.reason,
            }
            for status in by_urgency(scene)
        ],
        "robots": [
            {
                "name": robot.name,
                "time": time(told.stamp),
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
        "checks": [
            {"subject": subject, "level": level.name.lower(), "message": message}
            for subject, level, message in scene.checks
        ],
    }
