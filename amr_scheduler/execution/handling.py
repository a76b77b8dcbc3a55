"""What is on board, and how it gets on and off: in a set time, on a person's word, or by a vehicle.

A person who comes to a stop may take all of its items, in any order.
"""

from __future__ import annotations

import math
from collections.abc import Callable

from amr_scheduler.execution.agenda import Agenda
from amr_scheduler.execution.ports import Handling, HandlingReply, VehicleControl
from amr_scheduler.execution.waiting import Procedure, TaskError, Waiter
from amr_scheduler.protocol import Task, TaskKind, TaskOutcome

REPEAT_SECONDS = 10.0
"""For this long, a call that is made again because its answer was lost gets the same answer."""


class Handler:
    def __init__(
        self,
        depot: str,
        agenda: Agenda,
        waiter: Waiter,
        handling_time: Callable[[Task], float],
        vehicle: VehicleControl | None,
        is_on_fire: Callable[[], bool],
    ) -> None:
        self._depot, self._vehicle, self._is_on_fire = depot, vehicle, is_on_fire
        self.doubt = ""
        """Why a person must say what an action has done."""
        self.on_board: dict[str, None] = {}
        self._agenda, self._waiter, self._handling_time = agenda, waiter, handling_time
        self._to_confirm: Task | None = None
        self._confirmed: dict[str, float] = {}
        """When each item of the last confirmation was confirmed."""

    @property
    def waits_for(self) -> str:
        names = [name for task in self._stop() for name in self._unconfirmed(task)]
        if not (self._to_confirm and names):
            return ""
        doing = "taking out" if self._to_confirm.hands_over else "loading"
        return f"waiting for a person to confirm {doing} {', '.join(names)}"

    def is_left_to_vehicle(self, task: Task) -> bool:
        """Then nothing may interrupt it, since only the vehicle can say how its action ended."""
        return bool(self._vehicle and self._vehicle.acts_for(task) and not self.doubt)

    def handled(self, task: Task) -> tuple[str, ...]:
        """Return a finished task's items, but for those that were withdrawn from a load."""
        return tuple(n for n in task.requests if task.hands_over or n in self.on_board)

    def handle(self, task: Task, started: float) -> Procedure[None]:
        waiter, settings = self._waiter, self._waiter.settings
        if (vehicle := self._vehicle) and vehicle.acts_for(task):
            self.doubt, started = (yield from self._act(vehicle, task, started)), waiter.now
            if not self.doubt:
                return
        # A journal can have it from before the clock was set back.
        started = min(started, waiter.now)
        if not (self.doubt or (self._needs_person(task) and task.requests)):
            yield from waiter.pause(started + self._handling_time(task) - waiter.now)
            # Out of contact, it may have been driven away.
            yield from waiter.until(lambda: vehicle is None or vehicle.is_in_contact)
            self._move(task, list(task.requests))
            return
        self._to_confirm = task
        try:
            left = started + settings.confirm_timeout - waiter.now
            if not (yield from waiter.until(lambda: not self._unconfirmed(task), left)):
                reason = f"nobody confirmed it within {settings.confirm_timeout:g} s"
                for later in self._stop()[1:]:
                    self._finish_early(later, reason, waiter.now)
                raise TaskError(reason)
            if not self.handled(task):
                raise TaskError("all of its items were cancelled", is_skipped=True)
        finally:
            self._to_confirm, self.doubt = None, ""

    def confirm(self, request: str, now: float) -> list[str]:
        """Take a person's word for one item, or with '' for all. Return the items confirmed."""
        confirmed = []
        for task in self._stop():
            names = [name for name in self._unconfirmed(task) if request in ("", name)]
            self._move(task, names)
            confirmed += names
            if task is not self._to_confirm and not self._unconfirmed(task):
                self._finish_early(task, "", now)
        if confirmed:
            self._confirmed = dict.fromkeys(confirmed, now)
        is_repeat = now - self._confirmed.get(request, -math.inf) <= REPEAT_SECONDS
        return confirmed or [request] * is_repeat

    def _act(self, vehicle: VehicleControl, task: Task, started: float) -> Procedure[str]:
        """Have the vehicle handle one item after another. Return what is left in doubt, or ''."""
        is_resumed = started != self._waiter.now
        for item in [n for n in task.requests if (n in self.on_board) == task.hands_over]:
            handling, is_resumed = Handling(task, started, item, is_resumed), False
            reply = yield from self._act_on(vehicle, handling)
            if reply.is_uncertain:
                return f"{reply.reason}, so a person must see to {item} and confirm it"
            if not reply.success:
                # One that a person has stopped says nothing about the item or the place.
                raise TaskError(reply.reason, is_skipped=bool(vehicle.why_not_ready()))
            self._move(task, [item])
        return ""

    def _act_on(self, vehicle: VehicleControl, handling: Handling) -> Procedure[HandlingReply]:
        waiter, settings = self._waiter, self._waiter.settings
        reply = yield from self._attempt(vehicle, handling)
        for _ in range(settings.attempts - 1):
            if reply.success or not reply.rejected:
                break
            if (yield from waiter.until(self._is_on_fire, settings.retry_delay)):
                break
            reply = yield from self._attempt(vehicle, handling._replace(is_resumed=False))
        return reply

    def _attempt(self, vehicle: VehicleControl, handling: Handling) -> Procedure[HandlingReply]:
        waiter, timeout = self._waiter, self._waiter.settings.confirm_timeout
        reply = vehicle.handle(handling)
        yield from waiter.until(lambda: reply.is_settled or self._is_on_fire(), timeout)
        if not reply.is_settled:
            cause = "for the fire alarm" if self._is_on_fire() else f"after {timeout:g} s"
            vehicle.cancel()
            yield from waiter.until(lambda: reply.is_settled)
            reply.reason, reply.rejected = f"the vehicle's action was cancelled {cause}", False
        return reply

    def _needs_person(self, task: Task) -> bool:
        """A load at a ward, or a delivery to the depot, comes under both settings."""
        settings, is_at_depot = self._waiter.settings, task.place == self._depot
        delivers = task.kind == TaskKind.DELIVER
        return (settings.confirm_at_depot and (is_at_depot or not delivers)) or (
            settings.confirm_at_ward and (delivers or not is_at_depot)
        )

    def _stop(self) -> list[Task]:
        """Return the task that waits for a person, and the hand-overs that could go with it."""
        first = self._to_confirm
        if first is None:
            return []
        stop = [first]
        for task in self._agenda.to_do() if first.hands_over else ():
            if (task.kind, task.place) != (first.kind, first.place):
                break
            is_due = task.not_before is None or task.not_before <= self._waiter.now
            if is_due and self.on_board.keys() >= set(task.requests):
                stop.append(task)
        return stop

    def _unconfirmed(self, task: Task) -> list[str]:
        """Return the items that a person has yet to put in or take out."""
        if task.hands_over:
            return [name for name in task.requests if name in self.on_board]
        withdrawn = self._agenda.newest.withdrawn if self._agenda.newest else ()
        return [n for n in task.requests if n not in self.on_board and n not in withdrawn]

    def _finish_early(self, task: Task, reason: str, now: float) -> None:
        self._agenda.finish(TaskOutcome(task.id, task.requests, not reason, now, now, reason))

    def _move(self, task: Task, names: list[str]) -> None:
        for name in names:
            if task.hands_over:
                self.on_board.pop(name, None)
            else:
                self.on_board[name] = None
