"""One robot as the scheduler knows it. Statuses and the time go in, and news comes out."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from amr_scheduler.fleet.robots import news
from amr_scheduler.fleet.robots.battery import Charging
from amr_scheduler.fleet.robots.contact import Contact
from amr_scheduler.fleet.robots.fitness import Fitness
from amr_scheduler.fleet.robots.news import ItemNews, News
from amr_scheduler.fleet.robots.task_book import TaskBook
from amr_scheduler.fleet.robots.tracker import NEAR, Finished, Tracker, Whereabouts
from amr_scheduler.fleet.settings import FleetSettings
from amr_scheduler.fleet.to_do import ToDo
from amr_scheduler.fleet.traffic.chargers import Outlet
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.protocol import PICKUPS, ZONES, ElevatorPhase, RobotStatus, Task, TaskKind


class Report(NamedTuple):
    finished: list[Finished]
    news: list[News]


@dataclass(frozen=True)
class Memory:
    """What outlasts a restart of the scheduler."""

    book: TaskBook
    status: RobotStatus
    taken_off: tuple[str, ...] = ()
    lost: bool = False
    out_of_service: bool = False
    must_charge: bool = False


class FleetRobot:
    def __init__(
        self,
        memory: Memory,
        ways: OpenWays,
        settings: FleetSettings,
        to_do: ToDo,
        is_known: Callable[[str], bool],
    ) -> None:
        """``is_known`` tells whether the scheduler has ever had a request."""
        self.name, self.book = memory.book.robot, memory.book
        self.contact = Contact(settings, is_lost=memory.lost)
        self.tracker = Tracker(self.book, memory.status)
        self.charging = Charging(
            ways.site, self.name, memory.status.battery, is_needed=memory.must_charge
        )
        self.fitness = Fitness(self.contact, self.tracker, self.charging, ways)
        self.fitness.set_in_service(not memory.out_of_service)
        self.taken_off = frozenset(memory.taken_off)
        """Items that an operator has settled, until the robot shows that it knows."""
        self._has_charging_turn = False
        self.refuge: Pose | None = None
        """Where it has been sent in a fire, if its executor does not go there by itself."""
        self._planned_from = memory.status.pose
        self._ways, self._to_do, self._is_known = ways, to_do, is_known

    @property
    def memory(self) -> Memory:
        return Memory(
            self.book,
            self.tracker.status,
            tuple(sorted(self.taken_off)),
            self.contact.is_lost,
            not self.fitness.is_in_service,
            self.charging.is_needed,
        )

    @property
    def offered(self) -> set[str]:
        """The items that it might load."""
        return self.book.offered() - self.taken_off

    @property
    def goes_to_charger(self) -> bool:
        return self._has_charging_turn if self.charging.is_shared else self.charging.is_needed

    @property
    def picks_up(self) -> bool:
        return PICKUPS in self.tracker.status.abilities

    @property
    def range(self) -> frozenset[Waypoint] | None:
        """Where its executor can safely take it; None is everywhere."""
        return self._ways.range_of(self.tracker.status.abilities, self._ways.site.home(self.name))

    def report(self, status: RobotStatus, now: float) -> Report:
        before, is_first = self.tracker.status, not self.contact.has_reported
        is_older = (status.stamp, status.revision < before.revision) == (before.stamp, True)
        if (is_older and status.stamp is not None) or not self.contact.hear(status.stamp, now):
            return Report([], [])
        status = _on_our_clock(status, self.contact.clock.error)
        finished = self.tracker.receive(status, self.contact.heard, is_first=is_first)
        self.charging.note(status, self.tracker.task, self.contact.heard)
        told = self._news(finished, now)
        if gone := self.taken_off and self.taken_off - {*status.on_board, *self.book.offered()}:
            self.taken_off -= gone
        is_abler = status.abilities != before.abilities
        if is_abler or not all(done.outcome.success for done in finished):
            self._to_do.plan()
        has_moved_on = (status.task, status.floor, status.waits_for) != (
            before.task,
            before.floor,
            before.waits_for,
        )
        # It has stood aside, or its executor has restarted and takes only a fresh grant.
        has_moved_on |= not status.task and status.pose.distance_to(self._planned_from) > NEAR
        has_moved_on |= ZONES in status.abilities and not status.grant
        if finished or gone or has_moved_on or is_abler or status.revision > self.book.revision:
            self._to_do.sequence(self.name)
        return Report(finished, [*told, *self.review(now), news.Offered(self.offered)])

    def review(self, now: float) -> list[News]:
        """Decide anew whether it is lost, must charge, must give up its task, and gets work."""
        before, has_work, status = self._verdicts, bool(self.book.revision), self.tracker.status
        told: list[News] = []
        if self.contact.review(now, has_work=has_work):
            told = self._lose() if self.contact.is_lost else [news.Back()]
        self.charging.review(status.task, self.book.listed)
        self.tracker.review(is_pointless=self._is_pointless(self.book.task(status.task)))
        others = (name for name in status.on_board if name not in self.taken_off)
        self.fitness.review([n for n in others if not self._is_known(n)], now, has_work=has_work)
        if before != self._verdicts:
            self._to_do.plan()
            self._to_do.sequence(self.name)
        return told

    def issue(self, tasks: Sequence[Task], now: float) -> None:
        """List these tasks for it, under the lease that it has earned."""
        self.book.issue(tasks, now)
        self._planned_from = self.tracker.status.pose
        if (ends := self.contact.lease_ends) is not None:
            self.book.lease(self.contact.heard, ends)

    def note_closures(self) -> None:
        """Give up a drive that has to go round something now, so that it is timed again."""
        task, status = self.tracker.task, self.tracker.status
        if (
            task
            and self._meets_closure(task, self._ways.intact)
            and (at := self._ways.intact.nearest(status.floor, status.pose))
        ):
            self.tracker.turn_round(
                Whereabouts(at, status.pose.distance_to(self._ways.site.goal(at)))
            )

    def set_charging_turn(self, outlet: Outlet | None) -> None:
        self._has_charging_turn = outlet is not None
        self.charging.take_turn(outlet)
        self.tracker.review(
            is_pointless=self._is_pointless(self.book.task(self.tracker.status.task))
        )
        self._to_do.sequence(self.name)

    def interrupt_charging(self, now: float) -> None:
        self.charging.interrupt()
        self.set_charging_turn(None)
        self.fitness.review([], now, has_work=True)

    def take_off(self, item: str) -> None:
        """Take an operator's word that an item is off the robot. That outweighs its own."""
        self.taken_off |= {item}
        self._to_do.sequence(self.name)

    @property
    def _verdicts(self) -> tuple[object, ...]:
        fitness, is_lost = self.fitness, self.contact.is_lost
        is_fit = fitness.hindrance is None
        return is_lost, self.charging.is_needed, self.tracker.abandoned, is_fit, fitness.is_stuck

    def _news(self, finished: list[Finished], now: float) -> list[News]:
        task, on_board = self.tracker.task, self.tracker.status.on_board
        told: list[News] = [news.UnderWay(task)]
        for done in finished:
            told += news.news_of(done, on_board, now)
        if any(done.is_robots_fault for done in finished):
            told += map(news.CannotLeave, self._places_at_hand())
        told += (news.Loaded(item, now) for item in on_board)
        if task and task.kind == TaskKind.LOAD:
            told += map(news.Loading, task.requests)
        return [n for n in told if not (isinstance(n, ItemNews) and n.item in self.taken_off)]

    def _lose(self) -> list[News]:
        self.book.void_unleased_loads()
        return [news.Offered(self.offered), news.Lost()]

    def _is_pointless(self, task: Task | None) -> bool:
        if task and task.kind == TaskKind.ELEVATOR:
            phase = self.tracker.status.elevator_phase
            # It gets no grant until it has moved, which it would not while it waits for one.
            if self.tracker.mobility.is_immobile and phase < ElevatorPhase.CALLING:
                return True
            is_closed = task.elevator in self._ways.closures.closed or self._ways.is_on_fire
            return is_closed and phase != ElevatorPhase.INSIDE
        if task and task.kind == TaskKind.NAVIGATE:
            if self._ways.is_on_fire:
                return task.pose != self.refuge
            is_closed = (
                task.place in self._ways.closures.places
                and task.place != self._ways.site.home(self.name).name
            )
            is_for_nothing = task.charger and not self._has_turn_at(task)
            return bool(is_closed or is_for_nothing) or self._meets_closure(task, self._ways.travel)
        return task is not None and task.kind == TaskKind.CHARGE and not self._has_turn_at(task)

    def _has_turn_at(self, task: Task) -> bool:
        return self.goes_to_charger and task.charger == self.charging.outlet.charger

    def _meets_closure(self, task: Task, travel: Travel) -> bool:
        closed, pose = self._ways.travel.floor_plans.closed, self.tracker.status.pose
        if not closed or task.kind != TaskKind.NAVIGATE or task.floor not in travel.site.floors:
            return False
        plan = travel.floor_plans[task.floor]
        crossed = {crossing.passage for crossing in plan.crossings(pose, task.pose) or ()}
        return bool(crossed & closed - plan.passages.at(pose))

    def _places_at_hand(self) -> list[str]:
        status, site = self.tracker.status, self._ways.site
        return [
            at.name
            for at in map(site.waypoint, site.places)
            if at.floor == status.floor
            and status.pose.distance_to(site.goal(at, self.name)) <= NEAR
        ]


def _on_our_clock(status: RobotStatus, error: float) -> RobotStatus:
    """The stamp stays, since it names the status to the robot."""
    if not (error and status.outcomes):
        return status
    outcomes = (
        replace(
            o, started=o.started and o.started - error, finished=o.finished and o.finished - error
        )
        for o in status.outcomes
    )
    return replace(status, outcomes=tuple(outcomes))
