"""Reads the JSON with which requests are submitted and cancelled."""

from __future__ import annotations

import json
from collections.abc import Collection
from typing import Any

from amr_scheduler.errors import InputError, did_you_mean
from amr_scheduler.formats.typed_times import parse_typed
from amr_scheduler.hospital.names import MAX_NAME_LENGTH
from amr_scheduler.hospital.request import Request, new_id
from amr_scheduler.hospital.site import Priority, Site

_TIMES = ("ready", "earliest", "latest")
_KEYS = (
    "id",
    "origin",
    "destination",
    "category",
    "slots",
    "priority",
    "weight",
    "service",
    *_TIMES,
)
_LARGEST = 1e9


def read_request(body: bytes, site: Site, now: float) -> Request:
    fields = _fields(body, _KEYS)
    priorities = {priority.name.lower(): priority for priority in Priority}
    priority = _text(fields, "priority").lower() or "routine"
    if priority not in priorities:
        raise InputError(f"priority must be routine, urgent or stat, not {priority!r:.40}")
    texts = {key: text for key in _TIMES if (text := _text(fields, key))}
    ready, earliest, latest = map(parse_typed(texts, site.local(now)).get, _TIMES)
    return Request(
        # Given here and not by the scheduler, so that a repeated call makes no second request.
        id=_text(fields, "id").strip() or new_id(),
        destination=_required(fields, "destination"),
        weight=_number(fields, "weight") or 0.0,
        ready=ready,
        earliest=earliest,
        latest=latest,
        service=_number(fields, "service"),
        priority=priorities[priority],
        origin=_text(fields, "origin"),
        category=_text(fields, "category"),
        slots=_slots(fields),
    )


def read_id(body: bytes) -> str:
    return _required(_fields(body, ("id",)), "id")


def _fields(body: bytes, keys: Collection[str]) -> dict[str, Any]:
    try:
        fields = json.loads(body)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the body is not JSON: {error}") from error
    if not isinstance(fields, dict):
        raise InputError("the body must be a JSON object")
    for key in fields:
        if key not in keys:
            raise InputError(f"unknown key {key!r:.40}{did_you_mean(key, keys)}")
    return {key: value for key, value in fields.items() if value not in (None, "")}


def _text(fields: dict[str, Any], key: str) -> str:
    text = fields.get(key, "")
    if not isinstance(text, str) or len(text) > MAX_NAME_LENGTH:
        raise InputError(f"{key} must be text of at most {MAX_NAME_LENGTH} characters")
    # A ROS string ends at a NUL, and cannot hold half of a surrogate pair.
    if any(letter == "\0" or "\ud800" <= letter <= "\udfff" for letter in text):
        raise InputError(f"{key} holds a character that cannot be sent")
    return text


def _required(fields: dict[str, Any], key: str) -> str:
    if key not in fields:
        raise InputError(f"{key} is required")
    return _text(fields, key)


def _slots(fields: dict[str, Any]) -> int:
    slots = fields.get("slots", Request.slots)
    if type(slots) not in (int, float) or not 0 <= slots <= _LARGEST or slots % 1:
        raise InputError(f"slots must be a whole number, 0 or more, not {slots!r:.40}")
    return int(slots)


def _number(fields: dict[str, Any], key: str) -> float | None:
    number = fields.get(key)
    if number is None:
        return None
    if type(number) not in (int, float) or not 0 <= number <= _LARGEST:
        raise InputError(f"{key} must be a number, 0 or more, not {number!r:.40}")
    return float(number)
