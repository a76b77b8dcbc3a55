"""The scheduler's whole behaviour, without ROS. docs/architecture.md lists the rules that it keeps.

Events go in through the methods. Whatever is then to be published comes out of ``update``, and
only once the journal has it.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from amr_scheduler.fleet import orders, reconciling, reports
from amr_scheduler.fleet.alerts import Check, checks
from amr_scheduler.fleet.conditions import Conditions
from amr_scheduler.fleet.cycle import Proposal, Snapshot
from amr_scheduler.fleet.delivery import Delivery, DeliveryState, DeliveryStatus, Ending
from amr_scheduler.fleet.fitness import review
from amr_scheduler.fleet.journal import Contents, Journal
from amr_scheduler.fleet.learning import Estimate, LearnedTimes
from amr_scheduler.fleet.ledger import RECENT_SECONDS, Ledger, event_of
from amr_scheduler.fleet.resuming import resume
from amr_scheduler.fleet.sequencing import next_sequence
from amr_scheduler.fleet.state import FleetSettings, FleetState
from amr_scheduler.hospital.request import Request, why_unservable
from amr_scheduler.hospital.site import Priority, Site
from amr_scheduler.protocol import RobotStatus, TaskSequence
from amr_scheduler.storage import JournalError


class Receipt(NamedTuple):
    """The answer to a request."""

    status: DeliveryStatus
    is_recorded: bool = True
    """False if it is refused without a trace: its id is not its own, or the journal fails."""


class Update(NamedTuple):
    sequences: list[TaskSequence]
    statuses: list[DeliveryStatus]


class Fleet:
    def __init__(
        self,
        site: Site,
        settings: FleetSettings,
        now: float,
        journal: Journal | None = None,
        learned: LearnedTimes | None = None,
    ) -> None:
        """Resume from the journal. ``learned`` is used if that has no learned times."""
        contents = journal.read(now - RECENT_SECONDS) if journal else Contents()
        learned = (contents.learned or learned or LearnedTimes()) if settings.learn_times else None
        self._state = FleetState(Conditions(site, learned), Ledger(journal), settings)
        self._journal = journal
        self.journal_fault: str | None = None
        self._unsent: set[str] = set()
        self._saved: dict[str, object] = {}
        self._saved_observations = learned.count if learned else 0
        self.start_listening(now)
        resume(self._state, contents, now)

    @property
    def needs_plan(self) -> bool:
        return self._state.needs_plan

    @property
    def needs_insertion(self) -> bool:
        return self._state.needs_insertion

    @property
    def open_count(self) -> int:
        return len(self._state.ledger.open)

    @property
    def cost(self) -> float:
        return sum(robot.cost for robot in self._state.robots.values())

    @property
    def learned(self) -> LearnedTimes | None:
        return self._state.conditions.learned

    def estimates(self) -> list[Estimate]:
        return self.learned.estimates(self._state.site) if self.learned else []

    def checks(self, now: float) -> list[Check]:
        return list(checks(self._state, self.journal_fault, now))

    def current(self, now: float) -> set[str]:
        """Return the ids of the open requests, and of those that ended recently."""
        return self._state.ledger.current(now)

    def start_listening(self, now: float) -> None:
        """Give every robot the whole timeout from now on before it is declared lost."""
        self._state.listening_since = now

    def submit(self, request: Request, now: float) -> Receipt:
        try:
            return self._accept(request, now)
        except JournalError as error:
            self.journal_fault = str(error)
            return _refusal(request, f"{error}; send the request again later")

    def cancel(self, name: str, now: float) -> str | None:
        return orders.cancel(self._state, name, now)

    def settle(self, name: str, settlement: orders.Settlement, note: str, now: float) -> str | None:
        return orders.settle(self._state, name, settlement, note, now)

    def set_in_service(self, robot: str, in_service: bool, now: float) -> str | None:
        return orders.set_in_service(self._state, robot, in_service, now)

    def report(self, status: RobotStatus, now: float) -> bool:
        """Take in a robot's status. False means that the site has no such robot."""
        robot = self._state.robots.get(status.name)
        if robot:
            reports.take_status(self._state, robot, status, now)
        return robot is not None

    def report_outage(self, elevator: str, outage: str) -> bool:
        return self._state.conditions.report_outage(elevator, outage)

    def snapshot(self, now: float) -> Snapshot:
        self._review(now)
        return reconciling.take_snapshot(self._state, now)

    def adopt(self, proposal: Proposal) -> None:
        reconciling.adopt(self._state, proposal.assignment)

    def update(self, now: float) -> Update:
        """Act on the events so far and on the passing of time, and return what has changed."""
        state = self._state
        self._review(now)
        while state.outdated:
            robot = state.robots[min(state.outdated)]
            # Until it is fit for work, a robot is left to any sequence from before a restart.
            is_ours = robot.book.revision and (robot.has_reported or robot.lost)
            if (
                is_ours
                or robot.hindrance is None
                or robot.taken_off
                or (robot.on_board and robot.has_reported)
            ):
                robot.sequence = next_sequence(state, robot, now)
            self._unsent.add(robot.name)
            state.outdated.discard(robot.name)
        silent = {name for name, robot in state.robots.items() if state.is_silent(robot, now)}
        self._unsent.update(state.grants.assign(silent))
        if not self._save():
            return Update([], [])
        sequences = (state.robots[name].sequence for name in sorted(self._unsent))
        self._unsent = set()
        return Update(
            [
                replace(s, stamp=now, elevator_grant=state.grants.granted_to(s.robot))
                for s in sequences
                if s
            ],
            state.ledger.news(),
        )

    def _accept(self, request: Request, now: float) -> Receipt:
        state, ledger = self._state, self._state.ledger
        if not request.id:
            return _refusal(request, "it has no id; give each request its own")
        if known := ledger.find(request.id):
            if not request.repeats(known.request):
                return _refusal(request, f"id {request.id!r} belongs to another request")
            ledger.touch(known, tell_again=True)
            return Receipt(known.status())
        reason = why_unservable(request, state.conditions.intact, now)
        if not reason and len(ledger.open) >= (limit := state.settings.max_open_requests):
            reason = f"{limit:,} requests are open already, which is the limit (max_open_requests)"
        if reason:
            delivery = Delivery(
                request, now, now, ending=Ending(DeliveryState.REJECTED, reason), ended=now
            )
        else:
            delivery = Delivery(request, now, request.deadline(state.site, now))
        if self._journal:
            self._journal.write(Contents([delivery], [event_of(delivery, now)]))
            self.journal_fault = None
        ledger.add(delivery)
        state.needs_plan |= not reason
        state.needs_insertion |= not reason and request.priority == Priority.STAT
        return Receipt(delivery.status())

    def _review(self, now: float) -> None:
        state = self._state
        has_changed = state.conditions.refresh(now)
        state.needs_plan |= has_changed
        for robot in state.robots.values():
            if has_changed or (
                not robot.lost and robot.book.revision and state.is_silent(robot, now)
            ):
                review(state, robot, now)
            # A third of the lease is used up, and a fresh status allows a new one.
            until = (robot.sequence.load_until or 0.0) if robot.sequence else None
            if (
                has_changed
                or (until is not None and robot.heard + state.settings.lease * 2 / 3 >= until)
                or (robot.sequence is None and robot.has_reported and robot.book.revision)
            ):
                state.outdated.add(robot.name)

    def _save(self) -> bool:
        """Write what has changed, and tell whether it may now be published."""
        if self._journal is None:
            return True
        state, conditions = self._state, self._state.conditions
        robots = {
            name: state.robots[name].saved(bool(state.grants.granted_to(name)))
            for name in self._unsent
        }
        facts = {name: robot.facts for name, robot in robots.items()}
        changes = Contents(
            *state.ledger.unsaved(),
            {name: robot for name, robot in robots.items() if facts[name] != self._saved.get(name)},
            conditions.learned if conditions.applied > self._saved_observations else None,
        )
        if changes.deliveries or changes.events or changes.robots or changes.learned:
            try:
                self._journal.write(changes)
            except JournalError as error:
                self.journal_fault = str(error)
                return False
            self.journal_fault = None
        self._saved |= facts
        self._saved_observations = max(self._saved_observations, conditions.applied)
        return True


def _refusal(request: Request, reason: str) -> Receipt:
    return Receipt(
        DeliveryStatus(request, DeliveryState.REJECTED, reason=reason), is_recorded=False
    )
