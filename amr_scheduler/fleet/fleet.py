"""The scheduler's whole behaviour, without ROS. docs/architecture.md lists the rules that it keeps.

Events go in through the methods, and on to the owners of the state. Whatever is then to be
published comes out of ``update``, and only once the journal has it.
"""

from __future__ import annotations

from copy import deepcopy
from typing import NamedTuple

from amr_scheduler.fleet.alerts import Check, checks, of_journal
from amr_scheduler.fleet.closing import set_closed
from amr_scheduler.fleet.deliveries.admission import Admission, Receipt
from amr_scheduler.fleet.deliveries.cancel_and_settle import Settlement, cancel, settle
from amr_scheduler.fleet.deliveries.confirming import Confirmations
from amr_scheduler.fleet.deliveries.custody import Custody
from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.orders import Order, OrderEntry, Verb, unknown_id, unknown_robot
from amr_scheduler.fleet.deliveries.register import RECENT_SECONDS, Register
from amr_scheduler.fleet.deliveries.robot_news import take_news
from amr_scheduler.fleet.deliveries.standing_orders import StandingOrders
from amr_scheduler.fleet.deliveries.status import DeliveryStatus
from amr_scheduler.fleet.journal.journal import FIRE_ALARM, Contents, Journal
from amr_scheduler.fleet.journal.missed import Missed
from amr_scheduler.fleet.journal.past_requests import past_requests
from amr_scheduler.fleet.journal.records import RobotRecord
from amr_scheduler.fleet.journal.resuming import memory_of, resume
from amr_scheduler.fleet.journal.writer import JournalWriter
from amr_scheduler.fleet.learning.demand import DAYS, History, LearnedDemand, arrivals_of
from amr_scheduler.fleet.learning.learner import Learner
from amr_scheduler.fleet.learning.times import Estimate, LearnedTimes
from amr_scheduler.fleet.plans.charging_turns import ChargingTurns
from amr_scheduler.fleet.plans.cycle import Proposal, Snapshot
from amr_scheduler.fleet.plans.itineraries import Itineraries
from amr_scheduler.fleet.plans.robot_share import Shares
from amr_scheduler.fleet.plans.sequencing import Sequencer
from amr_scheduler.fleet.plans.snapshot import Snapshots
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.settings import FleetSettings
from amr_scheduler.fleet.to_do import ToDo
from amr_scheduler.fleet.traffic.moves import elevator_key
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.fleet.traffic.traffic import Traffic
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.protocol import ElevatorState, RobotStatus, Task, TaskKind, TaskSequence
from amr_scheduler.respelling import Respelling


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
        history: History = (),
    ) -> None:
        """Resume from the journal. ``learned`` is used if that has no learned times."""
        contents = journal.read(now - RECENT_SECONDS) if journal else Contents()
        learned = (contents.learned or learned or LearnedTimes()) if settings.learn_times else None
        intact, to_do, level = Travel(site), ToDo(), settings.service_level
        self._to_do, self._lease = to_do, settings.lease
        self._learner = Learner(intact, learned)
        ways = OpenWays(intact, self._learner, settings.robot_timeout)
        self._register = register = Register(journal.find if journal else None)
        self._deliveries = deliveries = Deliveries(site, register, to_do)
        spell = Respelling(site)
        self._robots = robots = {
            name: FleetRobot(
                memory_of(name, contents, spell), ways, settings, to_do, register.knows
            )
            for name in site.robots
        }
        self._traffic = traffic = Traffic(ways, lambda name: robots[name].fitness.is_stuck)
        self._demand = demand = LearnedDemand(site, history) if settings.learn_demand else None
        if demand and journal:
            with journal.database.reading():
                demand.observe(past_requests(journal.database.connection, now - (DAYS + 1) * DAY))
        shares = Shares(deliveries, ways, to_do)
        self._snapshots = Snapshots(robots, deliveries, shares, ways, to_do, level, demand)
        itineraries = Itineraries(deliveries, shares, traffic, level, demand)
        self._sequencer = Sequencer(robots, deliveries, itineraries, traffic, to_do)
        self._charging_turns = ChargingTurns(robots, deliveries, traffic, to_do)
        ways.closures.restore(contents.closures or {})
        ways.is_on_fire = FIRE_ALARM in (contents.closures or {})
        self._writer = JournalWriter(journal, register, self._record_of, self._learner, ways, to_do)
        limit = settings.max_open_requests
        self._admission = Admission(intact, limit, register, deliveries, self._writer.add)
        self._rounds = StandingOrders(site, register, self._admission)
        self.confirmations = Confirmations(robots, deliveries, register)
        self.start_listening(now)
        resume(contents, robots, deliveries, traffic, now)
        self._missed = Missed(robots, deliveries, to_do)

    @property
    def needs_plan(self) -> bool:
        return self._to_do.needs_plan

    @property
    def needs_insertion(self) -> bool:
        return self._to_do.needs_insertion

    @property
    def journal_fault(self) -> str | None:
        return self._writer.fault

    @property
    def open_count(self) -> int:
        return len(self._deliveries.open)

    @property
    def cost(self) -> float:
        return self._sequencer.cost

    @property
    def learned(self) -> LearnedTimes | None:
        return self._learner.learned

    @property
    def closed(self) -> list[str]:
        """The keys of what robots keep out of, for whatever cause."""
        closures, site = self._traffic.ways.closures, self._traffic.ways.site
        ways = (elevator_key(name) if name in site.elevators else name for name in closures.closed)
        return sorted((*ways, *(f"place {name}" for name in closures.places)))

    @property
    def out_of_service(self) -> list[str]:
        return [name for name, robot in self._robots.items() if not robot.fitness.is_in_service]

    def estimates(self) -> list[Estimate]:
        return self._learner.estimates()

    def checks(self, now: float) -> list[Check]:
        journal = of_journal(self.journal_fault, self._missed.ahead)
        return [journal, *checks(self._robots, self._deliveries, self._traffic, now)]

    def current(self, now: float) -> set[str]:
        """Return the ids of the open requests, and of those that ended recently."""
        return self._register.current(now)

    def start_listening(self, now: float) -> None:
        """Give every robot the whole timeout from now on before it is declared lost."""
        for robot in self._robots.values():
            robot.contact.start_listening(now)

    def find(self, name: str) -> DeliveryStatus | None:
        delivery = self._register.find(name)
        return delivery.status() if delivery else None

    def submit(self, request: Request, now: float, custody: Custody | None = None) -> Receipt:
        return self._learned_from(self._admission.admit(request, now, custody or Custody()), now)

    def place_rounds(self, now: float) -> list[Receipt]:
        """Call it every few seconds. A planned or simulated day has them among its requests."""
        return [self._learned_from(receipt, now) for receipt in self._rounds.place(now)]

    def obey(self, order: Order, now: float) -> str | None:
        """Carry out any order but a confirmation, in its giver's name, and return any refusal."""
        if order.verb == Verb.CANCEL:
            return self.cancel(order.id, now, order.by)
        if order.verb == Verb.SETTLE:
            if order.settlement not in list(Settlement):
                choices = "DELIVERED (1), FAILED (2) or RESEND (3)"
                return f"settlement must be {choices}, not {order.settlement}"
            return self.settle(order.id, Settlement(order.settlement), order.note, now, order.by)
        if order.verb == Verb.ROBOT:
            refusal = self.set_in_service(order.robot, order.in_service, now)
        else:
            refusal = self.set_closed(order.name, order.closed, order.until, now)
        if refusal is None:
            self._writer.note(OrderEntry.of(order, now))
        return refusal

    def cancel(self, name: str, now: float, by: str = "") -> str | None:
        """Like the next two, it returns any refusal."""
        delivery = self._register.find(name)
        return cancel(self._deliveries, delivery, now, by) if delivery else unknown_id(name)

    def settle(
        self, name: str, settlement: Settlement, note: str, now: float, by: str = ""
    ) -> str | None:
        if delivery := self._register.find(name):
            return settle(self._deliveries, self._robots, delivery, settlement, note, now, by)
        carriers = [r for r in self._robots.values() if name in r.tracker.status.on_board]
        for robot in carriers:
            robot.take_off(name)
            self._review_robot(robot, now)
            self._writer.note(OrderEntry(now, "settled", name, by))
        return None if carriers else unknown_id(name)

    def set_in_service(self, name: str, in_service: bool, now: float) -> str | None:
        robot = self._robots.get(name)
        if robot is None:
            return unknown_robot(name, self._robots)
        robot.fitness.set_in_service(in_service)
        if in_service:
            robot.tracker.trust()
        self._review_robot(robot, now)
        self._to_do.sequence(name)
        return None

    def set_closed(self, name: str, closed: bool, until: float | None, now: float) -> str | None:
        """Close or open a zone, a door, an elevator or a place, and return any refusal."""
        refusal = set_closed(self._traffic, self._robots, name, closed, until, now)
        self._review(now)
        return refusal

    def set_fire(self, is_on: bool, now: float) -> None:
        if is_on != self._traffic.ways.is_on_fire:
            self._traffic.ways.is_on_fire = is_on
            self._traffic.reservations.note_alarm()
            for robot in self._robots.values():
                self._review_robot(robot, now)
            self._to_do.sequence(*self._robots)

    def report(self, status: RobotStatus, now: float) -> bool:
        """Take in a robot's status. False means that the site has no such robot."""
        robot = self._robots.get(status.name)
        if robot is None:
            return False
        finished, news = robot.report(status, now)
        for task, outcome, is_robots_fault, is_drive, stood in finished:
            self._traffic.note(
                status, task, outcome, now, is_robots_fault=is_robots_fault, is_drive=is_drive
            )
            if outcome.success and self._is_usual(task):
                self._learner.observe(task, outcome, *stood)
        take_news(self._deliveries, robot.name, news, now)
        self._missed.hear(robot, now)
        self._to_do.show_to_traffic(robot.name)
        return True

    def report_elevator(self, state: ElevatorState, now: float, *, is_fresh: bool = True) -> bool:
        """Take in its state. True means that it may have opened or closed something."""
        return self._traffic.ways.closures.report(state, now, is_fresh=is_fresh)

    def snapshot(self, now: float) -> Snapshot:
        self._review(now)
        self._charging_turns.free_one_for_stat(now)
        return self._snapshots.take(now)

    def adopt(self, proposal: Proposal) -> None:
        self._snapshots.adopt(proposal.assignment)

    def update(self, now: float) -> Update:
        """Act on the events so far and on the passing of time, and return what has changed."""
        self._review(now)
        self._charging_turns.give_out(now)
        self._sequencer.catch_up(now)
        # A new sequence can show that a robot has no time to top up, or plenty.
        if self._traffic.ways.site.chargers and self._charging_turns.give_out(now):
            self._sequencer.catch_up(now)
        if not self._writer.save():
            return Update([], [])
        return Update(self._sequencer.send(now), self._register.changed_statuses())

    def _learned_from(self, receipt: Receipt, now: float) -> Receipt:
        if self._demand and receipt.is_accepted and not receipt.is_repeat:
            self._demand.observe(arrivals_of([receipt.status.request], now))
        return receipt

    def _review(self, now: float) -> None:
        ways, reservations = self._traffic.ways, self._traffic.reservations
        ways.closures.note_blocked(self._blocked_elevators() | reservations.blocked_passages(), now)
        passages = ways.travel.floor_plans.closed
        if has_changed := ways.refresh(now):
            self._to_do.plan()
        if has_rerouted := passages != ways.travel.floor_plans.closed:
            reservations.renew_all()
        for robot in self._robots.values():
            contact = robot.contact
            if has_rerouted:
                robot.note_closures()
            may_be_lost = robot.book.revision and not contact.is_lost and contact.is_silent(now)
            if has_changed or may_be_lost:
                self._review_robot(robot, now)
            if contact.is_overdue(now):
                self._missed.stop_waiting_for(robot.name)
                reservations.give_up_on(robot.name)
            if reservations.wait_of(robot.name) and contact.is_silent(now):
                self._to_do.show_to_traffic(robot.name)
            if has_changed or self._sequencer.is_due_a_lease(robot, self._lease):
                self._to_do.sequence(robot.name)

    def _blocked_elevators(self) -> dict[str, str]:
        """A lost robot may just be out of range in a cabin, so there the elevator's word counts."""
        ways, robots = self._traffic.ways, self._robots
        blocked = {r.fitness.blocks: r.name for r in robots.values() if r.fitness.blocks}
        for elevator in ways.site.elevators:
            robot = robots.get(ways.closures.serving(elevator))
            if robot and robot.contact.is_lost:
                blocked[elevator] = robot.name
        return blocked

    def _review_robot(self, robot: FleetRobot, now: float) -> None:
        take_news(self._deliveries, robot.name, robot.review(now), now)

    def _is_usual(self, task: Task) -> bool:
        """A request with a service time of its own says nothing about the usual one."""
        items = filter(None, map(self._deliveries.open.get, task.requests))
        return task.kind != TaskKind.DELIVER or all(d.request.service is None for d in items)

    def _record_of(self, name: str) -> RobotRecord:
        return RobotRecord(
            **vars(self._robots[name].memory),
            trips=self._deliveries.trips(name),
            on_board=tuple(self._deliveries.on_board(name)),
            has_grant=bool(self._traffic.reservations.elevator_of(name)),
            held=deepcopy(self._traffic.reservations.holdings(name)),
        )
