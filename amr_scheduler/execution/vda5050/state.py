"""Reads what a vehicle sends. Every field that is used is checked, and the others are let be."""

from __future__ import annotations

import json
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.vehicle import Vehicle, fault_in_version

MAX_BYTES = 2**20
ONLINE = "ONLINE"
FINISHED, FAILED = "FINISHED", "FAILED"
_CONNECTIONS = (ONLINE, "OFFLINE", "CONNECTIONBROKEN")
_STATUSES = ("WAITING", "INITIALIZING", "RUNNING", "PAUSED", FINISHED, FAILED)
_COMMANDED = ("AUTOMATIC", "SEMIAUTOMATIC")
_MODES = (*_COMMANDED, "MANUAL", "SERVICE", "TEACHIN")
_STOPS = ("NONE", "AUTOACK", "MANUAL", "REMOTE")
_KINDS = {str: "text", bool: "true or false", list: "a list", dict: "an object"}
_FAR = 1e6
_SHOWN = 120

Kind = TypeVar("Kind")


class MessageError(ValueError):
    """A message cannot be used, for the reason given."""


class Error(NamedTuple):
    type: str
    is_fatal: bool
    description: str
    references: Mapping[str, str]

    def __str__(self) -> str:
        return f"{self.type} ({self.description})" if self.description else self.type


class ActionState(NamedTuple):
    status: str
    result: str = ""

    @property
    def has_ended(self) -> bool:
        return self.status in (FINISHED, FAILED)


@dataclass(frozen=True)
class State:
    header: int
    timestamp: str
    order: str
    update: int
    last_sequence: int
    base_left: int
    """How many released nodes it has yet to reach."""
    has_route: bool
    """It has nodes or edges left, released or not."""
    actions: Mapping[str, ActionState]
    errors: tuple[Error, ...]
    map: str
    pose: Pose | None
    """None unless its position is initialised."""
    loads: int | None
    battery: float
    """From 0 to 1, or -1 if it makes no sense."""
    mode: str
    emergency_stop: str
    """Empty if there is none."""
    is_driving: bool
    is_paused: bool
    is_charging: bool
    is_field_violated: bool

    @property
    def takes_commands(self) -> bool:
        return self.mode in _COMMANDED

    def outcome(self, action: str) -> ActionState | None:
        """Return how an action stands. Some vehicles refuse one with nothing but an error."""
        known = self.actions.get(action)
        if known and known.status != FAILED:
            return known
        error = next((e for e in self.errors if e.references.get("actionId") == action), None)
        return ActionState(FAILED, str(error)) if error else known


def read_connection(payload: bytes, vehicle: Vehicle) -> str:
    return _choice(_message(payload, vehicle), "connectionState", _CONNECTIONS)


def read_state(payload: bytes, vehicle: Vehicle) -> State:
    data = _message(payload, vehicle)
    nodes, position = _objects(data, "nodeStates"), _optional(data, "agvPosition", dict)
    battery, safety = _field(data, "batteryState", dict), _field(data, "safetyState", dict)
    charge, loads = _number(battery, "batteryCharge"), _optional(data, "loads", list)
    is_located = position and _field(position, "positionInitialized", bool)
    return State(
        header=int(_number(data, "headerId")),
        timestamp=_field(data, "timestamp", str)[:_SHOWN],
        order=_field(data, "orderId", str),
        update=int(_number(data, "orderUpdateId")),
        last_sequence=int(_number(data, "lastNodeSequenceId")),
        base_left=sum(_field(node, "released", bool) for node in nodes),
        has_route=bool(_objects(data, "edgeStates") or nodes),
        actions={
            _field(action, "actionId", str): ActionState(
                _choice(action, "actionStatus", _STATUSES), _prose(action, "resultDescription")
            )
            for action in _objects(data, "actionStates")
        },
        errors=tuple(map(_error, _objects(data, "errors"))),
        map=_field(position, "mapId", str) if position and is_located else "",
        pose=_pose(position) if position and is_located else None,
        loads=None if loads is None else len(loads),
        # A gauge can overshoot.
        battery=min(charge / 100, 1.0) if 0 <= charge <= 110 else -1.0,
        mode=_choice(data, "operatingMode", _MODES),
        emergency_stop=_choice(safety, "eStop", _STOPS).removeprefix("NONE"),
        is_driving=_field(data, "driving", bool),
        is_paused=bool(_optional(data, "paused", bool)),
        is_charging=_field(battery, "charging", bool),
        is_field_violated=_field(safety, "fieldViolation", bool),
    )


def printable(text: str) -> str:
    """Make a vehicle's text fit for a status and a log. ROS cannot send a lone surrogate."""
    return "".join(letter if letter.isprintable() else " " for letter in text[:_SHOWN]).strip()


def _message(payload: bytes, vehicle: Vehicle) -> dict[str, Any]:
    if len(payload) > MAX_BYTES:
        raise MessageError(f"it is too large, at over {MAX_BYTES // 2**20} MiB")
    try:
        data = json.loads(payload.decode("utf-8-sig"))
    except (ValueError, RecursionError):
        raise MessageError("it is not JSON") from None
    if not isinstance(data, dict):
        raise MessageError("it is no JSON object")
    # First, since another major version has other fields.
    if cause := fault_in_version(_field(data, "version", str)):
        raise MessageError(cause)
    sender = _field(data, "manufacturer", str), _field(data, "serialNumber", str)
    if sender != (vehicle.manufacturer, vehicle.serial):
        raise MessageError(f"it is from another vehicle, {printable('/'.join(sender))}")
    return data


def _pose(position: dict[str, Any]) -> Pose:
    x, y, theta = (_number(position, key) for key in ("x", "y", "theta"))
    if max(abs(x), abs(y)) > _FAR:
        raise MessageError("its position is off any map")
    return Pose(x, y, math.remainder(theta, math.tau))


def _error(error: dict[str, Any]) -> Error:
    references = _objects(error, "errorReferences") if error.get("errorReferences") else ()
    return Error(
        printable(_field(error, "errorType", str)) or "an error",
        _choice(error, "errorLevel", ("WARNING", "FATAL")) == "FATAL",
        _prose(error, "errorDescription"),
        {_field(pair, "referenceKey", str): str(pair.get("referenceValue")) for pair in references},
    )


def _field(data: dict[str, Any], key: str, kind: type[Kind]) -> Kind:
    value = data.get(key)
    if not isinstance(value, kind):
        raise MessageError(f"its {key} is {f'not {_KINDS[kind]}' if key in data else 'missing'}")
    return value


def _optional(data: dict[str, Any], key: str, kind: type[Kind]) -> Kind | None:
    return None if data.get(key) is None else _field(data, key, kind)


def _prose(data: dict[str, Any], key: str) -> str:
    return printable(_optional(data, key, str) or "")


def _objects(data: dict[str, Any], key: str) -> list[dict[str, Any]]:
    items = _field(data, key, list)
    if not all(isinstance(item, dict) for item in items):
        raise MessageError(f"its {key} is not a list of objects")
    return items


def _number(data: dict[str, Any], key: str) -> float:
    value: Any = data.get(key)
    # The comparison is false for NaN, and safe for a whole number that no float can hold.
    if type(value) not in (int, float) or not abs(value) < 2**63:
        raise MessageError(f"its {key} is {'not a finite number' if key in data else 'missing'}")
    return float(value)


def _choice(data: dict[str, Any], key: str, choices: Collection[str]) -> str:
    value = _field(data, key, str)
    if value not in choices:
        raise MessageError(f"its {key} is {printable(value)!r}, which the standard lacks")
    return value
