"""A vehicle's newest state, and whether that still counts."""

from __future__ import annotations

import math

from amr_scheduler.execution.vda5050.messages import CONNECTION, STATE
from amr_scheduler.execution.vda5050.state import (
    ONLINE,
    MessageError,
    State,
    read_connection,
    read_state,
)
from amr_scheduler.hospital.vehicle import Vehicle

STATE_INTERVAL = 30.0
"""The standard's most seconds between two states."""
_ALERT_SECONDS = 60.0
_LATE, _MISSED = 1.5, 3
"""A state is overdue after so many status periods, or, if it is idle, of its own intervals."""


class Contact:
    def __init__(self, vehicle: Vehicle, state_topic: str, timeout: float) -> None:
        self.state: State | None = None
        self.heard = -math.inf
        self.restarts = 0
        """How often its count of messages has begun again."""
        self.dropped = ""
        """Why a message has lately been dropped."""
        self._vehicle, self._timeout = vehicle, timeout
        self._silence = f"no state has come on {state_topic}"
        self._why_out, self._broker_fault = self._silence, "the broker is not connected yet"
        self._dropped_at = -math.inf
        self._asked = math.inf
        """When it was first sent something since its last state."""
        self._last_asked = -math.inf
        self._older: State | None = None
        self._gap = 0.0
        """Seconds between its last two states."""

    @property
    def why_out(self) -> str:
        """Why it is out of contact; empty while it is not."""
        return self._broker_fault or self._why_out

    @property
    def lapses(self) -> float:
        """When it is out of contact, unless a state comes."""
        due = min(self._asked, self.heard + STATE_INTERVAL)
        return math.inf if self.why_out else due + self._timeout

    def set_broker(self, fault: str) -> None:
        """Take note that the broker is connected, or why not."""
        self._broker_fault, self._last_asked = fault, -math.inf
        if fault:
            self._why_out = self._silence

    def hear(self, topic: str, payload: bytes, now: float, *, is_retained: bool) -> State | None:
        """Return the state in a message, if that is news."""
        try:
            # An empty one deletes what the broker has retained.
            if topic == CONNECTION and payload:
                self._note_connection(read_connection(payload, self._vehicle))
            elif topic == STATE and not is_retained:
                return self._admit(read_state(payload, self._vehicle), now)
        except MessageError as error:
            self.dropped, self._dropped_at = f"a {topic} message was dropped: {error}", now
        return None

    def advance(self, now: float) -> None:
        if now >= self.lapses:
            self._why_out = self._silence
        if now >= self._dropped_at + _ALERT_SECONDS:
            self.dropped = ""

    def note_sending(self, now: float) -> None:
        self._asked, self._last_asked = min(self._asked, now), now

    def asks_at(self, period: float, *, is_awaited: bool) -> float:
        """Return when to ask for a state. A vehicle lists each request until its next order."""
        if self._broker_fault or (self.state and not self.state.takes_commands):
            return math.inf
        if self._why_out:
            return self._last_asked + max(period, self._timeout / 2)
        usual = min(max(_MISSED * self._gap, self._timeout / 2), STATE_INTERVAL)
        return max(
            self.heard + (_LATE * period if is_awaited else usual), self._last_asked + period
        )

    def _note_connection(self, connection: str) -> None:
        if connection == ONLINE:
            self._last_asked = -math.inf
        else:
            self._why_out = f"the vehicle is {connection} at the broker"

    def _admit(self, state: State, now: float) -> State | None:
        last, older, self._older = self.state, self._older, None
        if last and state.header <= last.header and state.timestamp <= last.timestamp:
            # A repeat or a latecomer, unless it has restarted with a clock that is behind.
            is_running = older is not None and older.header < state.header < last.header
            if not (self._why_out and is_running):
                self._older = state
                return None
        self.restarts += bool(last and state.header < last.header)
        self._gap = now - self.heard if last else 0.0
        self.state, self.heard, self._asked, self._why_out = state, now, math.inf, ""
        return state
