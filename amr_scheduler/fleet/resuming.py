"""Puts a fleet back as its journal left it."""

from __future__ import annotations

from amr_scheduler.errors import InputError
from amr_scheduler.fleet.delivery import DeliveryState, Ending
from amr_scheduler.fleet.journal import Contents
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.hospital.request import why_unservable


def resume(state: FleetState, contents: Contents, now: float) -> None:
    """The site file may have changed meanwhile; nothing is dropped silently for that."""
    for delivery in contents.deliveries:
        delivery.offered_to = ""
        state.ledger.add(delivery)
    for name, saved in contents.robots.items():
        if name in state.robots:
            state.robots[name].restore(saved)
        elif any(item in state.ledger.open for item in (*saved.on_board, *saved.book.offered())):
            raise InputError(
                f"the journal has items that {name!r} has or may have, and the site has no such "
                "robot; put it back, and remove it once its items are delivered or settled"
            )
    for delivery in state.ledger.open.values():
        if delivery.robot not in state.robots:
            delivery.robot = ""
    for name, robot in state.robots.items():
        state.settle_offers(robot, now)
        if name in contents.robots and contents.robots[name].has_grant:
            state.grants.want(name, next(iter(robot.book.listed), None))
    state.grants.assign((), now)
    for delivery in list(state.ledger.open.values()):
        reason = why_unservable(delivery.request, state.conditions.intact, delivery.received)
        if reason and not delivery.recall:
            state.recall(
                delivery, Ending(DeliveryState.FAILED, f"the site has changed: {reason}"), now
            )
    state.needs_plan = bool(state.ledger.open)
