"""The dashboard's list of requests."""

from __future__ import annotations

from typing import NamedTuple

from amr_scheduler.fleet.deliveries.status import DeliveryState, DeliveryStatus
from amr_scheduler.hospital.site import Site
from amr_scheduler.web.dashboard.board import Scene
from amr_scheduler.web.pages import chance
from amr_scheduler.web.risk import Risk, risk_of

_CANCELLABLE = (DeliveryState.QUEUED, DeliveryState.PLANNED, DeliveryState.ON_BOARD)
_MISHAPS = (DeliveryState.FAILED, DeliveryState.REJECTED)


class Row(NamedTuple):
    status: DeliveryStatus
    priority: str
    state: str
    where: str
    outlook: str
    risk: Risk
    may_cancel: bool


def by_urgency(scene: Scene) -> list[DeliveryStatus]:
    """Those at risk come first, then the other open ones by arrival, then the latest to end."""

    def key(status: DeliveryStatus) -> tuple[bool, int, float, str]:
        risk, moment = risk_of(status, scene.now), status.eta or status.deadline or 0.0
        if status.state.is_final:
            return True, status.state not in _MISHAPS, -moment, status.request.id
        # By deadline among those at risk: their chances drift, and rows must not jump about.
        return False, -risk, (status.deadline or 0.0) if risk else moment, status.request.id

    return sorted(scene.deliveries, key=key)


def rows(scene: Scene, site: Site, search: str = "") -> list[Row]:
    floors = {robot.name: robot.status.floor for robot in scene.robots if robot.status}
    words = _plain(search).split()
    found = []
    for status in by_urgency(scene):
        row = _row(status, floors.get(status.robot), scene.now)
        request = status.request
        item = (request.id, request.origin_in(site), request.destination, request.category)
        texts = (*item, status.robot, row.state, row.priority)
        if not words or all(word in _plain(" ".join(texts)) for word in words):
            found.append(row)
    return found


def _plain(text: str) -> str:
    return text.casefold().replace("_", " ")


def _row(status: DeliveryStatus, floor: str | None, now: float) -> Row:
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
        state in _CANCELLABLE,
    )
