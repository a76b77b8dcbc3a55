"""One robot's elevator sessions. Requests can be lost or dropped, so they are repeated."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from amr_scheduler.execution.ports import ElevatorRequest, Elevators, ElevatorState


@dataclass
class _Pending:
    request: ElevatorRequest
    due: float = -math.inf


class Sessions:
    def __init__(self, elevators: Elevators, session: str, resend_period: float) -> None:
        self._elevators, self._session, self._resend_period = elevators, session, resend_period
        self._pending: dict[str, _Pending] = {}

    @property
    def requests(self) -> tuple[ElevatorRequest, ...]:
        return tuple(pending.request for pending in self._pending.values())

    def resume(self, requests: tuple[ElevatorRequest, ...]) -> None:
        self._pending = {request.elevator: _Pending(request) for request in requests}

    def is_free(self, elevator: str) -> bool:
        state = self._elevators.state(elevator)
        return state is not None and not state.outage and state.session in ("", self._session)

    def is_denied(self, elevator: str) -> bool:
        """Tell whether the elevator says that it is out of use, or serves another session."""
        return self._elevators.state(elevator) is not None and not self.is_free(elevator)

    def is_open_at(self, elevator: str, floor: str) -> bool:
        """Tell whether the cabin stands at a floor with open doors, for this robot."""
        state = self._elevators.state(elevator)
        return (
            state is not None
            and (state.session, state.floor) == (self._session, floor)
            and state.doors_open
            and not state.moving
        )

    def hold(self, elevator: str, floor: str) -> None:
        self._pending[elevator] = _Pending(ElevatorRequest(elevator, self._session, floor))

    def release(self, elevator: str) -> None:
        if pending := self._pending.get(elevator):
            self._pending[elevator] = _Pending(replace(pending.request, ends_session=True))

    def step(self, now: float) -> float:
        """Send what is due, and return when something next will be."""
        for elevator, pending in list(self._pending.items()):
            state, request = self._elevators.state(elevator), pending.request
            is_new = pending.due == -math.inf
            if request.ends_session and not is_new and state and state.session != self._session:
                del self._pending[elevator]
            elif now >= pending.due:
                pending.due = now + self._resend_period
                if not self._is_taken(state):
                    self._elevators.send(request)
        return min((pending.due for pending in self._pending.values()), default=math.inf)

    def _is_taken(self, state: ElevatorState | None) -> bool:
        # Without a supervisor, any request of ours would take over or end the other's session.
        return state is not None and state.session not in ("", self._session)
