"""What a ward's page shows: one place's deliveries, in plain words."""

from __future__ import annotations

from typing import NamedTuple

from amr_scheduler.fleet.deliveries.status import DeliveryState, DeliveryStatus
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import TaskKind
from amr_scheduler.web.dashboard.board import Scene
from amr_scheduler.web.dashboard.request_list import CANCELLABLE
from amr_scheduler.web.pages import clock_on
from amr_scheduler.web.risk import AT_RISK, Risk, risk_of

_MOST_OPEN, _MOST_ENDED = 30, 50
_ALMOST_SURE = 0.99


class Item(NamedTuple):
    status: DeliveryStatus
    is_incoming: bool
    here: float | None
    """When a robot is expected at this place for it."""
    is_here: bool
    stage: str
    outlook: str
    risk: Risk
    may_cancel: bool


class AtDoor(NamedTuple):
    robot: str
    is_load: bool
    id: str
    status: DeliveryStatus | None
    awaits_word: bool


def ward_values(site: Site, place: str, scene: Scene) -> dict[str, object]:
    own = {
        status.request.id: status
        for status in scene.deliveries
        if place in (status.request.destination, status.request.origin_in(site))
    }
    pickups = {
        name: task.eta
        for robot in scene.robots
        for task in robot.to_do
        if task.kind == TaskKind.LOAD and task.place == place
        for name in task.requests
    }
    at_door = [
        AtDoor(robot.name, stop.is_load, name, own.get(name), name in stop.awaited)
        for robot in scene.robots
        if (stop := robot.stop) and stop.place == place
        for name in stop.items
    ]
    here = {item.id for item in at_door}
    items = [
        _item(status, place, pickups.get(name), scene.now, is_here=name in here)
        for name, status in own.items()
        if not status.state.is_final
    ]
    items.sort(key=lambda item: (item.here or item.status.deadline or 0.0, item.status.request.id))
    ended = sorted(scene.today.at.get(place, ()), key=lambda status: -(status.ended or 0.0))
    return {
        "site": site,
        "place": place,
        "scene": scene,
        "clock": clock_on(site, scene.now),
        "from_now": lambda moment: _from_now(moment - scene.now),
        "at_door": at_door,
        "coming": [item for item in items if item.is_incoming],
        "going": [item for item in items if not item.is_incoming],
        "ended": ended,
        "most_open": _MOST_OPEN,
        "most_ended": _MOST_ENDED,
    }


def _item(
    status: DeliveryStatus, place: str, pickup: float | None, now: float, *, is_here: bool
) -> Item:
    is_incoming, state = status.request.destination == place, status.state
    if is_incoming:
        here = status.eta
    else:
        here = pickup if state == DeliveryState.PLANNED and status.eta is not None else None
    stage = "At the door" if is_here else _STAGES[state]
    words, risk = "" if is_here and is_incoming else outlook(status, now), risk_of(status, now)
    return Item(status, is_incoming, here, is_here, stage, words, risk, state in CANCELLABLE)


_STAGES = {
    DeliveryState.QUEUED: "Waiting for a robot",
    DeliveryState.PLANNED: "Not picked up yet",
    DeliveryState.ON_BOARD: "On its way",
    DeliveryState.CANCELLING: "Being cancelled",
    DeliveryState.STRANDED: "Its robot is out of contact",
}


def _from_now(seconds: float) -> str:
    hours, minutes = divmod(max(0, round(seconds / 60)), 60)
    if hours:
        return f"in {hours} h {minutes} min" if hours < 10 else f"in {hours} h"
    return f"in {minutes} min" if minutes else "any moment"


def outlook(status: DeliveryStatus, now: float) -> str:
    """Put the chance into words whose bounds are those of the operator's marks."""
    if status.state == DeliveryState.CANCELLING:
        return ""
    if status.eta is None:
        is_overdue = status.deadline is not None and status.deadline < now
        return "Late, with no time yet" if is_overdue else "No time yet"
    if status.on_time >= _ALMOST_SURE:
        return "Almost certainly on time"
    if status.on_time >= AT_RISK:
        return "Very likely on time"
    if risk_of(status, now) == Risk.AT_RISK:
        return f"Could be late: {int(10 * status.on_time)} in 10 are on time"
    return "Probably late" if status.on_time > 1 - _ALMOST_SURE else "Almost certainly late"
