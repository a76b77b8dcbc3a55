"""Our messages, to and from the values that the fleet and the executor work with."""

from __future__ import annotations

import math
import re

from builtin_interfaces.msg import Time
from std_msgs.msg import Header

import amr_scheduler.msg as msg
import amr_scheduler.srv as srv
from amr_scheduler.fleet.deliveries.custody import Custody
from amr_scheduler.fleet.deliveries.orders import Order, Verb
from amr_scheduler.fleet.deliveries.register import AuditEntry
from amr_scheduler.fleet.deliveries.status import DeliveryState, DeliveryStatus
from amr_scheduler.hospital.names import MAX_NAME_LENGTH
from amr_scheduler.hospital.request import Request
from amr_scheduler.protocol import (
    ElevatorPhase,
    RobotState,
    RobotStatus,
    Task,
    TaskKind,
    TaskOutcome,
    TaskSequence,
    Trip,
)
from amr_scheduler.ros.messages.extra import to_extra, value_of, values_of
from amr_scheduler.ros.messages.geometry import from_pose, from_time, on_map, to_pose, to_time
from amr_scheduler.ros.messages.grants import from_grant_keys, grant_number, to_grant_keys
from amr_scheduler.ros.names import MAP_FRAME

_UNREADABLE = -1
"""Slots that are not a whole number. Such a request is refused like any other with a bad value."""
_OF_ORDER = ("id", "robot", "place", "note", "in_service", "name", "closed")


class Messages:
    """Messages carry the node's time. Values carry that plus ``origin``, the time of its zero."""

    def __init__(self, origin: float = 0.0) -> None:
        self.origin = origin

    def header(self, stamp: float | None) -> Header:
        return Header(stamp=self.to_time(stamp))

    def to_request(self, request: Request, custody: Custody | None = None) -> msg.DeliveryRequest:
        return msg.DeliveryRequest(
            id=request.id,
            origin=request.origin,
            destination=request.destination,
            weight=float(request.weight),
            ready=self.to_time(request.ready),
            earliest=self.to_time(request.earliest),
            latest=self.to_time(request.latest),
            service=float(request.service or 0.0),
            priority=int(request.priority),
            extra=to_extra(
                category=request.category,
                slots="" if request.slots == Request.slots else str(request.slots),
                requested_by=custody.requested_by if custody else "",
                fingerprint=custody.fingerprint if custody else "",
            ),
        )

    def from_request(self, message: msg.DeliveryRequest) -> Request:
        return Request(
            id=message.id,
            origin=message.origin,
            destination=message.destination,
            weight=message.weight,
            ready=self.from_time(message.ready),
            earliest=self.from_time(message.earliest),
            latest=self.from_time(message.latest),
            service=message.service or None,
            priority=message.priority,
            category=value_of(message.extra, "category"),
            slots=_slots(value_of(message.extra, "slots")),
        )

    def to_delivery_status(self, status: DeliveryStatus, now: float) -> msg.DeliveryStatus:
        return msg.DeliveryStatus(
            header=self.header(now),
            id=status.request.id,
            request=self.to_request(status.request),
            state=int(status.state),
            robot=status.robot,
            eta=self.to_time(status.eta),
            on_time=float(status.on_time),
            reason=status.reason,
            deadline=self.to_time(status.deadline),
            promised=-1.0 if status.promised is None else float(status.promised),
            extra=to_extra(
                quoted="" if status.quoted is None else f"{status.quoted:.6f}",
                requested_by=status.requested_by,
                ended="" if status.ended is None else f"{status.ended - self.origin:.3f}",
                ended_by=status.ended_by,
            ),
        )

    def from_delivery_status(self, message: msg.DeliveryStatus) -> DeliveryStatus:
        extra = {pair.key: pair.value for pair in message.extra}
        ended = _number(extra.get("ended"))
        return DeliveryStatus(
            request=self.from_request(message.request),
            state=DeliveryState(message.state),
            robot=message.robot,
            eta=self.from_time(message.eta),
            on_time=message.on_time,
            reason=message.reason,
            deadline=self.from_time(message.deadline),
            promised=None if message.promised < 0 else message.promised,
            quoted=_number(extra.get("quoted")),
            requested_by=extra.get("requested_by", ""),
            ended=None if ended is None else ended + self.origin,
            ended_by=extra.get("ended_by", ""),
        )

    def to_event(self, entry: AuditEntry) -> msg.AuditEvent:
        return msg.AuditEvent(
            time=self.to_time(entry.time),
            state=int(DeliveryState[entry.state]),
            robot=entry.robot,
            reason=entry.reason,
            by=entry.by,
        )

    def from_event(self, message: msg.AuditEvent, request: Request) -> AuditEntry:
        moment, state = self.from_time(message.time) or self.origin, DeliveryState(message.state)
        what = state.name, message.robot, message.reason, message.by
        return AuditEntry(moment, request.id, request.destination, *what)

    def to_order(self, order: Order) -> srv.GiveOrder.Request:
        same = {name: getattr(order, name) for name in _OF_ORDER}
        settlement, until = int(order.settlement), self.to_time(order.until)
        return srv.GiveOrder.Request(by=order.by, settlement=settlement, until=until, **same)

    def from_order(self, verb: Verb, call: srv.GiveOrder.Request) -> Order:
        same = {name: getattr(call, name) for name in _OF_ORDER}
        by, until = call.by[:MAX_NAME_LENGTH], self.from_time(call.until)
        return Order(verb, by, settlement=call.settlement, until=until, **same)

    def to_sequence(self, sequence: TaskSequence) -> msg.TaskSequence:
        return msg.TaskSequence(
            header=self.header(sequence.stamp),
            robot=sequence.robot,
            revision=sequence.revision,
            trips=[
                msg.Trip(tasks=[self._to_task(t) for t in trip.tasks], weight=float(trip.weight))
                for trip in sequence.trips
            ],
            load_until=self.to_time(sequence.load_until),
            elevator_grant=sequence.elevator_grant,
            status_stamp=self.to_time(sequence.status_stamp),
            taken_off=list(sequence.taken_off),
            extra=[*to_extra(withdrawn=sequence.withdrawn), *to_grant_keys(sequence.grant)],
        )

    def from_sequence(self, message: msg.TaskSequence) -> TaskSequence:
        """Raise ``ValueError`` for a task of an unknown kind, or a malformed grant."""
        return TaskSequence(
            robot=message.robot,
            stamp=self.from_time(message.header.stamp) or self.origin,
            revision=message.revision,
            trips=tuple(
                Trip(tuple(map(self._from_task, t.tasks)), t.weight) for t in message.trips
            ),
            load_until=self.from_time(message.load_until),
            elevator_grant=message.elevator_grant,
            status_stamp=self.from_time(message.status_stamp),
            taken_off=tuple(message.taken_off),
            withdrawn=values_of(message.extra, "withdrawn"),
            grant=from_grant_keys(message.extra),
        )

    def to_robot_status(self, status: RobotStatus) -> msg.RobotStatus:
        return msg.RobotStatus(
            header=Header(stamp=self.to_time(status.stamp), frame_id=MAP_FRAME),
            name=status.name,
            floor=status.floor,
            pose=to_pose(status.pose),
            battery=float(status.battery),
            state=int(status.state),
            revision=status.revision,
            task=status.task,
            elevator_phase=int(status.elevator_phase),
            on_board=list(status.on_board),
            outcomes=[
                msg.TaskOutcome(
                    task=outcome.task,
                    requests=list(outcome.requests),
                    success=outcome.success,
                    started=self.to_time(outcome.started),
                    finished=self.to_time(outcome.finished),
                    reason=outcome.reason,
                    skipped=outcome.skipped,
                    extra=to_extra(door=outcome.door),
                )
                for outcome in status.outcomes
            ],
            detail=status.detail,
            extra=to_extra(
                held_up=status.held_up,
                warning=status.warning,
                abilities=",".join(status.abilities),
                grant=str(status.grant or ""),
                waits_for=status.waits_for,
            ),
        )

    def from_robot_status(self, message: msg.RobotStatus) -> RobotStatus:
        """Read an unknown state as a fault, an unknown phase as inside, and a bad grant as none."""
        return RobotStatus(
            name=message.name,
            stamp=self.from_time(message.header.stamp),
            floor=message.floor,
            pose=from_pose(message.pose),
            battery=message.battery,
            state=RobotState(min(message.state, RobotState.FAULT)),
            revision=message.revision,
            task=message.task,
            elevator_phase=ElevatorPhase(min(message.elevator_phase, ElevatorPhase.INSIDE)),
            on_board=tuple(message.on_board),
            outcomes=tuple(
                TaskOutcome(
                    task=outcome.task,
                    requests=tuple(outcome.requests),
                    success=outcome.success,
                    started=self.from_time(outcome.started),
                    finished=self.from_time(outcome.finished),
                    reason=outcome.reason,
                    skipped=outcome.skipped,
                    door=value_of(outcome.extra, "door"),
                )
                for outcome in message.outcomes
            ),
            detail=message.detail,
            held_up=value_of(message.extra, "held_up"),
            warning=value_of(message.extra, "warning"),
            abilities=tuple(value_of(message.extra, "abilities").replace(",", " ").split()),
            grant=grant_number(value_of(message.extra, "grant")) or 0,
            waits_for=value_of(message.extra, "waits_for"),
        )

    def _to_task(self, task: Task) -> msg.Task:
        return msg.Task(
            id=task.id,
            kind=int(task.kind),
            requests=list(task.requests),
            place=task.place,
            floor=task.floor,
            pose=on_map(task.pose),
            elevator=task.elevator,
            from_floor=task.from_floor,
            to_floor=task.floor if task.elevator else "",
            from_cabin=to_pose(task.from_cabin),
            to_cabin=to_pose(task.to_cabin),
            not_before=self.to_time(task.not_before),
            duration=float(task.duration),
            duration_sd=float(task.duration_sd),
            eta=self.to_time(task.eta),
            eta_sd=float(task.eta_sd),
            on_time=float(task.on_time),
            extra=to_extra(charger=task.charger, dock=task.dock),
        )

    def _from_task(self, message: msg.Task) -> Task:
        return Task(
            id=message.id,
            kind=TaskKind(message.kind),
            requests=tuple(message.requests),
            place=message.place,
            floor=message.to_floor or message.floor,
            pose=from_pose(message.pose.pose),
            elevator=message.elevator,
            from_floor=message.from_floor,
            from_cabin=from_pose(message.from_cabin),
            to_cabin=from_pose(message.to_cabin),
            not_before=self.from_time(message.not_before),
            duration=message.duration if message.duration > 0 else 0.0,
            duration_sd=message.duration_sd,
            eta=self.from_time(message.eta),
            eta_sd=message.eta_sd,
            on_time=message.on_time,
            charger=value_of(message.extra, "charger"),
            dock=value_of(message.extra, "dock"),
        )

    def to_time(self, moment: float | None) -> Time:
        return to_time(None if moment is None else moment - self.origin)

    def from_time(self, message: Time) -> float | None:
        seconds = from_time(message)
        return None if seconds is None else seconds + self.origin


def custody_of(message: msg.DeliveryRequest) -> Custody:
    by, fingerprint = (value_of(message.extra, key) for key in ("requested_by", "fingerprint"))
    return Custody(by[:MAX_NAME_LENGTH], fingerprint[:MAX_NAME_LENGTH])


def _number(text: str | None) -> float | None:
    try:
        return number if text and math.isfinite(number := float(text)) else None
    except ValueError:
        return None


def _slots(text: str) -> int:
    if not text:
        return Request.slots
    whole = re.fullmatch(r"([+-]?[0-9]{1,18})(?:\.0+)?", text.strip())
    return int(whole[1]) if whole else _UNREADABLE
