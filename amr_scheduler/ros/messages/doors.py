"""Open-RMF's door messages, to and from our door values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import rmf_door_msgs.msg as rmf

from amr_scheduler.execution.ports import DoorMode, DoorRequest
from amr_scheduler.ros.messages.geometry import to_time


def to_door_request(request: DoorRequest, now: float) -> rmf.DoorRequest:
    return rmf.DoorRequest(
        request_time=to_time(now),
        requester_id=request.session,
        door_name=request.door,
        requested_mode=rmf.DoorMode(value=int(DoorMode.OPEN if request.opens else DoorMode.CLOSED)),
    )


def from_door_request(message: rmf.DoorRequest) -> DoorRequest | None:
    """Return None for a request that is neither to open nor to close, which doors ignore."""
    mode = message.requested_mode.value
    if mode not in (DoorMode.OPEN, DoorMode.CLOSED):
        return None
    return DoorRequest(message.door_name, message.requester_id, mode == DoorMode.OPEN)


def to_door_state(door: str, mode: DoorMode, now: float) -> rmf.DoorState:
    return rmf.DoorState(
        door_time=to_time(now), door_name=door, current_mode=rmf.DoorMode(value=int(mode))
    )


def from_door_state(message: rmf.DoorState) -> DoorMode:
    return DoorMode(min(message.current_mode.value, DoorMode.UNKNOWN))


def to_heartbeat(sessions: Mapping[str, Iterable[str]]) -> rmf.SupervisorHeartbeat:
    """``sessions`` are those that hold each door open."""
    return rmf.SupervisorHeartbeat(
        all_sessions=[
            rmf.DoorSessions(
                door_name=door, sessions=[rmf.Session(requester_id=name) for name in sorted(names)]
            )
            for door, names in sessions.items()
        ]
    )


def from_heartbeat(message: rmf.SupervisorHeartbeat) -> dict[str, set[str]]:
    return {
        door.door_name: {session.requester_id for session in door.sessions}
        for door in message.all_sessions
    }
