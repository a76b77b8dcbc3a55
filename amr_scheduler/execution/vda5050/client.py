"""One vehicle, as an executor's ``VehicleControl``.

The executor says what it wants. What has to be sent for that is worked out anew at each step, from
the newest state, so nothing rests on any one message having arrived.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping

from amr_scheduler.errors import InputError
from amr_scheduler.execution.driving.lane import Lane
from amr_scheduler.execution.ports import (
    Handling,
    HandlingReply,
    Localisation,
    Reply,
    VehicleControl,
)
from amr_scheduler.execution.settings import Settings
from amr_scheduler.execution.vda5050 import instants
from amr_scheduler.execution.vda5050.contact import Contact
from amr_scheduler.execution.vda5050.deeds import Deed
from amr_scheduler.execution.vda5050.instants import Instants, instant
from amr_scheduler.execution.vda5050.messages import (
    CONNECTION,
    STATE,
    Publish,
    Sender,
    position_of,
    topic_of,
)
from amr_scheduler.execution.vda5050.orders import Errand, Orders
from amr_scheduler.execution.vda5050.position import Position
from amr_scheduler.execution.vda5050.route import AT_NODE, Routes
from amr_scheduler.execution.vda5050.state import FINISHED, State
from amr_scheduler.hospital.floor_plan import FloorPlans
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.vehicle import VehicleAction
from amr_scheduler.protocol import Task, TaskKind

PAUSE_SECONDS = 20.0
"""For so long a paused vehicle keeps its order, and with it all that is reserved on the way."""
_THERE = 0.1
_OUR_OWN_DOING = (instants.CANCEL, instants.STATE_REQUEST)
"""An error about one of these tells a person nothing."""


class VehicleClient(VehicleControl):
    def __init__(
        self,
        site: Site,
        robot: str,
        settings: Settings,
        prefix: str,
        publish: Publish,
        floor_plans: FloorPlans,
        utc: Callable[[], float] = time.time,
    ) -> None:
        vehicle = site.robots[robot].vda5050
        if vehicle is None:
            raise InputError(f"robots.{robot}: has no key vda5050, which navigation vda5050 needs")
        self.topics = {topic_of(prefix, vehicle, name): name for name in (STATE, CONNECTION)}
        """Those that it must be given the messages of."""
        self._site, self._vehicle, self._plans = site, vehicle, floor_plans
        self._period, timeout = settings.status_period, settings.vehicle_timeout
        self._sender = Sender(vehicle, prefix, publish, utc)
        self._contact = Contact(vehicle, topic_of(prefix, vehicle, STATE), timeout)
        self._position = Position(vehicle, site.floors)
        self._orders = Orders(self._sender, self._period, timeout)
        self._instants = Instants(self._sender, self._period)
        self._routes: dict[str, Routes] = {}
        self._deed: Deed | None = None
        self._charging: tuple[bool, Reply] | None = None
        self._pause: bool | None = None
        """What it is to be, until a state shows that. After that its own button counts."""
        self._undoes = False
        """The opposite may be on its way, so a state that agrees proves nothing."""
        self._paused_since, self._keeps_pause = math.inf, False
        self._next_floor = ""

    # What comes in.

    def set_broker(self, fault: str) -> None:
        """Take note that the broker is connected, or why not."""
        self._contact.set_broker(fault)

    def hear(self, topic: str, payload: bytes, now: float, *, is_retained: bool = False) -> None:
        if state := self._contact.hear(self.topics[topic], payload, now, is_retained=is_retained):
            self._position.hear(state, now)
            self._instants.hear(state)
            self._paused_since = min(self._paused_since, now) if state.is_paused else math.inf
            self._review(state)

    def set_paused(self, is_paused: bool) -> str:
        """Return why that cannot be asked of it now, or ''."""
        if not (state := self._commandable):
            return self.why_not_ready() or ""
        self._undoes = self._pause is not None and (self._undoes or self._pause != is_paused)
        is_so = state.is_paused == is_paused and not self._undoes
        self._pause, self._keeps_pause = None if is_so else is_paused, False
        return ""

    def shut_down(self) -> None:
        """It would drive on with nobody to open its doors. An action may run to its end."""
        if self._commandable and self._orders.is_open and not self._deed:
            self._sender.instant(instant(instants.CANCEL))

    # What the executor reads.

    @property
    def floor(self) -> str:
        return self._position.floor

    @property
    def pose(self) -> Pose | None:
        return self._position.pose

    @property
    def localisation(self) -> Localisation | None:
        return self._position.localisation

    @property
    def localiser(self) -> str:
        """Always the same, since a vehicle that restarts finds its own position."""
        return "vda5050" if self._contact.state else ""

    @property
    def battery(self) -> float:
        return self._contact.state.battery if self._contact.state else -1.0

    @property
    def can_dock(self) -> bool:
        return True

    @property
    def is_in_contact(self) -> bool:
        return self._state is not None

    @property
    def is_being_told(self) -> bool:
        return self._position.must_be_told and self.why_not_ready() == self._position.why_unknown

    @property
    def fault(self) -> str:
        if not (state := self._state):
            return ""
        if state.emergency_stop in ("MANUAL", "REMOTE"):
            return f"the vehicle's emergency stop is on (eStop {state.emergency_stop})"
        fatal = next((error for error in state.errors if error.is_fatal), None)
        return f"the vehicle has the fatal error {fatal}" if fatal else ""

    @property
    def warning(self) -> str:
        errors = (
            f"the vehicle reports {error}"
            for error in (self._state.errors if self._state else ())
            if not (error.is_fatal or error.type == "noOrderToCancel")
            if not error.references.get("actionId", "").startswith(_OUR_OWN_DOING)
        )
        newest = [*dict.fromkeys(errors)][-2:]
        return "; ".join(filter(None, (self._contact.why_out, self._contact.dropped, *newest)))

    @property
    def hindrance(self) -> str:
        is_violated = self._state and self._state.is_field_violated
        return "something is in the vehicle's protective field" if is_violated else ""

    @property
    def base_end(self) -> Pose | None:
        node = self._state and self._orders.base_end(self._state)
        return node.pose if node else None

    @property
    def may_overrun(self) -> bool:
        return self._contact.state is None or self._orders.may_overrun(self._contact.state)

    @property
    def has_stand_ahead(self) -> bool:
        return bool(self._contact.state and self._orders.has_stand_ahead(self._contact.state))

    def why_not_ready(self) -> str | None:
        if not (state := self._state):
            return self.warning
        if not state.takes_commands:
            return f"the vehicle is in {state.mode} mode"
        if state.emergency_stop:
            return f"the vehicle's emergency stop is on (eStop {state.emergency_stop})"
        is_paused = state.is_paused or self._pause or self._keeps_pause
        if reason := self.fault or self._position.why_unknown:
            return reason
        return "the vehicle is paused" if is_paused else None

    def acts_for(self, task: Task) -> bool:
        return self._action_for(task) is not None

    # What the executor wants.

    def go_to(self, goal: Pose, lane: Lane | None = None) -> Reply:
        pose, end, state = self.pose, self.base_end, self._state
        if not (state and pose and self.floor):
            return Reply(False, self.why_not_ready() or "", rejected=True)
        self.cancel()
        routes, start = self._routes_here, lane.start if lane else goal if end == goal else pose
        onward, is_there = lane.onward if lane else None, start.distance_to(goal) <= _THERE
        if is_there and start != end and not self.may_overrun:
            return Reply(True)
        base = routes.nodes(start, goal, lane, is_last=onward is None)
        errand = Errand(routes.start(start), [] if is_there else base)
        if onward and goal.distance_to(onward.goal) > AT_NODE:
            errand.horizon = routes.nodes(goal, onward.goal, onward, is_last=True)
        self._orders.want(errand, extends=start == end)
        self._review(state)
        return errand.reply

    def cancel(self) -> None:
        """A drive's reply is settled at once, since the next waits here for the vehicle to stop."""
        errand, self._charging = self._orders.errand, None
        if self._deed:
            self._deed.withdraw()
        elif errand:
            errand.reply.settle(False, "cancelled")
            self._orders.want(None)

    def handle(self, handling: Handling) -> HandlingReply:
        task, routes = handling.task, self._routes_on(handling.task.floor)
        action = self._action_for(task)
        assert action
        node = routes.start(self.pose or task.pose)
        node = node._replace(id=self._vehicle.nodes.get(task.place, task.place))
        deed = self._deed = Deed(handling, action, node, self._orders)
        if self._state:
            self._review(self._state)
        return deed.reply

    def dock(self, dock: str) -> Reply:
        return self._charge(True)

    def undock(self) -> Reply:
        return self._charge(False)

    def load_map(self, floor: str) -> Reply:
        """The map comes with the pose."""
        self._next_floor = floor
        return Reply(True)

    def set_pose(self, pose: Pose) -> None:
        if state := self._contact.state:
            self._position.correct(self._next_floor, pose, state, self._contact.heard)

    def refresh_pose(self) -> bool:
        """The state that tells of an arrival has the pose at rest."""
        return False

    def clear_costmaps(self) -> Reply:
        return Reply(True)

    # The steps.

    def advance(self, now: float) -> None:
        self._contact.advance(now)
        if self._state:
            self._review(self._state)

    def send(self, now: float, *, is_at_work: bool) -> float:
        contact, state = self._contact, self._commandable
        wanted = self._instants_wanted(state, now) if state else {}
        has_sent = self._instants.send(wanted, now)
        may_order = state and not (wanted or self.why_not_ready())
        if state and may_order:
            has_sent |= self._orders.send(state, now)
        is_awaited = bool(wanted or self._is_underway or (state and state.is_driving))
        # Or a timed load could run its course beside a vehicle that is switched off.
        is_awaited |= is_at_work and not self.why_not_ready()
        if not has_sent and now >= contact.asks_at(self._period, is_awaited=is_awaited):
            self._sender.instant(instant(instants.STATE_REQUEST))
            has_sent = True
        if has_sent:
            contact.note_sending(now)
        return min(
            contact.lapses,
            contact.asks_at(self._period, is_awaited=is_awaited),
            self._instants.due,
            self._orders.due if may_order else math.inf,
        )

    @property
    def _state(self) -> State | None:
        """None while it is out of contact."""
        return None if self._contact.why_out else self._contact.state

    @property
    def _commandable(self) -> State | None:
        return self._state if self._state and self._state.takes_commands else None

    @property
    def _is_underway(self) -> bool:
        return self._orders.errand is not None and not self._orders.errand.reply.is_settled

    @property
    def _routes_here(self) -> Routes:
        return self._routes_on(self.floor)

    def _routes_on(self, floor: str) -> Routes:
        if floor not in self._routes:
            passages = self._plans[floor].passages
            self._routes[floor] = Routes(self._site, self._vehicle, floor, passages)
        return self._routes[floor]

    def _action_for(self, task: Task) -> VehicleAction | None:
        vehicle = self._vehicle
        return {
            TaskKind.LOAD: vehicle.load,
            TaskKind.DELIVER: vehicle.deliver,
            TaskKind.UNLOAD: vehicle.unload,
        }.get(task.kind)

    def _charge(self, is_on: bool) -> Reply:
        self.cancel()
        self._charging = is_on, (reply := Reply())
        if self._state:
            self._review(self._state)
        return reply

    def _review(self, state: State) -> None:
        """Settle whatever the newest state has decided."""
        orders, outcome = self._orders, self._instants.outcome
        was_open = orders.is_open
        orders.review(state, self._contact.heard, is_cancel_answered=bool(outcome(instants.CANCEL)))
        if not state.takes_commands and not self._deed:
            orders.note_cancelling()
        if was_open and not orders.is_open:
            self._instants.forget(instants.CANCEL)
        if self._deed:
            self._deed.review(state, self._contact.restarts)
            if self._deed.reply.is_settled:
                self._deed = None
                orders.want(None)
        if self._charging:
            is_on, reply = self._charging
            ended = outcome(instants.START_CHARGING if is_on else instants.STOP_CHARGING)
            # A full battery takes no charge.
            if state.is_charging == is_on or ended:
                is_done = state.is_charging == is_on or bool(ended and ended.status == FINISHED)
                reply.settle(is_done, ended.result or "the vehicle failed" if ended else "")
                self._charging = None
        if self._keeps_pause and not orders.must_cancel(state):
            # Some vehicles take a cancellation for the end of a pause.
            self._keeps_pause, self._pause = False, True
        asked = instants.START_PAUSE if self._pause else instants.STOP_PAUSE
        if (state.is_paused == self._pause and not self._undoes) or outcome(asked):
            self._pause, self._undoes = None, False

    def _instants_wanted(self, state: State, now: float) -> dict[str, Mapping[str, object]]:
        wanted: dict[str, Mapping[str, object]] = {}
        if self._pause is not None:
            wanted[instants.START_PAUSE if self._pause else instants.STOP_PAUSE] = {}
        if self._orders.must_cancel(state):
            if self._pause is None and now >= self._paused_since + PAUSE_SECONDS:
                self._keeps_pause = True
            elif state.is_paused or self._pause:
                return wanted
            self._orders.note_cancelling()
            wanted[instants.CANCEL] = {}
        elif self._position.must_be_told and self.pose:
            name = self._routes_here.name_of(self.pose, 2 * AT_NODE)
            where = {"mapId": self._vehicle.map_of(self.floor), "lastNodeId": name}
            wanted[instants.INIT_POSITION] = {**position_of(self.pose), **where}
        elif self._charging:
            wanted[instants.START_CHARGING if self._charging[0] else instants.STOP_CHARGING] = {}
        elif state.is_charging and self._is_underway and not self._orders.is_open:
            wanted[instants.STOP_CHARGING] = {}
        return wanted
