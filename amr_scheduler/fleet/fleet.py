"""The scheduler's whole behaviour, without ROS. docs/architecture.md lists the rules that it keeps.

Events go in through the methods. Whatever is then to be published comes out of ``update``, and
only once the journal has it.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from amr_scheduler.fleet import orders, reconciling, reports
from amr_scheduler.fleet.admission import Receipt, admit
from amr_scheduler.fleet.alerts import Check, checks
from amr_scheduler.fleet.conditions import Conditions
from amr_scheduler.fleet.cycle import Proposal, Snapshot
from amr_scheduler.fleet.delivery import DeliveryStatus
from amr_scheduler.fleet.fitness import review
from amr_scheduler.fleet.journal import Contents, Journal
from amr_scheduler.fleet.learning import Estimate, LearnedTimes
from amr_scheduler.fleet.ledger import RECENT_SECONDS, Ledger
from amr_scheduler.fleet.recorder import Recorder
from amr_scheduler.fleet.resuming import resume
from amr_scheduler.fleet.robot_record import RobotRecord
from amr_scheduler.fleet.sequencing import next_sequence
from amr_scheduler.fleet.state import FleetSettings, FleetState
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import RobotStatus, TaskSequence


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
        self._recorder = Recorder(self._state, journal)
        self._unsent: set[str] = set()
        self.start_listening(now)
        resume(self._state, contents, now)

    @property
    def needs_plan(self) -> bool:
        return self._state.needs_plan

    @property
    def needs_insertion(self) -> bool:
        return self._state.needs_insertion

    @property
    def journal_fault(self) -> str | None:
        return self._recorder.fault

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
        return admit(self._state, self._recorder, request, now)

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
            if _is_ours_to_direct(robot):
                robot.sequence = next_sequence(state, robot, now)
            self._unsent.add(robot.name)
            state.outdated.discard(robot.name)
        silent = {name for name, robot in state.robots.items() if state.is_silent(robot, now)}
        self._unsent.update(state.grants.assign(silent, now))
        state.unsaved |= self._unsent
        if not self._recorder.save():
            return Update([], [])
        sequences = [
            replace(sequence, stamp=now, elevator_grant=state.grants.granted_to(name))
            for name in sorted(self._unsent)
            if (sequence := state.robots[name].sequence)
        ]
        self._unsent.clear()
        return Update(sequences, state.ledger.news())

    def _review(self, now: float) -> None:
        state = self._state
        has_changed = state.conditions.refresh(now)
        state.needs_plan |= has_changed
        for robot in state.robots.values():
            may_be_lost = robot.book.revision and not robot.lost and state.is_silent(robot, now)
            if has_changed or may_be_lost:
                review(state, robot, now)
            if has_changed or _is_due_a_lease(robot, state.settings.lease):
                state.outdated.add(robot.name)


def _is_ours_to_direct(robot: RobotRecord) -> bool:
    """A robot that the journal does not know keeps its old sequence until it is fit for work."""
    if robot.book.revision:
        return robot.has_reported or robot.lost
    return robot.hindrance is None or bool(robot.on_board or robot.taken_off)


def _is_due_a_lease(robot: RobotRecord, lease: float) -> bool:
    """Tell whether a fresh status would extend its lease by a third or more."""
    if not (robot.book.revision and robot.has_reported):
        return False
    load_until = robot.sequence.load_until if robot.sequence else None
    return load_until is None or robot.heard + lease * 2 / 3 >= load_until
