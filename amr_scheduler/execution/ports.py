"""What an executor needs from Nav2 or a vehicle, and from elevators and doors."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, Protocol, runtime_checkable

from amr_scheduler.execution.driving.lane import Lane
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.protocol import ElevatorState, Task

HANDLING_DISTANCE = 3.0
"""Metres from a place beyond which nothing is loaded or handed over."""


@dataclass
class Reply:
    """The answer to one call, filled in when it comes. A late answer cannot reach a newer call."""

    success: bool | None = None
    reason: str = ""
    rejected: bool = False
    """Nav2 did not take the call, because it is not there or not active."""

    @property
    def is_settled(self) -> bool:
        return self.success is not None

    def settle(self, success: bool, reason: str = "") -> None:
        if self.success is None:
            self.success, self.reason = success, reason


class Localisation(NamedTuple):
    pose: Pose
    stamp: float


class Navigation(Protocol):
    @property
    def pose(self) -> Pose | None:
        """The newest pose from any source."""

    @property
    def localisation(self) -> Localisation | None:
        """The newest pose from the localiser itself."""

    @property
    def localiser(self) -> str:
        """Differs after each restart of the localiser; empty until one has been found."""

    @property
    def battery(self) -> float:
        """From 0 to 1, or -1 if unknown."""

    def go_to(self, goal: Pose, lane: Lane | None = None) -> Reply:
        """A navigator that can be given no way ignores the lane."""

    def refresh_pose(self) -> bool:
        """Ask for a new ``localisation`` of a standing robot. False if that cannot be done."""

    @property
    def can_dock(self) -> bool:
        """There is a docking server."""

    def dock(self, dock: str) -> Reply:
        """Like the next, it is a goal that ``cancel`` ends."""

    def undock(self) -> Reply: ...
    def why_not_ready(self) -> str | None: ...
    def cancel(self) -> None: ...
    def load_map(self, floor: str) -> Reply: ...
    def set_pose(self, pose: Pose) -> None: ...
    def clear_costmaps(self) -> Reply: ...


class Handling(NamedTuple):
    """One item of a load or a hand-over."""

    task: Task
    started: float
    item: str
    is_resumed: bool
    """An earlier run of the executor may have begun it."""


@dataclass
class HandlingReply(Reply):
    """With ``rejected``, nothing has been done, and it can be tried again."""

    is_uncertain: bool = False
    """The vehicle cannot say whether it was done."""


@runtime_checkable
class VehicleControl(Navigation, Protocol):
    """A robot with a controller of its own, at the far end of a network.

    It finds its own position, and drives all that has been released to it, in contact or not. A
    lane that starts at ``base_end`` extends that. To dock is to begin charging.
    """

    @property
    def floor(self) -> str:
        """Empty while it is unknown."""

    @property
    def is_in_contact(self) -> bool: ...
    @property
    def is_being_told(self) -> bool:
        """It is ready, but for having to take up a new floor."""

    @property
    def fault(self) -> str:
        """What a person must put right."""

    @property
    def warning(self) -> str: ...
    @property
    def hindrance(self) -> str:
        """What it stands for at the moment, if it says."""

    @property
    def base_end(self) -> Pose | None: ...
    @property
    def may_overrun(self) -> bool:
        """It is not known to have given up a way that is no longer wanted."""

    @property
    def has_stand_ahead(self) -> bool:
        """It has yet to pass an earlier end of its base."""

    def acts_for(self, task: Task) -> bool:
        """Tell whether it has an action of its own for a load or a hand-over."""

    def handle(self, handling: Handling) -> HandlingReply:
        """After ``cancel``, the reply still tells whether the action had finished."""

    def advance(self, now: float) -> None: ...
    def send(self, now: float, *, is_at_work: bool) -> float:
        """Send what is due, and return when something next will be."""


def as_vehicle(navigation: Navigation) -> VehicleControl | None:
    return navigation if isinstance(navigation, VehicleControl) else None


def name_of(navigation: Navigation) -> str:
    """Return what messages for people call it."""
    return "the vehicle" if as_vehicle(navigation) else "Nav2"


@dataclass(frozen=True)
class ElevatorRequest:
    elevator: str
    session: str
    floor: str
    ends_session: bool = False


class Elevators(Protocol):
    def state(self, elevator: str) -> ElevatorState | None:
        """Return an elevator's state, unless it is too old to trust."""

    def send(self, request: ElevatorRequest) -> None: ...


class DoorMode(IntEnum):
    """As Open-RMF numbers them."""

    CLOSED = 0
    MOVING = 1
    OPEN = 2
    OFFLINE = 3
    UNKNOWN = 4


@dataclass(frozen=True)
class DoorRequest:
    door: str
    session: str
    opens: bool


class Doors(Protocol):
    def door_mode(self, door: str) -> DoorMode:
        """``UNKNOWN`` without a fresh state. Behind a supervisor, ``OPEN`` needs our session."""

    def request_door(self, request: DoorRequest) -> None: ...
