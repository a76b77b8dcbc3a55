"""The dashboard's list of requests."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from amr_scheduler.fleet.alerts import Level
from amr_scheduler.fleet.deliveries.status import DeliveryState, DeliveryStatus
from amr_scheduler.hospital.site import Site
from amr_scheduler.web.dashboard.board import RobotScene, Scene
from amr_scheduler.web.pages import chance
from amr_scheduler.web.risk import Risk, risk_of

CANCELLABLE = (DeliveryState.QUEUED, DeliveryState.PLANNED, DeliveryState.ON_BOARD)
_MISHAPS = (DeliveryState.FAILED, DeliveryState.REJECTED)
_ROWS = 50
_LONGEST_SEARCH = 256


class Selection(NamedTuple):
    search: str = ""
    show: str = ""
    page: int = 0

    @classmethod
    def of(cls, query: Mapping[str, str]) -> Selection:
        search, show, page = (query.get(key, "")[:_LONGEST_SEARCH] for key in cls._fields)
        return cls(search, show, int(page) if page.isdecimal() else 0)


class Row(NamedTuple):
    status: DeliveryStatus
    priority: str
    state: str
    where: str
    outlook: str
    risk: Risk
    may_cancel: bool
    may_settle: bool
    to_confirm_at: str


class Listing(NamedTuple):
    rows: list[Row]
    skipped: int
    total: int
    page: int
    pages: int


def by_urgency(scene: Scene) -> list[DeliveryStatus]:
    """Those at risk come first, then the other open ones by arrival, then the latest to end."""

    def key(status: DeliveryStatus) -> tuple[bool, int, float, str]:
        risk, moment = risk_of(status, scene.now), status.eta or status.deadline or 0.0
        if status.state.is_final:
            return True, status.state not in _MISHAPS, -moment, status.request.id
        # By deadline among those at risk: their chances drift, and rows must not jump about.
        return False, -risk, (status.deadline or 0.0) if risk else moment, status.request.id

    return sorted(scene.deliveries, key=key)


def listing(scene: Scene, site: Site, selection: Selection) -> Listing:
    robots, words = {robot.name: robot for robot in scene.robots}, _plain(selection.search).split()
    stops = {
        n: robot.stop.place for robot in scene.robots if robot.stop for n in robot.stop.awaited
    }

    def needs_person(status: DeliveryStatus) -> bool:
        return status.request.id in stops or _may_settle(status, robots.get(status.robot))

    is_shown: Callable[[DeliveryStatus], object] = {
        "person": needs_person,
        "risk": lambda status: risk_of(status, scene.now),
        "waiting": lambda status: status.state <= DeliveryState.PLANNED,
        "on_board": lambda status: status.state == DeliveryState.ON_BOARD,
        "ended": lambda status: status.state.is_final,
    }.get(selection.show, lambda _: True)
    found = [s for s in by_urgency(scene) if is_shown(s) and _matches(s, site, words)]
    # A robot that stands and waits must not be on the tenth page.
    found.sort(key=lambda status: not needs_person(status))
    pages = max(1, math.ceil(len(found) / _ROWS))
    page = min(selection.page, pages - 1)
    rows = [
        _row(status, robots.get(status.robot), stops.get(status.request.id, ""), scene.now)
        for status in found[page * _ROWS :][:_ROWS]
    ]
    return Listing(rows, page * _ROWS, len(found), page, pages)


def _matches(status: DeliveryStatus, site: Site, words: list[str]) -> bool:
    if not words:
        return True
    request = status.request
    item = (request.id, request.origin_in(site), request.destination, request.category)
    others = (status.robot, status.state.name, request.priority_name, status.requested_by)
    text = _plain(" ".join((*item, *others)))
    return all(word in text for word in words)


def _may_settle(status: DeliveryStatus, robot: RobotScene | None) -> bool:
    """The scheduler has the last word on whether a robot is stuck."""
    if status.state == DeliveryState.STRANDED:
        return True
    if robot is None or robot.status is None or status.state.is_final or status.eta is not None:
        return False
    is_held_up = robot.check is not None and robot.check.level != Level.OK
    return is_held_up and status.request.id in robot.status.on_board


def _plain(text: str) -> str:
    return text.casefold().replace("_", " ")


def _row(status: DeliveryStatus, robot: RobotScene | None, to_confirm_at: str, now: float) -> Row:
    floor = robot.status.floor if robot and robot.status else None
    state, risk = status.state, risk_of(status, now)
    is_carried = state in (DeliveryState.ON_BOARD, DeliveryState.STRANDED)
    if state == DeliveryState.DELIVERED:
        outlook = "on time" if status.on_time == 1 else "late"
    elif state.is_final or state == DeliveryState.CANCELLING:
        outlook = ""
    else:
        outlook = "?" if status.eta is None else chance(status.on_time)
    return Row(
        status,
        status.request.priority_name,
        state.name.capitalize().replace("_", " "),
        f"{status.robot}, floor {floor}" if is_carried and floor else status.robot,
        outlook,
        risk,
        state in CANCELLABLE,
        _may_settle(status, robot),
        to_confirm_at,
    )
