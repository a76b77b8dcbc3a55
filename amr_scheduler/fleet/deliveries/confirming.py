"""Keeps the name of who confirms a load or a hand-over, for the event that the robot will report.

The name is noted before the robot is told, since the robot's report can overtake its answer.
"""

from __future__ import annotations

from collections.abc import Mapping

from amr_scheduler.fleet.deliveries.custody import Confirmation
from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.orders import Order
from amr_scheduler.fleet.deliveries.register import Register
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.protocol import TaskKind

_PROMPT_SECONDS = 12.0


class Confirmations:
    def __init__(
        self, robots: Mapping[str, FleetRobot], deliveries: Deliveries, register: Register
    ) -> None:
        self._robots, self._deliveries, self._register = robots, deliveries, register

    def begin(self, order: Order) -> bool:
        """Note the name, and tell whether the robot is at a stop for the item and is to be told."""
        robot, delivery = self._robots[order.robot], self._deliveries.open.get(order.id)
        task = robot.tracker.task
        if delivery is None:
            # From before a restart without a journal. Only the robot knows, and there is no record.
            is_strange = order.id in robot.tracker.status.on_board
            return is_strange and not order.place and not self._register.knows(order.id)
        if task is None or order.place not in ("", task.place):
            return False
        if task.kind == TaskKind.LOAD:
            is_due = order.id in task.requests and not delivery.is_loaded
        else:
            is_here = delivery.is_loaded and delivery.robot == order.robot
            is_there = (
                order.id in task.requests or self._deliveries.target(delivery).name == task.place
            )
            is_due = task.hands_over and is_here and is_there
        earlier = delivery.custody.confirming
        if is_due and not (earlier and earlier.is_taken):
            self._deliveries.note_custody(delivery, confirming=Confirmation(order.by))
        return is_due

    def end(self, order: Order, *, is_taken: bool) -> None:
        """Take the robot's answer. Without one the name stays, since the robot may have acted."""
        delivery = self._deliveries.open.get(order.id)
        if delivery and delivery.custody.confirming == Confirmation(order.by):
            confirming = Confirmation(order.by, is_taken=True) if is_taken else None
            self._deliveries.note_custody(delivery, confirming=confirming)

    def objection(self, order: Order, now: float) -> str | None:
        """Return the refusal for a confirmation that the robot has no use for, but for a repeat."""
        where = f" at {order.place:.80}" if order.place else ""
        refusal = f"{order.robot} is not waiting for {order.id!r:.80} to be confirmed{where}"
        return None if self._is_repeat(order, now) else refusal

    def _is_repeat(self, order: Order, now: float) -> bool:
        """Tell whether the same person has confirmed the item's last load or hand-over."""
        delivery = self._register.find(order.id)
        if delivery is None or not order.by or delivery.robot != order.robot:
            return False
        custody = delivery.custody
        if custody.confirming == Confirmation(order.by, is_taken=True):
            return True
        if custody.confirmed_by != order.by:
            return False
        if not delivery.is_loaded:
            return delivery.ending is not None
        # It was the load, and this may instead be a word that comes too early for its destination.
        if order.place:
            return order.place == self._deliveries.origin(delivery).name
        return now - custody.confirmed <= _PROMPT_SECONDS
