"""Open-RMF's lift supervisor, for one elevator."""

from __future__ import annotations

from amr_scheduler.execution.ports import ElevatorRequest
from amr_scheduler.protocol import ElevatorState


class Supervisor:
    def __init__(self) -> None:
        self.holder: ElevatorRequest | None = None
        """The holder's last request. It is kept for ever if the holder crashes."""

    def receive(self, request: ElevatorRequest) -> ElevatorRequest | None:
        """Return the request if it is passed on. A second requester is dropped, not queued."""
        if self.holder and self.holder.session != request.session:
            return None
        if request.ends_session and not self.holder:
            return None
        self.holder = None if request.ends_session else request
        return request

    def answer(self, state: ElevatorState) -> ElevatorRequest | None:
        """Return what it sends on each state: the holder's request, or the end of any session."""
        if self.holder or not state.session:
            return self.holder
        return ElevatorRequest(state.elevator, state.session, state.floor, ends_session=True)
