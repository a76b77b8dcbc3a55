"""How deliveries and checks stand, as ``status --json`` and the dashboard both give it."""

from __future__ import annotations

from datetime import tzinfo
from typing import Any

from amr_scheduler.fleet.alerts import Check
from amr_scheduler.fleet.deliveries.status import DeliveryStatus
from amr_scheduler.formats.times import iso


def delivery_entry(status: DeliveryStatus, zone: tzinfo) -> dict[str, Any]:
    return {
        "id": status.request.id,
        "destination": status.request.destination,
        "priority": status.request.priority_name,
        "state": status.state.name.lower(),
        "robot": status.robot,
        "eta": time_entry(status.eta, zone),
        "deadline": time_entry(status.deadline, zone),
        "on_time": status.on_time,
        "reason": status.reason,
        "origin": status.request.origin,
        "category": status.request.category,
        "requested_by": status.requested_by,
    }


def check_entry(check: Check) -> dict[str, Any]:
    return check._asdict() | {"level": check.level.name.lower()}


def time_entry(moment: float | None, zone: tzinfo) -> str | None:
    return None if moment is None else iso(moment, zone)
