"""How worried to be about a request. The pages show each degree by word and shape."""

from __future__ import annotations

from enum import IntEnum

from amr_scheduler.fleet.alerts import SOON
from amr_scheduler.fleet.deliveries.status import LIKELY_LATE, DeliveryState, DeliveryStatus

AT_RISK = 0.9
"""A request is at risk below this on-time probability."""


class Risk(IntEnum):
    NONE = 0
    AT_RISK = 1
    LATE = 2

    @property
    def style(self) -> str:
        return ("fine", "warn", "bad")[self]


def risk_at(on_time: float, level: float = AT_RISK) -> Risk:
    return Risk.LATE if on_time < LIKELY_LATE else Risk.AT_RISK if on_time < level else Risk.NONE


def risk_of(status: DeliveryStatus, now: float) -> Risk:
    """Return the risk that is still to be run, so none for a request that has ended."""
    if status.state.is_final or status.state == DeliveryState.CANCELLING:
        return Risk.NONE
    if status.state == DeliveryState.STRANDED:
        return Risk.LATE
    if status.eta is not None:
        return risk_at(status.on_time)
    if status.deadline is not None and status.deadline - now < SOON:
        return Risk.LATE
    return Risk.AT_RISK if status.reason else Risk.NONE
