"""What users are told of a delivery."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from amr_scheduler.hospital.request import Request

LIKELY_LATE = 0.5
"""An on-time probability below this earns a warning."""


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
    quoted: float | None = None
    """Its first on-time probability. This and the rest are keys of ``extra``."""
    requested_by: str = ""
    ended: float | None = None
    ended_by: str = ""

    def is_news_after(self, told: DeliveryStatus | None) -> bool:
        """Tell whether this differs from what was told by more than estimates always drift."""
        return (
            told is None
            or (self.state, self.robot, self.reason) != (told.state, told.robot, told.reason)
            or abs((self.eta or 0.0) - (told.eta or 0.0)) >= 5.0
            or abs(self.on_time - told.on_time) >= 0.005
        )
