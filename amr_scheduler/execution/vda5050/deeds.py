"""A load or a hand-over of one item by the vehicle's own action, which must run at most once."""

from __future__ import annotations

from hashlib import sha256

from amr_scheduler.execution.ports import HANDLING_DISTANCE, Handling, HandlingReply
from amr_scheduler.execution.vda5050.messages import Action, Node
from amr_scheduler.execution.vda5050.orders import ITEM, Errand, Orders
from amr_scheduler.execution.vda5050.state import FINISHED, State
from amr_scheduler.hospital.vehicle import PLACE, REQUEST, WORD, VehicleAction


class Deed:
    def __init__(self, handling: Handling, action: VehicleAction, at: Node, orders: Orders) -> None:
        self.reply = HandlingReply()
        self.is_withdrawn = False
        task, self._orders = handling.task, orders
        # The same after a restart of the executor, which then finds it in the state.
        key = repr((task.id, handling.started, handling.item))
        self._id = ITEM + sha256(key.encode()).hexdigest()[:24]
        words = {REQUEST: handling.item, PLACE: task.place}
        parameters = {name: _filled(value, words) for name, value in action.parameters.items()}
        self._node = at._replace(action=Action(self._id, action.type, parameters))
        self._gain = -1 if task.hands_over else 1
        self._is_resumed = handling.is_resumed
        self._errand = Errand(self._node, [], reach=HANDLING_DISTANCE)
        self._before: tuple[State, int] | None = None
        """The last state before it was sent, and the vehicle's restarts until then."""
        self._is_seen = False
        orders.want(self._errand)

    def withdraw(self) -> None:
        self.is_withdrawn = True
        self._orders.want(None)

    def review(self, state: State, restarts: int) -> None:
        errand, shown = self._errand, state.actions.get(self._id)
        is_shown = state.order.startswith(self._id)
        self._is_seen |= is_shown or shown is not None
        if shown and shown.has_ended:
            cause = (state.outcome(self._id) or shown).result or "it gives no reason"
            self.reply.settle(shown.status == FINISHED, f"{self._type} failed: {cause}")
        elif shown or (is_shown and state.has_route):
            return
        elif self._is_seen or self._may_be_forgotten(state, restarts):
            self._judge_by_loads(state)
        elif not self._orders.is_open and (self.is_withdrawn or errand.reply.is_settled):
            self.reply.rejected = errand.reply.rejected
            self.reply.settle(False, errand.reply.reason or f"{self._type} was not begun")
        elif not errand.is_sent:
            self._before, self._is_resumed = (state, restarts), False

    @property
    def _type(self) -> str:
        return f"the vehicle's action {self._node.action and self._node.action.type}"

    def _may_be_forgotten(self, state: State, restarts: int) -> bool:
        if self._is_resumed:
            return not state.order
        before = self._before
        return bool(
            self._errand.is_sent
            and before
            and (before[0].order, before[1]) != (state.order, restarts)
        )

    def _judge_by_loads(self, state: State) -> None:
        before = self._before[0].loads if self._before else None
        gain = None if before is None or state.loads is None else state.loads - before
        self.reply.rejected, self.reply.is_uncertain = gain == 0, gain not in (0, self._gain)
        self.reply.settle(gain == self._gain, f"{self._type} was cut short")


def _filled(value: object, words: dict[str, str]) -> object:
    if not isinstance(value, str):
        return value
    return WORD.sub(lambda found: words.get(found[0], found[0]), value)
