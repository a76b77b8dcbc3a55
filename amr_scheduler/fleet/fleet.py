"""The scheduler's whole behaviour, without ROS. docs/architecture.md lists the rules that it keeps.

Events go in through ``submit``, ``cancel``, ``report`` and ``adopt``. Whatever is then to be
published comes out of ``update``.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from amr_scheduler.errors import did_you_mean
from amr_scheduler.fleet import reconciling, reports
from amr_scheduler.fleet.cycle import Proposal, Snapshot
from amr_scheduler.fleet.delivery import Delivery, DeliveryState, DeliveryStatus, Ending
from amr_scheduler.fleet.grants import Grants
from amr_scheduler.fleet.itinerary import into_trips
from amr_scheduler.fleet.robot_record import RobotRecord
from amr_scheduler.fleet.sequencing import work_out_tasks
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.hospital.request import Request, why_unservable
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.problem import MAX_REQUESTS
from amr_scheduler.protocol import RobotStatus, TaskKind, TaskSequence


class Receipt(NamedTuple):
    """The answer to a request."""

    status: DeliveryStatus
    is_recorded: bool = True
    """False if the request has no id of its own, so that no status can be kept for it."""


class Update(NamedTuple):
    sequences: list[TaskSequence]
    statuses: list[DeliveryStatus]


class Fleet:
    def __init__(self, site: Site, robot_timeout: float, service_level: float = 0.0) -> None:
        self._state = FleetState(Travel(site), robot_timeout, service_level)
        self._grants = Grants()

    @property
    def needs_plan(self) -> bool:
        return self._state.needs_plan

    @property
    def cost(self) -> float:
        return sum(robot.cost for robot in self._state.robots.values())

    def hindrances(self) -> dict[str, str | None]:
        """Return, for each robot, why it gets no new work."""
        return {name: robot.hindrance for name, robot in self._state.robots.items()}

    def sequences(self) -> list[TaskSequence]:
        return [robot.sequence for robot in self._state.robots.values() if robot.sequence]

    def statuses(self, now: float) -> list[DeliveryStatus]:
        return self._state.ledger.statuses(now)

    def submit(self, request: Request, now: float) -> Receipt:
        state, ledger = self._state, self._state.ledger
        if not request.id:
            return _refusal(request, "it has no id; give each request its own")
        if known := ledger.find(request.id):
            if not request.repeats(known.request):
                return _refusal(request, f"id {request.id!r} belongs to another request")
            ledger.touch(known, tell_again=True)
            return Receipt(known.status())
        reason = why_unservable(request, state.travel, now)
        if not reason and len(ledger.open) >= MAX_REQUESTS:
            reason = f"{MAX_REQUESTS:,} requests are open already, which is the limit"
        delivery = Delivery(request, now if reason else request.deadline(state.travel.site, now))
        ledger.add(delivery)
        if reason:
            ledger.end(delivery, Ending(DeliveryState.REJECTED, reason), now)
        state.needs_plan |= not reason
        return Receipt(delivery.status())

    def cancel(self, name: str, now: float) -> str | None:
        """Cancel a request, or return why that cannot be done."""
        state = self._state
        delivery = state.ledger.find(name)
        if delivery is None:
            return (
                f"no request has the id {name!r:.300}{did_you_mean(name[:300], state.ledger.open)}"
            )
        if delivery.ending:
            is_repeat = delivery.ending.state == DeliveryState.CANCELLED
            return None if is_repeat else f"it is {delivery.ending.state.name} already"
        delivery.recall = Ending(DeliveryState.CANCELLED, "cancelled on request")
        delivery.forget_estimate()
        state.ledger.touch(delivery)
        state.outdated.update(name for name in (delivery.robot, delivery.offered_to) if name)
        state.needs_plan = True
        if not delivery.offered_to and not state.is_carried(delivery):
            state.end(delivery, delivery.recall, now)
        return None

    def report(self, status: RobotStatus, now: float) -> bool:
        """Take in a robot's status. False means that the site has no such robot."""
        robot = self._state.robots.get(status.name)
        if robot:
            reports.take_status(self._state, robot, status, now)
        return robot is not None

    def snapshot(self, now: float) -> Snapshot:
        return reconciling.take_snapshot(self._state, now)

    def adopt(self, proposal: Proposal) -> None:
        reconciling.adopt(self._state, proposal.assignment)

    def update(self, now: float) -> Update:
        """Act on the events so far and on the passing of time, and return what has changed."""
        state = self._state
        for robot in state.robots.values():
            reports.check_contact(state, robot, now)
            # A third of the lease is used up, and a fresh status allows a new one.
            if robot.sequence and robot.heard + state.lease * 2 / 3 >= (
                robot.sequence.load_until or 0
            ):
                state.outdated.add(robot.name)
        changed: dict[str, TaskSequence] = {}
        while state.outdated:
            robot = state.robots[min(state.outdated)]
            # Until it is fit for work, a robot is left to any sequence from before a restart.
            if robot.sequence or robot.hindrance is None or robot.on_board:
                changed[robot.name] = self._sequence(robot, now)
            state.outdated.discard(robot.name)
        silent = {name for name, robot in state.robots.items() if now - robot.heard > state.lease}
        for name in (*self._grants.assign(silent), *changed):
            robot = state.robots[name]
            if sequence := changed.get(name, robot.sequence):
                grant = self._grants.granted_to(name)
                changed[name] = robot.sequence = replace(sequence, stamp=now, elevator_grant=grant)
        return Update(list(changed.values()), state.ledger.news())

    def _sequence(self, robot: RobotRecord, now: float) -> TaskSequence:
        state, book = self._state, robot.book
        load_until = robot.heard + state.lease
        book.issue(work_out_tasks(state, robot, now), now)
        book.lease(robot.heard, load_until)
        state.settle_offers(robot, now)
        rides = [t for t in book.listed[:1] if t.kind == TaskKind.ELEVATOR and not robot.lost]
        self._grants.want(robot.name, *((rides[0].elevator, rides[0].id) if rides else ("", "")))
        trips = into_trips(book.listed, self._weight)
        return TaskSequence(
            robot.name, now, book.revision, trips, load_until, "", robot.status.stamp
        )

    def _weight(self, name: str) -> float:
        delivery = self._state.ledger.find(name)
        return delivery.request.weight if delivery else 0.0


def _refusal(request: Request, reason: str) -> Receipt:
    return Receipt(
        DeliveryStatus(request, DeliveryState.REJECTED, reason=reason), is_recorded=False
    )
