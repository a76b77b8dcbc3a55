"""What the scheduler knows of one robot."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from amr_scheduler.fleet.task_book import TaskBook
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.site_problem import RobotStart
from amr_scheduler.protocol import RobotStatus, Task, TaskKind, TaskOutcome, TaskSequence

NEAR = 1.5
"""Metres within which a robot is at a waypoint."""
CLOCK_SKEW = 5.0
"""Stamps further ahead than this many seconds say nothing about the order of messages."""


class Whereabouts(NamedTuple):
    waypoint: Waypoint
    metres_off: float = 0.0


class Turn(NamedTuple):
    """A drive under way that no longer leads where the robot is needed."""

    task: str
    towards: Whereabouts


class Booking(NamedTuple):
    """A robot's next elevator ride."""

    elevator: str
    arrives: Normal
    holds: Normal
    """Seconds from its turn to its release."""


@dataclass(frozen=True)
class SavedRobot:
    """What the journal keeps of a robot."""

    book: TaskBook
    status: RobotStatus
    trips: list[list[str]]
    on_board: tuple[str, ...]
    taken_off: tuple[str, ...]
    lost: bool
    out_of_service: bool
    must_charge: bool
    has_grant: bool

    @property
    def facts(self) -> tuple[object, ...]:
        """Differs when a write is due; that is not for every new pose or estimate."""
        entries = [(name, e.withdrawn, e.leased, e.void) for name, e in self.book.entries.items()]
        rest = [value for name, value in vars(self).items() if name not in ("book", "status")]
        return self.book.revision, entries, self.status.task, *rest


class RobotRecord:
    def __init__(self, name: str) -> None:
        self.name = name
        self.book = TaskBook(name)
        self.status = RobotStatus(name)
        self.heard = -math.inf
        self.lost = False
        self.hindrance: str | None = "has not reported"
        """Why it gets no new work."""
        self.is_stuck = False
        """The hindrance also keeps it from delivering what it carries."""
        self.out_of_service = False
        self.must_charge = False
        self.abandoned = ""
        """The id of a task under way that it is to give up."""
        self.turn: Turn | None = None
        self.taken_off: set[str] = set()
        """Items that an operator has settled, until the robot shows that it knows."""
        self.trips: list[list[str]] = []
        """The requests that the plan gives it."""
        self.on_board: dict[str, None] = {}
        """An ordered set of the requests that it has loaded."""
        self.offered: set[str] = set()
        self.sequence: TaskSequence | None = None
        self.cost = 0.0
        self.booking: Booking | None = None
        self.spot: tuple[Waypoint, Pose] | None = None
        """Where it waits for its next ride, or is about to."""
        self.departure = -math.inf
        """When it leaves its bay after its newest load."""
        self.is_held = False
        """That is later than it could, to let a neighbour go first."""
        self.failures = 0
        """How many of its last tasks have failed in a row."""
        self.last_failure: tuple[Task, str] | None = None
        self._has_ridden_last = False
        self._task_since = 0.0
        self._arrival: tuple[Waypoint, Pose] | None = None

    @property
    def task(self) -> Task | None:
        """The task under way."""
        return None if self.status.task == self.abandoned else self.book.task(self.status.task)

    @property
    def is_at_an_exit(self) -> bool:
        """Its last task, or the one under way, leaves it in front of an elevator's door."""
        return self.task.kind == TaskKind.ELEVATOR if self.task else self._has_ridden_last

    @property
    def has_reported(self) -> bool:
        """Since the scheduler started."""
        return self.heard > -math.inf

    @property
    def cargo(self) -> list[str]:
        """What will be on board when the task under way is done."""
        task = self.task
        if task and task.kind == TaskKind.LOAD:
            return list(self.on_board | dict.fromkeys(task.requests))
        return [name for name in self.on_board if not (task and name in task.requests)]

    def saved(self, has_grant: bool) -> SavedRobot:
        return SavedRobot(
            self.book,
            self.status,
            self.trips,
            tuple(self.on_board),
            tuple(sorted(self.taken_off)),
            self.lost,
            self.out_of_service,
            self.must_charge,
            has_grant,
        )

    def restore(self, saved: SavedRobot) -> None:
        self.book, self.status, self.trips = saved.book, saved.status, saved.trips
        self.on_board, self.taken_off = dict.fromkeys(saved.on_board), set(saved.taken_off)
        self.out_of_service, self.must_charge = saved.out_of_service, saved.must_charge
        if saved.lost:
            self.lost, self.is_stuck, self.hindrance = True, True, "is lost"

    def is_outdated(self, status: RobotStatus, now: float) -> bool:
        """Tell whether a newer status has overtaken this one."""
        last = self.status.stamp
        if status.stamp is None or last is None or last > now + CLOCK_SKEW:
            return False
        return (status.stamp, status.revision) < (last, self.status.revision)

    def receive(self, status: RobotStatus, now: float) -> list[tuple[Task, TaskOutcome]]:
        """Take in a status, and return the outcomes in it that are news."""
        # A status that was long on its way is not fresh, and renews no lease.
        is_first = not self.has_reported
        self.heard = min(now, max(self.heard, status.stamp or now))
        if is_first or status.task != self.status.task:
            self._task_since = self.heard
        if self.turn and self.turn.task != status.task:
            self.turn = None
        self.status = status
        finished = []
        for outcome in status.outcomes:
            if task := self.book.close(outcome.task):
                finished.append((task, outcome))
                at = Waypoint(task.place, task.floor)
                self._arrival = (at, status.pose) if outcome.success else None
                self._has_ridden_last = outcome.success and task.kind == TaskKind.ELEVATOR
        self.book.confirm(status.revision, status.task)
        return finished

    def whereabouts(self, travel: Travel) -> Whereabouts | None:
        """Return where it is, or will be after its task; None if that is cut off."""
        if task := self.task:
            end = Waypoint(task.place, task.floor)
            return Whereabouts(end) if end in travel.reachable else None
        if self.turn:
            return self.turn.towards
        floor, pose = self.status.floor, self.status.pose
        if self._arrival:
            # The robot's word that it arrived counts for more than an imprecise pose.
            waypoint, reported = self._arrival
            is_there = floor in ("", waypoint.floor) and pose.distance_to(reported) <= NEAR
            if is_there and waypoint in travel.reachable:
                return Whereabouts(waypoint)
        bay = travel.site.robots[self.name].bay
        if not floor or (bay and floor == travel.depot.floor and pose.distance_to(bay) <= NEAR):
            return Whereabouts(travel.depot)
        nearest = travel.nearest(floor, pose)
        return nearest and Whereabouts(
            nearest, pose.distance_to(travel.site.goal(nearest, self.name))
        )

    def task_with_estimate(self, now: float) -> Task | None:
        """Return the task under way, with its eta as things now stand."""
        task = self.task
        if task is None:
            return None
        if task.kind not in (TaskKind.NAVIGATE, TaskKind.ELEVATOR):
            return replace(task, eta=max(now, task.not_before or now), eta_sd=0.0)
        left = self._remaining(task, now)
        return replace(task, eta=now + left.mean, eta_sd=left.sd)

    def arrived(self) -> float:
        """Return when the task under way was first reported."""
        return self._task_since

    def start(self, travel: Travel, now: float) -> RobotStart | None:
        """Return where and when a plan can begin."""
        where = self.whereabouts(travel)
        if where is None:
            return None
        if task := self.task:
            return RobotStart(self.name, where.waypoint, self._remaining(task, now))
        if where.metres_off <= NEAR and not self.turn:
            return RobotStart(self.name, where.waypoint)
        # Above zero for a turn, so that the robot is given a drive there.
        seconds = max(where.metres_off * travel.site.pace.mean + travel.site.manoeuvre.mean, 1.0)
        return RobotStart(self.name, where.waypoint, Normal(seconds))

    def _remaining(self, task: Task, now: float) -> Normal:
        begins = max(self._task_since, task.not_before or self._task_since)
        left = Normal(round(begins - now, 3) + task.duration, task.duration_sd**2)
        return left.at_least(0.0)
