"""What people ask of a delivery: to cancel it, or to settle it. Each returns any refusal."""

from __future__ import annotations

from collections.abc import Mapping
from enum import IntEnum

from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.deliveries.life import Event, Stage
from amr_scheduler.fleet.deliveries.status import DeliveryState, Ending
from amr_scheduler.fleet.robots.robot import FleetRobot


class Settlement(IntEnum):
    """What an operator has found out about an item that its robot cannot account for."""

    DELIVERED = 1
    FAILED = 2
    RESEND = 3


def cancel(deliveries: Deliveries, delivery: Delivery, now: float, by: str) -> str | None:
    if delivery.may(Event.RECALL):
        deliveries.note_custody(delivery, cancelled_by=by)
        deliveries.recall(delivery, Ending(DeliveryState.CANCELLED, "cancelled on request"), now)
    elif delivery.stage == Stage.HELD:
        return "it may have gone out already; settle it instead"
    elif delivery.ending and delivery.ending.state != DeliveryState.CANCELLED:
        return f"it is {delivery.ending.state.name} already"
    return None


def settle(
    deliveries: Deliveries,
    robots: Mapping[str, FleetRobot],
    delivery: Delivery,
    settlement: Settlement,
    note: str,
    now: float,
    by: str,
) -> str | None:
    reason = f"settled by an operator: {note:.300}" if note else "settled by an operator"
    if delivery.ending:
        is_repeat = by and (delivery.custody.ended_by, delivery.ending.reason) == (by, reason)
        is_same = is_repeat and delivery.ending.state.name == settlement.name
        return None if is_same else f"it is {delivery.ending.state.name} already"
    robot = robots.get(delivery.robot)
    is_on_its_way = robot and not (delivery.is_stranded or robot.fitness.is_stuck)
    if is_on_its_way or not delivery.may(Event.SETTLE):
        return "only an item on a lost or stuck robot can be settled; cancel it instead"
    if robot:
        robot.take_off(delivery.id)
    if settlement == Settlement.RESEND:
        deliveries.resend(delivery, Event.RESEND, reason, now, by)
    else:
        ending = Ending(DeliveryState[settlement.name], reason)
        deliveries.end(delivery, Event.SETTLE, ending, now, by)
    if robot:
        deliveries.offer(robot.name, robot.offered, now)
    return None
