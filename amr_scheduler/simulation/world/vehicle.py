"""A simulated robot's body under a controller that speaks VDA 5050, strictly by the standard."""

from __future__ import annotations

import json
import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from amr_scheduler.execution.ports import Reply
from amr_scheduler.execution.vda5050.messages import (
    CONNECTION,
    INSTANT_ACTIONS,
    ORDER,
    STATE,
    Publish,
    Sender,
    position_of,
    topic_of,
)
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.vehicle import Vehicle
from amr_scheduler.simulation.world.robot import SimulatedRobot

ACTION_SECONDS = 8.0
_RETRY_SECONDS, _TOLERANCE = 1.0, 0.5
_FIELD = 1.2
"""Metres before a robot in its way at which it stops. It never leaves an edge."""
_ENDED = ("FINISHED", "FAILED")

Json = dict[str, Any]


class SimulatedVehicle:
    def __init__(
        self,
        site: Site,
        vehicle: Vehicle,
        body: SimulatedRobot,
        prefix: str,
        publish: Publish,
        utc: Callable[[], float] = time.time,
    ) -> None:
        self.topics = {topic_of(prefix, vehicle, name): name for name in (ORDER, INSTANT_ACTIONS)}
        self.state_interval = 1.0
        self.stops_at_nodes = False
        """After a cancellation, it drives on to the next."""
        self.mode, self.emergency_stop = "AUTOMATIC", "NONE"
        self.is_paused = self.is_charging = False
        self.done: list[Json] = []
        """The actions on nodes that it has carried out."""
        self._site, self._vehicle, self._body = site, vehicle, body
        self._new_sender = partial(Sender, vehicle, prefix, publish, utc)
        self._drive: Reply | None = None
        self._is_hindered = False
        self._nodes: list[Json] = []
        self._to_do: list[Json] = []
        self.restart()

    def restart(self) -> None:
        """It forgets all but where it is."""
        self._sender = self._new_sender()
        self._order, self._update, self._last = "", 0, {"nodeId": "", "sequenceId": 0}
        self._actions: dict[str, str] = {}
        self._errors: list[Json] = []
        self._state_due = self._rests_until = -math.inf
        self._told: object = None
        self._cancels: list[str] = []
        self._clear()

    def set_mode(self, mode: str) -> None:
        self.mode = mode
        self._clear()

    def announce(self) -> None:
        self._sender.send(CONNECTION, connectionState="ONLINE")

    def hear(self, topic: str, payload: bytes) -> None:
        self._state_due = -math.inf
        try:
            message = json.loads(payload)
            if self.topics[topic] == ORDER:
                self._take(message)
            for action in message["actions"] if self.topics[topic] == INSTANT_ACTIONS else ():
                if action["actionId"] not in self._actions:
                    self._actions[action["actionId"]] = self._at_once(action)
        except (ValueError, LookupError, TypeError, RecursionError):
            self._errors = [{"errorType": "validationError", "errorLevel": "WARNING"}]

    def step(self, now: float) -> float:
        """Get on, send a state if one is due, and return when to go on."""
        while self._advance(now):
            pass
        state = self._state()
        events = state | {"agvPosition": self._map, "batteryState": self.is_charging}
        if events != self._told or now >= self._state_due:
            self._told, self._state_due = events, now + self.state_interval
            self._sender.send(STATE, **state)
        return min(self._state_due, self._rests_until if self._rests_until > now else math.inf)

    def _take(self, order: Json) -> None:
        name, update, (first, *others) = order["orderId"], order["orderUpdateId"], order["nodes"]
        base = [node for node in self._nodes if node["released"]]
        at = first["nodePosition"]
        if (name, update) == (self._order, self._update):
            return
        if name == self._order:
            end = (base or [self._last])[-1]
            is_stitched = all(first[key] == end[key] for key in ("nodeId", "sequenceId"))
            refusal = "" if is_stitched and update > self._update else "orderUpdateError"
        elif self._nodes or self._to_do:
            refusal = "orderError"
        else:
            metres = self._body.pose.distance_to(Pose(at["x"], at["y"]))
            is_near = metres <= at.get("allowedDeviationXY", _TOLERANCE)
            refusal = "" if is_near and at["mapId"] == self._map else "noRouteError"
        if refusal or self.is_charging or self._cancels or self.mode != "AUTOMATIC":
            self._errors = [_error(refusal or "orderError", orderId=name, orderUpdateId=update)]
            return
        self._nodes, self._errors = base + others, []
        if name != self._order:
            self._actions = {}
            self._reach(first)
        self._order, self._update = name, update
        self._actions |= {a["actionId"]: "WAITING" for node in others for a in node["actions"]}

    def _at_once(self, action: Json) -> str:
        kind, body = action["actionType"], self._body
        given = {pair["key"]: pair["value"] for pair in action.get("actionParameters", ())}
        floors = {self._vehicle.map_of(floor): floor for floor in self._site.floors}
        if kind == "cancelOrder" and (self._nodes or self._to_do):
            self._cancels.append(action["actionId"])
            return "RUNNING"
        if kind in ("startPause", "stopPause"):
            self.is_paused = kind == "startPause"
        elif kind in ("startCharging", "stopCharging"):
            self.is_charging = kind == "startCharging"
            chargers = self._site.chargers.items()
            near = (n for n, c in chargers if c.dock and c.pose.distance_to(body.true_pose) < 1)
            body.docked_at = next(near, "") if self.is_charging else ""
            body.feel_charger()
        elif kind == "initPosition" and given["mapId"] in floors:
            body.belief.map = floors[given["mapId"]]
            body.set_pose(Pose(given["x"], given["y"], given["theta"]))
            self._last = {"nodeId": given["lastNodeId"], "sequenceId": 0}
        elif kind != "stateRequest":
            error = "noOrderToCancel" if kind == "cancelOrder" else "instantActionError"
            self._errors = [_error(error, actionId=action["actionId"])]
            return "FAILED"
        return "FINISHED"

    def _advance(self, now: float) -> bool:
        """Take one step, and tell whether there may be another."""
        is_held = self.is_paused or self.emergency_stop != "NONE"
        if self._drive and self._drive.is_settled:
            has_arrived, self._drive = self._drive.success and not self._is_hindered, None
            self._rests_until = now + _RETRY_SECONDS * (not has_arrived)
            if has_arrived:
                self._reach(self._nodes.pop(0))
        if self._cancels and not (self._drive and self.stops_at_nodes and not is_held):
            self._clear()
        if is_held:
            self._stop()
        if is_held or self._drive or now < self._rests_until:
            return False
        if self._to_do:
            name = self._to_do[0]["actionId"]
            if self._actions[name] == "RUNNING":
                self._actions[name] = "FINISHED"
                self.done.append(self._to_do.pop(0))
            else:
                self._actions[name], self._rests_until = "RUNNING", now + ACTION_SECONDS
        elif self._nodes and self._nodes[0]["released"]:
            at, pose = self._nodes[0]["nodePosition"], self._body.pose
            heading = at.get("theta", pose.heading_to(Pose(at["x"], at["y"])))
            self._set_out(Pose(at["x"], at["y"], heading))
        else:
            return False
        return True

    def _set_out(self, node: Pose) -> None:
        body, pose = self._body, self._body.pose
        is_last = not any(later["released"] for later in self._nodes[1:])
        free = body.metres_free(node) - _FIELD
        # Two on one stand are for the world to count.
        is_on_stand = is_last and free + _FIELD + _TOLERANCE > pose.distance_to(node)
        self._is_hindered = free < math.inf and not is_on_stand
        body.is_passing = self._is_hindered or not is_last
        if self._is_hindered:
            node = Pose(max(free, 0.0)).moved(Pose(), Pose(pose.x, pose.y, pose.heading_to(node)))
        is_there = self._is_hindered and free < _TOLERANCE / 2
        self._drive = Reply(False) if is_there else body.go_through([], node)

    def _reach(self, node: Json) -> None:
        self._last, self._to_do = node, list(node["actions"])
        self._actions |= {action["actionId"]: "WAITING" for action in self._to_do}

    def _stop(self) -> None:
        if self._drive:
            self._body.halt()
        self._drive = None

    def _clear(self) -> None:
        self._stop()
        self._nodes, self._to_do, self._is_hindered = [], [], False
        self._actions = {n: s if s in _ENDED else "FAILED" for n, s in self._actions.items()}
        self._actions |= dict.fromkeys(self._cancels, "FINISHED")
        self._cancels, self._rests_until = [], -math.inf

    @property
    def _map(self) -> str:
        return self._vehicle.map_of(self._body.belief.map)

    def _state(self) -> Json:
        body = self._body
        is_violated = body.quirks.is_blocked or (self._is_hindered and not self._drive)
        ahead = [{key: n[key] for key in ("nodeId", "sequenceId", "released")} for n in self._nodes]
        return {
            "orderId": self._order,
            "orderUpdateId": self._update,
            "lastNodeId": self._last["nodeId"],
            "lastNodeSequenceId": self._last["sequenceId"],
            "nodeStates": ahead,
            "edgeStates": [
                {"edgeId": "", "sequenceId": n["sequenceId"] - 1, "released": n["released"]}
                for n in ahead
            ],
            "actionStates": [{"actionId": n, "actionStatus": s} for n, s in self._actions.items()],
            "agvPosition": {
                **position_of(body.pose),
                "mapId": self._map,
                "positionInitialized": True,
            },
            "driving": self._drive is not None,
            "paused": self.is_paused,
            "batteryState": {
                "batteryCharge": 100 * (body.battery if body.battery >= 0 else 1.0),
                "charging": self.is_charging,
            },
            "operatingMode": self.mode,
            "errors": list(self._errors),
            "safetyState": {"eStop": self.emergency_stop, "fieldViolation": is_violated},
        }


def _error(kind: str, **references: object) -> Json:
    pairs = [{"referenceKey": key, "referenceValue": str(v)} for key, v in references.items()]
    return {"errorType": kind, "errorLevel": "WARNING", "errorReferences": pairs}
