"""The JSON of the state, and of one request. static/openapi.yaml describes both."""

from __future__ import annotations

import math
from typing import Any

from amr_scheduler.formats.exports.status_json import check_entry, delivery_entry, time_entry
from amr_scheduler.hospital.site import Site
from amr_scheduler.web.dashboard.board import Scene
from amr_scheduler.web.dashboard.request_list import by_urgency
from amr_scheduler.web.dashboard.scheduler import History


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
                "x": told.pose.x if math.isfinite(told.pose.x) else None,
                "y": told.pose.y if math.isfinite(told.pose.y) else None,
                "battery": told.battery if 0 <= told.battery < math.inf else None,
                "on_board": list(told.on_board),
                "detail": told.detail,
                "in_service": robot.is_in_service,
                "to_confirm": list(robot.stop.awaited) if robot.stop else [],
            }
            for robot in scene.robots
            if (told := robot.status)
        ],
        "checks": list(map(check_entry, scene.checks)),
        **scene.sharing.entries(),
        "by_priority": {name: kept._asdict() for name, kept in scene.today.by_priority.items()},
    }


def history_document(history: History, site: Site) -> dict[str, Any]:
    zone = site.timezone
    return delivery_entry(history.status, zone) | {
        "events": [
            {
                "time": time_entry(event.time, zone),
                "state": event.state.lower(),
                "robot": event.robot,
                "reason": event.reason,
                "by": event.by,
            }
            for event in history.events
        ]
    }
