"""Writes orders and instant actions, and names a vehicle's topics."""

from __future__ import annotations

import json
import math
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, timezone
from itertools import pairwise
from typing import Any, NamedTuple

from amr_scheduler.errors import InputError
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.vehicle import Vehicle, fault_in_level, fault_in_version

PREFIX = "uagv/v2"
ORDER, INSTANT_ACTIONS, STATE, CONNECTION = "order", "instantActions", "state", "connection"

Publish = Callable[[str, bytes], None]
"""Takes a topic and a payload, and may lose them."""


class Action(NamedTuple):
    id: str
    type: str
    parameters: Mapping[str, object]
    blocking: str = "HARD"


class Node(NamedTuple):
    id: str
    map: str
    pose: Pose
    deviation: float = 0.0
    """Metres by which it may be missed; 0 leaves that to the vehicle."""
    has_heading: bool = False
    action: Action | None = None


def topic_of(prefix: str, vehicle: Vehicle, name: str) -> str:
    """Raise ``InputError`` for anything that would lead to another's topic."""
    for level in prefix.split("/"):
        if cause := fault_in_level(level):
            raise InputError(f"vda5050_prefix {prefix!r:.80}: a level {cause}")
    major = re.fullmatch(r"v([0-9.]+)", prefix.rpartition("/")[2])
    if major and (cause := fault_in_version(major[1])):
        raise InputError(f"vda5050_prefix {prefix!r:.80}: {cause}")
    for level in (vehicle.manufacturer, vehicle.serial):
        if cause := fault_in_level(level):
            raise InputError(f"a vehicle's manufacturer or serial {cause}: {level!r:.80}")
    return f"{prefix}/{vehicle.manufacturer}/{vehicle.serial}/{name}"


class Sender:
    def __init__(
        self, vehicle: Vehicle, prefix: str, publish: Publish, utc: Callable[[], float]
    ) -> None:
        self._vehicle, self._publish, self._utc = vehicle, publish, utc
        self._root = topic_of(prefix, vehicle, "")
        self._sent: Counter[str] = Counter()

    def order(
        self, name: str, update: int, first: int, base: Sequence[Node], horizon: Sequence[Node]
    ) -> None:
        """``first`` nodes of the order come before those of this update."""
        nodes = [*base, *horizon]
        edges = [
            {
                "edgeId": f"{start.id}-{end.id}",
                "sequenceId": 2 * (first + index) + 1,
                "released": index + 1 < len(base),
                "startNodeId": start.id,
                "endNodeId": end.id,
                "actions": [],
            }
            for index, (start, end) in enumerate(pairwise(nodes))
        ]
        listed = [_node(node, 2 * (first + i), i < len(base)) for i, node in enumerate(nodes)]
        self.send(ORDER, orderId=name, orderUpdateId=update, nodes=listed, edges=edges)

    def instant(self, action: Action) -> None:
        actions = [_action(action)]
        # Some vehicles of version 2.0 look under the key of version 1.1.
        older = {"instantActions": actions} if self._vehicle.version.startswith("2.0") else {}
        self.send(INSTANT_ACTIONS, actions=actions, **older)

    def send(self, topic: str, **body: object) -> None:
        moment = datetime.fromtimestamp(self._utc(), timezone.utc)
        header = {
            "headerId": self._sent[topic] % 2**32,
            "timestamp": moment.isoformat(timespec="milliseconds").replace("+00:00", "Z"),
            "version": self._vehicle.version,
            "manufacturer": self._vehicle.manufacturer,
            "serialNumber": self._vehicle.serial,
        }
        self._sent[topic] += 1
        self._publish(self._root + topic, json.dumps(header | body, allow_nan=False).encode())


def position_of(pose: Pose) -> dict[str, float]:
    # Cut and not rounded, which would take a half turn past the schema's bound.
    theta = math.trunc(math.remainder(pose.yaw, math.tau) * 1e4) / 1e4
    return {"x": round(pose.x, 3), "y": round(pose.y, 3), "theta": theta}


def _node(node: Node, sequence: int, is_released: bool) -> dict[str, Any]:
    position: dict[str, Any] = {**position_of(node.pose), "mapId": node.map}
    if not node.has_heading:
        del position["theta"]
    if node.deviation:
        position["allowedDeviationXY"] = node.deviation
    return {
        "nodeId": node.id,
        "sequenceId": sequence,
        "released": is_released,
        "nodePosition": position,
        "actions": [_action(node.action)] if node.action else [],
    }


def _action(action: Action) -> dict[str, Any]:
    return {
        "actionId": action.id,
        "actionType": action.type,
        "blockingType": action.blocking,
        "actionParameters": [{"key": k, "value": v} for k, v in action.parameters.items()],
    }
