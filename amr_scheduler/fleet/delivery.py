"""One request, from its receipt to its final state.

A delivery keeps facts, and its state follows from them:

    QUEUED <-> PLANNED -> ON_BOARD -> DELIVERED, or FAILED once the item is back at the depot
    CANCELLING -> CANCELLED, or DELIVERED if the cancellation came too late
    STRANDED while the robot that has, or may have, the item is lost
    REJECTED at once
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from amr_scheduler.fleet.day_plan import LIKELY_LATE
from amr_scheduler.hospital.request import Request


class DeliveryState(IntEnum):
    QUEUED = 0
    PLANNED = 1
    ON_BOARD = 2
    CANCELLING = 3
    STRANDED = 4
    DELIVERED = 5
    CANCELLED = 6
    REJECTED = 7
    FAILED = 8

    @property
    def is_final(self) -> bool:
        return self >= DeliveryState.DELIVERED


class Ending(NamedTuple):
    state: DeliveryState
    reason: str


@dataclass(frozen=True)
class DeliveryStatus:
    """Mirrors the message of the same name."""

    request: Request
    state: DeliveryState
    robot: str = ""
    eta: float | None = None
    on_time: float = 0.0
    reason: str = ""
    deadline: float | None = None
    promised: float | None = None

    def is_news_after(self, told: DeliveryStatus | None) -> bool:
        """Tell whether this differs from what was told by more than estimates always drift."""
        return (
            told is None
            or (self.state, self.robot, self.reason) != (told.state, told.robot, told.reason)
            or abs((self.eta or 0.0) - (told.eta or 0.0)) >= 5.0
            or abs(self.on_time - told.on_time) >= 0.005
        )


@dataclass
class Delivery:
    request: Request
    received: float
    deadline: float
    robot: str = ""
    """The robot that is to serve it, or did."""
    offered_to: str = ""
    """The robot that might load it. No other robot is offered it meanwhile."""
    loaded: bool = False
    """``robot`` has reported it on board."""
    failed_loads: int = 0
    stranded: bool = False
    recall: Ending | None = None
    """How it will end once the item is known to be at the depot."""
    ending: Ending | None = None
    ended: float | None = None
    eta: float | None = None
    on_time: float = 0.0
    promised: float | None = None
    waits_for: str = ""
    """Why it makes no progress."""
    failed_drives: int = 0
    retry: float | None = None
    """When its robot is to come back, having failed to reach the destination."""

    @property
    def id(self) -> str:
        return self.request.id

    @property
    def facts(self) -> tuple[object, ...]:
        """What must be in the journal before anyone is told. Estimates are made again."""
        failures = self.failed_loads, self.failed_drives
        return self.robot, self.loaded, failures, self.stranded, self.recall, self.ending

    def status(self) -> DeliveryStatus:
        state, reason = self._state()
        return DeliveryStatus(
            self.request,
            state,
            self.robot,
            self.eta,
            self.on_time,
            reason,
            None if state == DeliveryState.REJECTED else self.deadline,
            self.promised,
        )

    def forget_estimate(self) -> None:
        self.eta, self.on_time = None, 0.0

    def arrive(self, moment: float) -> None:
        self.eta, self.on_time = moment, float(moment <= self.deadline)

    def _state(self) -> tuple[DeliveryState, str]:
        if self.ending:
            return self.ending
        if self.stranded:
            has = "has" if self.loaded else "may have"
            return DeliveryState.STRANDED, f"{self.robot} is lost, and {has} the item on board"
        if self.recall and self.recall.state == DeliveryState.CANCELLED:
            return DeliveryState.CANCELLING, "the item goes back to the depot if it is on board"
        if self.recall:
            return DeliveryState.ON_BOARD, f"going back to the depot: {self.recall.reason}"
        if not self.robot:
            return DeliveryState.QUEUED, self.waits_for
        is_late = self.eta is not None and self.on_time < LIKELY_LATE
        reason = "likely to be late" if is_late else self.waits_for
        return DeliveryState.ON_BOARD if self.loaded else DeliveryState.PLANNED, reason
