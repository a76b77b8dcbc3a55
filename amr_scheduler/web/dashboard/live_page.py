"""The parts of the operator's page that change."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from markupsafe import Markup

from amr_scheduler.fleet.alerts import Level
from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.fleet.traffic.moves import elevator_key
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import RobotState, TaskKind
from amr_scheduler.web.dashboard import request_list, robot_list
from amr_scheduler.web.dashboard.board import PAST_SECONDS, Scene
from amr_scheduler.web.dashboard.request_list import Selection
from amr_scheduler.web.dashboard.shared_answers import SharedAnswers
from amr_scheduler.web.drawings.floors import Floor, floors_of
from amr_scheduler.web.drawings.timeline import Axis
from amr_scheduler.web.pages import clock_on, macros
from amr_scheduler.web.risk import risk_of

_AHEAD_SECONDS = 1800.0
_MOST_NAMED = 8
_WAITING = (DeliveryState.QUEUED, DeliveryState.PLANNED)
_OF_FLEET = ("time", "figures", "alert_list", "floor_cards", "elevator_list", "promises")


class Alert(NamedTuple):
    level: Level
    subject: str
    message: str


class LivePage:
    def __init__(self, site: Site, scene: Callable[[], Scene], shared: SharedAnswers) -> None:
        self._site, self._scene, self._shared = site, scene, shared
        self._floors = floors_of(site)

    def parts(self, selection: Selection, may_act: bool) -> dict[str, Markup]:
        """Return them by their macros' names. Each is drawn once for all who see it alike."""
        scene = self._shared.get("scene", self._scene)
        values = self._shared.get("values", lambda: self._values(scene))

        def requests() -> dict[str, Markup]:
            listing = request_list.listing(scene, self._site, selection)
            more = {"listing": listing, "selection": selection, "may_act": may_act}
            return macros("live.html", ["request_table"], values | more)

        def robots() -> dict[str, Markup]:
            return macros("live.html", ["lanes", "closures"], values | {"may_act": may_act})

        return (
            self._shared.get("fleet", lambda: macros("live.html", _OF_FLEET, values))
            | self._shared.get(("robots", may_act), robots)
            | self._shared.get(("requests", selection, may_act), requests)
        )

    def _values(self, scene: Scene) -> dict[str, object]:
        site, now = self._site, scene.now
        tags = robot_list.tags_of([robot.name for robot in scene.robots])
        is_open = [status for status in scene.deliveries if not status.state.is_final]
        # It moves on by the minute, so that what it shows stands still enough to be read.
        begin = now - now % 60 - PAST_SECONDS
        return {
            "site": site,
            "scene": scene,
            "clock": clock_on(site, now),
            "alerts": _alerts(scene),
            "known": {status.request.id for status in scene.deliveries},
            "states": Counter(status.state.name for status in scene.deliveries),
            "at_risk": sum(bool(risk_of(status, now)) for status in is_open),
            "working": sum(
                r.status.state == RobotState.WORKING and not r.is_troubled
                for r in scene.robots
                if r.status
            ),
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
