"""What people ask of the fleet, new requests aside. Each function returns any refusal."""

from __future__ import annotations

from enum import IntEnum

from amr_scheduler.errors import did_you_mean
from amr_scheduler.fleet.delivery import DeliveryState, Ending
from amr_scheduler.fleet.fitness import review
from amr_scheduler.fleet.state import FleetState


class Settlement(IntEnum):
    """What an operator has found out about an item that its robot cannot account for."""

    DELIVERED = 1
    FAILED = 2
    RESEND = 3


def cancel(state: FleetState, name: str, now: float) -> str | None:
    delivery = state.ledger.find(name)
    if delivery is None:
        return _unknown(name)
    if delivery.ending:
        is_repeat = delivery.ending.state == DeliveryState.CANCELLED
        return None if is_repeat else f"it is {delivery.ending.state.name} already"
    if not delivery.recall:
        state.recall(delivery, Ending(DeliveryState.CANCELLED, "cancelled on request"), now)
    return None


def settle(
    state: FleetState, name: str, settlement: Settlement, note: str, now: float
) -> str | None:
    delivery = state.ledger.find(name)
    if delivery is None:
        carriers = [robot for robot in state.robots.values() if name in robot.status.on_board]
        for robot in carriers:
            robot.taken_off.add(name)
            review(state, robot, now)
            state.outdated.add(robot.name)
        return None if carriers else _unknown(name)
    if delivery.ending:
        return f"it is {delivery.ending.state.name} already"
    if not (delivery.stranded or (delivery.loaded and state.robots[delivery.robot].is_stuck)):
        return "only an item on a lost or stuck robot can be settled; cancel it instead"
    robot = state.robots[delivery.robot]
    robot.taken_off.add(name)
    robot.on_board.pop(name, None)
    state.outdated.add(robot.name)
    reason = f"settled by an operator: {note:.300}" if note else "settled by an operator"
    delivery.stranded = delivery.loaded = False
    delivery.offered_to = ""
    if settlement != Settlement.RESEND:
        state.end(delivery, Ending(DeliveryState[settlement.name], reason), now)
    elif delivery.recall:
        state.end(delivery, delivery.recall, now)
    else:
        state.assign(delivery, "")
        delivery.waits_for, delivery.promised = reason, None
        state.ledger.record(delivery, now)
        state.needs_plan = True
    state.settle_offers(robot, now)
    return None


def set_in_service(state: FleetState, name: str, in_service: bool, now: float) -> str | None:
    robot = state.robots.get(name)
    if robot is None:
        return f"the site has no robot {name!r:.80}{did_you_mean(name[:80], state.robots)}"
    robot.out_of_service = not in_service
    review(state, robot, now)
    state.outdated.add(name)
    return None


def _unknown(name: str) -> str:
    return f"no request has the id {name!r:.80}"
