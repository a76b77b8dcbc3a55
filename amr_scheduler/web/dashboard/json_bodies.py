"""Reads the JSON with which requests are submitted, and orders given."""

from __future__ import annotations

import asyncio
import json
from collections.abc import Collection
from hashlib import sha256
from typing import Any

from aiohttp import web

from amr_scheduler.errors import InputError, did_you_mean
from amr_scheduler.fleet.deliveries.cancel_and_settle import Settlement
from amr_scheduler.fleet.deliveries.orders import Order, Verb
from amr_scheduler.formats.typed_times import parse_typed
from amr_scheduler.hospital.names import MAX_NAME_LENGTH, Names
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Priority, Site

MAX_BODY_BYTES = 8192
_BODY_SECONDS = 10.0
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
_OF_ORDER = {
    Verb.CANCEL: ("id",),
    Verb.CONFIRM: ("robot", "id", "place"),
    Verb.SETTLE: ("id", "outcome", "note"),
    Verb.ROBOT: ("robot", "in_service"),
    Verb.CLOSE: ("name", "closed", "until"),
}
_LARGEST = 1e9


async def body_of(call: web.Request) -> bytes:
    try:
        return await asyncio.wait_for(call.read(), _BODY_SECONDS)
    except asyncio.TimeoutError as error:
        raise web.HTTPRequestTimeout from error
    except (web.RequestPayloadError, ConnectionError) as error:
        raise web.HTTPBadRequest from error


def fingerprint(body: bytes, but: str | None = None) -> str:
    """It is the same whatever the spaces and the order of the keys."""
    fields = {key: value for key, value in _object(body).items() if key != but}
    return sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()[:32]


def read_request(body: bytes, site: Site, now: float) -> Request:
    fields = _fields(body, _KEYS)
    priorities = {priority.name.lower(): priority for priority in Priority}
    priority = _text(fields, "priority").lower() or "routine"
    if priority not in priorities:
        raise InputError(f"priority must be routine, urgent or stat, not {priority!r:.40}")
    texts = {key: text for key in _TIMES if (text := _text(fields, key))}
    ready, earliest, latest = map(parse_typed(texts, site.local(now)).get, _TIMES)
    return Request(
        id=_text(fields, "id").strip(),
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


def read_order(verb: Verb, body: bytes, site: Site, now: float) -> Order:
    fields = _fields(body, _OF_ORDER[verb])
    if verb == Verb.ROBOT:
        return Order(verb, robot=_required(fields, "robot"), in_service=_flag(fields, "in_service"))
    if verb == Verb.CLOSE:
        name, closed, text = (
            _required(fields, "name"),
            _flag(fields, "closed"),
            _text(fields, "until"),
        )
        if text and not closed:
            raise InputError("until goes only with closed: true")
        until = parse_typed({"until": text}, site.local(now))["until"] if text else None
        return Order(verb, name=name, closed=closed, until=until)
    name = _required(fields, "id")
    if verb == Verb.CONFIRM:
        place = Names(site.places).spelling(_text(fields, "place"))
        return Order(verb, id=name, robot=_required(fields, "robot"), place=place)
    if verb == Verb.SETTLE:
        outcome = _required(fields, "outcome")
        if outcome.upper() not in Settlement.__members__:
            raise InputError(f"outcome must be delivered, failed or resend, not {outcome!r:.40}")
        return Order(
            verb, id=name, settlement=Settlement[outcome.upper()], note=_text(fields, "note")
        )
    return Order(verb, id=name)


def _object(body: bytes) -> dict[str, Any]:
    try:
        fields = json.loads(body)
    except (ValueError, RecursionError) as error:
        raise InputError(f"the body is not JSON: {error}") from error
    if not isinstance(fields, dict):
        raise InputError("the body must be a JSON object")
    return fields


def _fields(body: bytes, keys: Collection[str]) -> dict[str, Any]:
    fields = _object(body)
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


def _flag(fields: dict[str, Any], key: str) -> bool:
    if not isinstance(flag := fields.get(key), bool):
        raise InputError(f"{key} must be true or false, not {json.dumps(flag):.40}")
    return flag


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
