"""One robot's elevator sessions. Requests can be lost or dropped, so they are repeated."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from amr_scheduler.execution.ports import ElevatorRequest, Elevators
from amr_scheduler.execution.settings import Settings
from amr_scheduler.protocol import ElevatorState


@dataclass
class _Pending:
    request: ElevatorRequest
    due: float = -math.inf


class Sessions:
    def __init__(self, elevators: Elevators, session: str, settings: Settings) -> None:
        self._elevators, self._session, self._settings = elevators, session, settings
        self._pending: dict[str, _Pending] = {}

    @property
    def requests(self) -> tuple[ElevatorRequest, ...]:
        return tuple(pending.request for pending in self._pending.values())

    def resume(self, requests: tuple[ElevatorRequest, ...]) -> None:
        self._pending = {request.elevator: _Pending(request) for request in requests}

    def is_denied(self, elevator: str) -> bool:
        """Tell whether the elevator itself says that it is out of use, or serves another."""
        return self._elevators.state(elevator) is not None and bool(self.why_denied(elevator))

    def why_denied(self, elevator: str) -> str:
        """Return why the elevator is not to be called or boarded, or ''."""
        state = self._elevators.state(elevator)
        if state is None:
            return f"elevator {elevator} sends no state"
        if state.outage:
            return f"elevator {elevator} is in {state.outage} mode"
        if state.session not in ("", self._session):
            return f"elevator {elevator} is held by session {state.session}"
        return ""

    def is_open_at(self, elevator: str, floor: str) -> bool:
        """Tell whether the cabin stands at a floor with open doors, for this robot."""
        state = self._elevators.state(elevator)
        return state is not None and self._is_ours(state) and state.open_floor == floor

    def is_shut_at(self, elevator: str, floor: str) -> bool:
        """Tell whether the cabin is not known to stand open at a floor."""
        state = self._elevators.state(elevator)
        return state is None or state.open_floor != floor

    def stands_at(self, elevator: str, floor: str) -> bool:
        state = self._elevators.state(elevator)
        return state is not None and (state.floor, state.moving, state.outage) == (floor, False, "")

    def why_unserved(self, elevator: str, *floors: str) -> str:
        """An elevator drops a request for a floor that it does not know by that name."""
        state = self._elevators.state(elevator)
        served = state.floors if state else ()
        missing = next((floor for floor in floors if served and floor not in served), "")
        return missing and f"elevator {elevator} serves {', '.join(served):.200}, not {missing}"

    def let_out_at(self, elevator: str) -> str:
        """Return the floor at which a cabin that is out of use stands open, or ''."""
        state = self._elevators.state(elevator)
        return state.open_floor if state and state.outage else ""

    def is_forgotten(self, elevator: str) -> bool:
        """Tell whether the elevator serves this robot's session unasked."""
        return elevator not in self._pending and self._is_ours(self._elevators.state(elevator))

    def hold(self, elevator: str, floor: str) -> None:
        self._pending[elevator] = _Pending(ElevatorRequest(elevator, self._session, floor))

    def release(self, elevator: str) -> None:
        pending, state = self._pending.get(elevator), self._elevators.state(elevator)
        if pending is None and state and self._is_ours(state):
            pending = _Pending(ElevatorRequest(elevator, self._session, state.floor))
        if pending:
            # An end request moves the cabin too, so it names the floor where that is.
            floor = state.open_floor if state and self._is_ours(state) else ""
            floor = floor or pending.request.floor
            request = replace(pending.request, floor=floor, ends_session=True)
            self._pending[elevator] = _Pending(request)

    def step(self, now: float, *, may_hold: bool) -> float:
        """Send what is due, and return when something next will be."""
        for elevator, pending in list(self._pending.items()):
            state, request = self._elevators.state(elevator), pending.request
            is_new = pending.due == -math.inf
            if request.ends_session and not is_new and state and not self._is_ours(state):
                del self._pending[elevator]
            elif now >= pending.due:
                pending.due = now + self._settings.status_period
                if (may_hold or request.ends_session) and self._may_send(request, state):
                    self._elevators.send(request)
        return min((pending.due for pending in self._pending.values()), default=math.inf)

    def _may_send(self, request: ElevatorRequest, state: ElevatorState | None) -> bool:
        # The supervisor can hold a call that no state shows yet, and protects other sessions.
        # Without it, a request of ours would take over another's session, or end it.
        if self._settings.is_supervised or self._is_ours(state):
            return True
        return not request.ends_session and not (state and state.session)

    def _is_ours(self, state: ElevatorState | None) -> bool:
        return state is not None and state.session == self._session
