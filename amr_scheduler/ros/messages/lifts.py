"""Open-RMF's lift messages, to and from our elevator values."""

from __future__ import annotations

from collections.abc import Sequence

from rmf_lift_msgs.msg import LiftRequest, LiftState

from amr_scheduler.execution.ports import ElevatorRequest
from amr_scheduler.protocol import ElevatorState
from amr_scheduler.ros.messages.geometry import to_time

_OUTAGES = {
    LiftState.MODE_FIRE: "fire",
    LiftState.MODE_OFFLINE: "offline",
    LiftState.MODE_EMERGENCY: "emergency",
}


def to_lift_request(request: ElevatorRequest, now: float) -> LiftRequest:
    ends = request.ends_session
    return LiftRequest(
        lift_name=request.elevator,
        request_time=to_time(now),
        session_id=request.session,
        request_type=LiftRequest.REQUEST_END_SESSION if ends else LiftRequest.REQUEST_AGV_MODE,
        destination_floor=request.floor,
        door_state=LiftRequest.DOOR_CLOSED if ends else LiftRequest.DOOR_OPEN,
    )


def from_lift_request(message: LiftRequest) -> ElevatorRequest:
    ends = message.request_type == LiftRequest.REQUEST_END_SESSION
    return ElevatorRequest(message.lift_name, message.session_id, message.destination_floor, ends)


def to_lift_state(state: ElevatorState, floors: Sequence[str], now: float) -> LiftState:
    """``floors`` are the site's, bottom to top."""
    is_rising = floors.index(state.destination) > floors.index(state.floor)
    motion = LiftState.MOTION_UP if is_rising else LiftState.MOTION_DOWN
    modes = {outage: mode for mode, outage in _OUTAGES.items()}
    return LiftState(
        lift_time=to_time(now),
        lift_name=state.elevator,
        available_floors=list(state.floors),
        current_floor=state.floor,
        destination_floor=state.destination,
        door_state=LiftState.DOOR_OPEN if state.doors_open else LiftState.DOOR_CLOSED,
        motion_state=motion if state.moving else LiftState.MOTION_STOPPED,
        current_mode=modes.get(state.outage, LiftState.MODE_AGV),
        session_id=state.session,
    )


def from_lift_state(message: LiftState) -> ElevatorState:
    return ElevatorState(
        elevator=message.lift_name,
        floor=message.current_floor,
        destination=message.destination_floor,
        doors_open=message.door_state == LiftState.DOOR_OPEN,
        moving=message.motion_state in (LiftState.MOTION_UP, LiftState.MOTION_DOWN),
        session=message.session_id,
        outage=_OUTAGES.get(message.current_mode, ""),
        floors=tuple(message.available_floors),
    )
