"""Brings a vehicle's order into line with the one errand that is wanted of it.

A base cannot be taken back, and any message may be lost. So an order counts as being driven from
when it is first sent until a state shows that it has ended, and no other is sent meanwhile.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from uuid import uuid4

from amr_scheduler.execution.ports import Reply
from amr_scheduler.execution.vda5050.messages import Node, Sender
from amr_scheduler.execution.vda5050.route import AT_NODE
from amr_scheduler.execution.vda5050.state import Error, State

ITEM = "item-"
"""The id of an action for an item begins so, and that of its order begins with the action's."""
_REFUSALS = ("validationError", "orderError", "orderUpdateError", "noRouteError")
_ARRIVED = 1.0
"""Metres from its last node within which a vehicle's word is taken that it is there."""


@dataclass
class Errand:
    start: Node
    base: list[Node]
    """The nodes after ``start``."""
    horizon: list[Node] = field(default_factory=list)
    reach: float = AT_NODE
    """Metres from ``start`` within which it can begin."""
    reply: Reply = field(default_factory=Reply)
    is_sent: bool = False


@dataclass
class _Order:
    id: str
    base: list[Node]
    """All that has been released."""
    horizon: list[Node]
    errand: Errand
    """The last that it served."""
    update: int = 0
    first: int = 0
    """The index of the node with which the last update began."""
    old_end: int = 0
    """That of the last node where it was to stop, and now drives on."""
    first_sent: float = math.inf
    last_sent: float = -math.inf
    errors: tuple[Error, ...] = ()
    """Those that the vehicle had before the last update."""
    is_known: bool = False
    is_acknowledged: bool = False
    """The vehicle has shown the order; and its last update too."""
    is_given_up: bool = False


class Orders:
    def __init__(self, sender: Sender, period: float, timeout: float) -> None:
        self.errand: Errand | None = None
        self._sender, self._period, self._timeout = sender, period, timeout
        self._order: _Order | None = None

    @property
    def is_open(self) -> bool:
        return self._order is not None

    @property
    def due(self) -> float:
        """When the order is to be sent again."""
        order = self._order
        is_awaited = order and self._serves(order) and not order.is_acknowledged
        return order.last_sent + self._period if order and is_awaited else math.inf

    def base_end(self, state: State) -> Node | None:
        """Return the node from which the order can be extended."""
        order = self._order
        if order is None or order.is_given_up or order.base[-1].action:
            return None
        is_moved = self._has_driven(order, state) and not _is_at(state, order.base[-1], AT_NODE)
        return None if is_moved else order.base[-1]

    def want(self, errand: Errand | None, *, extends: bool = False) -> None:
        """``extends``: it starts at ``base_end``. Without an errand, the order waits a moment."""
        self.errand, order = errand, self._order
        if order and errand:
            order.is_given_up |= not extends
            order.errand = errand if extends else order.errand
            if extends and errand.base:
                order.old_end = len(order.base) - 1

    def must_cancel(self, state: State) -> bool:
        if self._order:
            return not self._serves(self._order)
        action = self.errand and self.errand.start.action
        # It may be at work on this very action, for an executor that has restarted since.
        return _is_busy(state) and not (action and state.order.startswith(action.id))

    def may_overrun(self, state: State) -> bool:
        order = self._order
        is_standing = order and self._has_driven(order, state)
        return self.must_cancel(state) and not is_standing

    def has_stand_ahead(self, state: State) -> bool:
        order = self._order
        reached = state.last_sequence // 2 if order and state.order == order.id else 0
        return order is not None and reached < order.old_end

    def note_cancelling(self) -> None:
        if self._order:
            self._order.is_given_up = True

    def review(self, state: State, heard: float, *, is_cancel_answered: bool) -> None:
        """Find out from the newest state what has become of the order."""
        if self._order:
            self._review(self._order, state, heard, is_cancel_answered)
        errand = self.errand
        is_next = errand and not (errand.is_sent or self._order or state.is_driving)
        # Its way was planned, and found to be granted, from where the vehicle was.
        if errand and is_next and state.pose and not _is_at(state, errand.start, errand.reach):
            errand.reply.settle(False, "the vehicle has moved on")

    def send(self, state: State, now: float) -> bool:
        """Send what is due, and tell whether anything was."""
        errand, order = self.errand, self._order
        if errand is None or errand.reply.is_settled or self.must_cancel(state):
            return False
        if order is None:
            if errand.is_sent or _is_busy(state) or state.is_driving or state.pose is None:
                return False
            action, start = errand.start.action, errand.start._replace(pose=state.pose)
            name = f"{action.id}-{uuid4().hex[:8]}" if action else uuid4().hex
            order = self._order = _Order(name, [start, *errand.base], errand.horizon, errand)
            errand.is_sent = True
        elif order.is_acknowledged and errand.base and not errand.is_sent:
            order.update, order.first = order.update + 1, len(order.base) - 1
            order.base, order.horizon = order.base + errand.base, errand.horizon
            order.is_acknowledged, order.first_sent, errand.is_sent = False, math.inf, True
        elif now < self.due:
            return False
        if order.first_sent == math.inf:
            order.first_sent, order.errors = now, state.errors
        order.last_sent, base = now, order.base[order.first :]
        self._sender.order(order.id, order.update, order.first, base, order.horizon)
        return True

    def _review(self, order: _Order, state: State, heard: float, is_cancel_answered: bool) -> None:
        is_shown = state.order == order.id
        order.is_known |= is_shown
        order.is_acknowledged |= is_shown and state.update == order.update
        if not order.is_given_up and (failure := self._failure(order, state, heard)):
            order.is_given_up = True
            order.errand.reply.rejected = not order.is_known and bool(order.base[0].action)
            order.errand.reply.settle(False, failure)
        is_idle = not (_is_busy(state) or state.is_driving)
        if order.is_given_up:
            # An order that no state has shown may still be on its way.
            is_sure = order.is_acknowledged or is_cancel_answered
            if is_idle and (is_sure or heard >= order.last_sent + self._timeout):
                self._order = None
        elif self._has_driven(order, state):
            if order.errand.is_sent or not order.errand.base:
                order.errand.reply.settle(True)
            self._order = None if is_idle and order.errand.reply.is_settled else order

    def _serves(self, order: _Order) -> bool:
        return order.errand is self.errand and not order.is_given_up

    def _has_driven(self, order: _Order, state: State) -> bool:
        """Tell whether the vehicle stands with nothing left of the base."""
        is_shown = order.is_acknowledged and state.order == order.id
        return is_shown and not (state.base_left or state.is_driving)

    def _failure(self, order: _Order, state: State, heard: float) -> str:
        if order.is_known and state.order != order.id:
            return "the vehicle has lost its order, as it does in a restart"
        if not order.is_acknowledged:
            if refusal := next((e for e in state.errors if _refuses(e, order)), None):
                return f"the vehicle refuses the order: {refusal}"
            is_late = heard >= order.first_sent + self._timeout
            return "the vehicle does not acknowledge the order" if is_late else ""
        end = order.base[-1]
        if not self._has_driven(order, state) or end.action:
            return ""
        if state.last_sequence != 2 * (len(order.base) - 1) or (
            order.horizon and not state.has_route
        ):
            return "the order was cancelled on the vehicle"
        return "" if _is_at(state, end, _ARRIVED) else "the vehicle is not where its order ends"


def _is_busy(state: State) -> bool:
    running = (name for name, action in state.actions.items() if not action.has_ended)
    return state.has_route or any(name.startswith(ITEM) for name in running)


def _is_at(state: State, node: Node, metres: float) -> bool:
    pose = state.pose
    return pose is not None and state.map == node.map and pose.distance_to(node.pose) <= metres


def _refuses(error: Error, order: _Order) -> bool:
    """A refusal stays listed until another order is accepted."""
    if "orderId" not in error.references:
        return error.type in _REFUSALS and error not in order.errors
    update = error.references.get("orderUpdateId", str(order.update))
    is_ours = (error.references["orderId"], update) == (order.id, str(order.update))
    return is_ours and error not in order.errors
