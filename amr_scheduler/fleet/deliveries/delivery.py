"""One request, from its receipt to its end. Only ``Deliveries`` changes it."""

from __future__ import annotations

from dataclasses import dataclass, field

from amr_scheduler.fleet.deliveries.custody import Custody
from amr_scheduler.fleet.deliveries.life import TRANSITIONS, Event, Stage, after
from amr_scheduler.fleet.deliveries.status import (
    LIKELY_LATE,
    DeliveryState,
    DeliveryStatus,
    Ending,
)
from amr_scheduler.hospital.request import Request

MAX_FAILED_RETURNS = 3
"""After so many, an item that its origin does not take back goes to the depot."""

_LOADED = (
    Stage.ON_BOARD,
    Stage.HANDING_BACK,
    Stage.RETURNING,
    Stage.STRANDED_ON_BOARD,
    Stage.STRANDED_RETURNING,
)
_STRANDED = tuple(stage for stage, events in TRANSITIONS.items() if Event.FIND_ROBOT in events)


@dataclass
class Delivery:
    request: Request
    received: float
    deadline: float
    stage: Stage = Stage.QUEUED
    robot: str = ""
    """The robot that is to serve it, or did."""
    offered_to: str = ""
    """The robot that might load it. No other robot is offered it meanwhile."""
    failed_loads: int = 0
    failed_drives: int = 0
    failed_returns: int = 0
    hand_backs: int = 0
    retry: float | None = None
    """When to come back to its next stop, at which a robot has failed."""
    recall: Ending | None = None
    """How it will end once the item is known to be back."""
    ending: Ending | None = None
    ended: float | None = None
    eta: float | None = None
    first_eta: float | None = None
    on_time: float = 0.0
    promised: float | None = None
    waits_for: str = ""
    """Why it makes no progress."""
    quoted: float | None = None
    custody: Custody = field(default_factory=Custody)

    @property
    def id(self) -> str:
        return self.request.id

    @property
    def is_loaded(self) -> bool:
        """Its robot has reported it on board."""
        return self.stage in _LOADED

    @property
    def is_stranded(self) -> bool:
        return self.stage in _STRANDED

    @property
    def goes_back(self) -> bool:
        return self.recall is not None or self.stage == Stage.HANDING_BACK

    @property
    def way_back(self) -> str:
        """The place that takes it back; empty for the depot."""
        return self.request.origin if self.failed_returns < MAX_FAILED_RETURNS else ""

    @property
    def facts(self) -> tuple[object, ...]:
        """What must be in the journal before anyone is told. Estimates are made again."""
        failures = self.failed_loads, self.failed_drives, self.failed_returns
        return self.stage, self.robot, *failures, self.custody

    def may(self, event: Event) -> bool:
        return event in TRANSITIONS[self.stage]

    def undergo(self, event: Event) -> None:
        """Raise ``TransitionError`` if its stage does not allow the event."""
        self.stage = after(self.id, self.stage, event)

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
            self.quoted,
            self.custody.requested_by,
            self.ended,
            self.custody.ended_by,
        )

    def _state(self) -> tuple[DeliveryState, str]:
        if self.ending:
            return self.ending
        if self.stage == Stage.HELD:
            reason = "it may have gone out after the journal's backup; find out, and settle it"
            return DeliveryState.STRANDED, reason
        if self.stage == Stage.HANDING_BACK:
            return DeliveryState.ON_BOARD, f"{self.robot} cannot leave, so it will go with another"
        if self.is_stranded:
            has = "has" if self.is_loaded else "may have"
            return DeliveryState.STRANDED, f"{self.robot} is lost, and {has} the item on board"
        back = self.way_back or "the depot"
        if self.recall and self.recall.state == DeliveryState.CANCELLED:
            reason = self.waits_for if self.is_loaded else ""
            return (
                DeliveryState.CANCELLING,
                reason or f"the item goes back to {back} if it is on board",
            )
        if self.recall:
            return DeliveryState.ON_BOARD, f"going back to {back}: {self.recall.reason}"
        if self.stage == Stage.QUEUED:
            return DeliveryState.QUEUED, self.waits_for
        is_late = self.eta is not None and self.on_time < LIKELY_LATE
        reason = "likely to be late" if is_late else self.waits_for
        return DeliveryState.ON_BOARD if self.is_loaded else DeliveryState.PLANNED, reason
