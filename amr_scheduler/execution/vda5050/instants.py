"""Instant actions. Each is repeated for as long as it is wanted and no state shows it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from uuid import uuid4

from amr_scheduler.execution.vda5050.messages import Action, Sender
from amr_scheduler.execution.vda5050.state import ActionState, State

CANCEL, STATE_REQUEST, INIT_POSITION = "cancelOrder", "stateRequest", "initPosition"
START_PAUSE, STOP_PAUSE = "startPause", "stopPause"
START_CHARGING, STOP_CHARGING = "startCharging", "stopCharging"
_AT_REST = (INIT_POSITION, START_CHARGING, STOP_CHARGING)
"""The others must not wait for what the vehicle is doing."""

Wanted = Mapping[str, Mapping[str, object]]
"""The parameters of each, by its type."""


@dataclass
class _Pending:
    action: Action
    due: float = -math.inf
    is_shown: bool = False
    outcome: ActionState | None = None


def instant(kind: str, parameters: Mapping[str, object] | None = None) -> Action:
    blocking = "HARD" if kind in _AT_REST else "NONE"
    return Action(f"{kind}-{uuid4().hex}", kind, parameters or {}, blocking)


class Instants:
    def __init__(self, sender: Sender, period: float) -> None:
        self._sender, self._period = sender, period
        self._pending: dict[str, _Pending] = {}

    @property
    def due(self) -> float:
        return min((p.due for p in self._pending.values() if not p.is_shown), default=math.inf)

    def outcome(self, kind: str) -> ActionState | None:
        """Return how it has ended, if it has."""
        return self._pending[kind].outcome if kind in self._pending else None

    def forget(self, kind: str) -> None:
        self._pending.pop(kind, None)

    def hear(self, state: State) -> None:
        for pending in self._pending.values():
            shown = state.outcome(pending.action.id)
            pending.is_shown = shown is not None and not shown.has_ended
            if shown and shown.has_ended:
                pending.outcome = shown

    def send(self, wanted: Wanted, now: float) -> bool:
        """Send what is due, and tell whether anything was."""
        self._pending = {
            kind: self._pending.get(kind) or _Pending(instant(kind, parameters))
            for kind, parameters in wanted.items()
        }
        due = [p for p in self._pending.values() if now >= p.due and not p.is_shown]
        for pending in due:
            kind = pending.action.type
            if pending.outcome or pending.action.parameters != wanted[kind]:
                # It has ended without effect, and a vehicle may ignore an id that it knows.
                pending.action, pending.outcome = instant(kind, wanted[kind]), None
            pending.due = now + self._period
            self._sender.instant(pending.action)
        return bool(due)
