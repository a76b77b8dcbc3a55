"""The dashboard's page, and the parts of it that change."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from amr_scheduler.fleet.alerts import Level
from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.fleet.traffic.moves import elevator_key
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import RobotState, TaskKind
from amr_scheduler.web.dashboard import request_list, robot_list
from amr_scheduler.web.dashboard.board import PAST_SECONDS, Scene
from amr_scheduler.web.drawings.floors import Floor, floors_of
from amr_scheduler.web.drawings.timeline import Axis
from amr_scheduler.web.pages import clock_on, render
from amr_scheduler.web.risk import risk_of

MOST_ROWS = 100
_AHEAD_SECONDS = 1800.0
_MOST_NAMED = 8
_WAITING = (DeliveryState.QUEUED, DeliveryState.PLANNED)


class Alert(NamedTuple):
    level: Level
    subject: str
    message: str


class LivePage:
    def __init__(self, site: Site, is_read_only: bool) -> None:
        self._site, self._is_read_only = site, is_read_only
        self._floors = floors_of(site)

    def whole(self, scene: Scene) -> str:
        return render("dashboard.html", **self._values(scene, ""))

    def parts(self, scene: Scene, search: str) -> str:
        return render("live_parts.html", **self._values(scene, search))

    def _values(self, scene: Scene, search: str) -> dict[str, object]:
        site, now = self._site, scene.now
        tags = robot_list.tags_of([robot.name for robot in scene.robots])
        rows = request_list.rows(scene, site, search)
        is_open = [status for status in scene.deliveries if not status.state.is_final]
        # It moves on by the minute, so that what it shows stands still enough to be read.
        begin = now - now % 60 - PAST_SECONDS
        return {
            "site": site,
            "scene": scene,
            "is_read_only": self._is_read_only,
            "clock": clock_on(site, now),
            "search": search,
            "alerts": _alerts(scene),
            "states": Counter(status.state.name for status in scene.deliveries),
            "at_risk": sum(bool(risk_of(status, now)) for status in is_open),
            "working": sum(
                r.status.state == RobotState.WORKING and not r.is_troubled
                for r in scene.robots
                if r.status
            ),
            "rows": rows[:MOST_ROWS],
            "more_rows": len(rows[MOST_ROWS:]),
            "awaited": Counter(
                s.request.destination for s in is_open if s.state != DeliveryState.CANCELLING
            ),
            "pickups": Counter(s.request.origin_in(site) for s in is_open if s.state in _WAITING),
            "floors": [
                (floor, robot_list.markers(floor, scene.robots, tags), _routes(floor, scene))
                for floor in self._floors
            ],
            "axis": Axis(begin, begin + PAST_SECONDS + _AHEAD_SECONDS, site.timezone),
            "tags": tags,
            "elevator_key": elevator_key,
            "activity": robot_list.activity,
        }


def _routes(floor: Floor, scene: Scene) -> list[str]:
    return [
        floor.route(robot.status.pose, task.pose)
        for robot in scene.robots
        if robot.status and robot.status.floor == floor.name and not robot.is_troubled
        if (task := robot.task) and task.kind == TaskKind.NAVIGATE and task.floor == floor.name
    ]


def _alerts(scene: Scene) -> list[Alert]:
    """The worst come first. Robots with the same trouble share an alert."""
    subjects: dict[tuple[Level, str], list[str]] = {}
    for subject, level, message in sorted(scene.checks, key=lambda check: -check.level):
        if level != Level.OK:
            subjects.setdefault((level, message), []).append(subject)
    alerts = []
    for (level, message), names in subjects.items():
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        text = ", ".join(names[:_MOST_NAMED]).replace(", robot ", ", ") + more
        alerts.append(Alert(level, text[:1].upper() + text[1:], message))
    return alerts
