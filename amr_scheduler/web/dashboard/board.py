"""What the dashboard has heard of the fleet. One thread tells it, and another looks."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from threading import Lock
from typing import NamedTuple

from amr_scheduler.fleet.alerts import Check, Level
from amr_scheduler.fleet.deliveries.status import DeliveryStatus
from amr_scheduler.formats.exports.sharing import Sharing
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import (
    ElevatorState,
    RobotState,
    RobotStatus,
    Task,
    TaskKind,
    TaskSequence,
)
from amr_scheduler.web.dashboard.today import Ended, Today
from amr_scheduler.web.drawings.timeline import as_it_happened, as_reported, span

PAST_SECONDS = 600.0
"""Finished tasks are kept for this long."""
_ROBOT = "robot "
_AWAITS_WORD = re.compile(r"waiting for a person to confirm (?:loading|taking out) (.*)", re.DOTALL)
"""In a status's ``detail``, as the executors of release 1.0 already write it."""


class Stop(NamedTuple):
    """Where a robot stands to be loaded or emptied."""

    place: str
    is_load: bool
    items: Sequence[str]
    """Those that have yet to go in or come out."""
    awaited: Sequence[str]
    """Those of them that a person must confirm."""


@dataclass(frozen=True)
class RobotScene:
    name: str
    status: RobotStatus | None
    check: Check | None
    done: Sequence[Task]
    to_do: Sequence[Task]
    since: float | None
    """When it was first heard to be at the task under way."""
    is_in_service: bool = True

    @cached_property
    def stop(self) -> Stop | None:
        first, status = self.task, self.status
        if not (first and first.requests and status) or self.is_troubled:
            return None
        is_load, rest = first.kind == TaskKind.LOAD, self.to_do[self.to_do.index(first) :]
        same = takewhile(lambda t: (t.kind, t.place) == (first.kind, first.place), rest)
        names = (name for task in ([first] if is_load else same) for name in task.requests)
        items = [name for name in names if (name in status.on_board) != is_load]
        if not (said := _AWAITS_WORD.search(status.detail)):
            return Stop(first.place, is_load, items, ())
        awaited = [name for name in items if f", {name}, " in f", {said[1]}, "]
        return Stop(first.place, is_load, awaited, awaited)

    @cached_property
    def task(self) -> Task | None:
        """The task under way."""
        return next((t for t in self.to_do if self.status and t.id == self.status.task), None)

    @property
    def is_troubled(self) -> bool:
        """It is lost, or has a fault."""
        is_faulty = self.status is not None and self.status.state == RobotState.FAULT
        return is_faulty or (self.check is not None and self.check.level == Level.ERROR)

    def timeline(self, now: float) -> Iterator[Task]:
        """Yield what it has done and is expected to do. Nothing is expected of one in trouble."""
        yield from self.done
        under_way = self.task
        for task in () if self.is_troubled else self.to_do:
            # A task under way keeps its old estimate, even after a long queue for an elevator.
            if task is under_way and self.since is not None:
                end = max(now, span(task)[1])
                yield as_it_happened(task, self.since, end)
            else:
                yield task


@dataclass(frozen=True)
class Scene:
    """The fleet at one moment."""

    now: float
    is_connected: bool
    planned: float | None
    """When the scheduler's last plan was made."""
    robots: Sequence[RobotScene]
    deliveries: Sequence[DeliveryStatus]
    elevators: Mapping[str, ElevatorState]
    checks: Sequence[Check]
    sharing: Sharing
    _today: Callable[[], Ended]

    @cached_property
    def today(self) -> Ended:
        return self._today()

    @property
    def is_journal_written(self) -> bool:
        return not any(c.subject == "journal" and c.level == Level.ERROR for c in self.checks)


class Board:
    """Its memory is bounded by the site, the scheduler's last plan, and one day's requests."""

    def __init__(self, site: Site) -> None:
        self._site, self._lock = site, Lock()
        self._forget()

    def _forget(self) -> None:
        self._planned: float | None = None
        self._names = list(self._site.robots)
        self._checks: Sequence[Check] = ()
        self._sharing, self._today = Sharing(()), Today(self._site)
        self._out_of_service: Collection[str] = ()
        self._sequences: dict[str, TaskSequence] = {}
        self._tasks: dict[tuple[str, str], Task] = {}
        self._done: dict[str, dict[str, Task]] = {}
        self._robots: dict[str, RobotStatus] = {}
        self._since: dict[str, float | None] = {}
        self._deliveries: dict[str, tuple[float, DeliveryStatus]] = {}
        self._elevators: dict[str, ElevatorState] = {}

    def hear_plan(
        self,
        stamp: float,
        sequences: Iterable[TaskSequence],
        deliveries: Iterable[tuple[float, DeliveryStatus]],
        checks: Sequence[Check],
        closed: Iterable[str] = (),
        out_of_service: Collection[str] = (),
    ) -> None:
        """Each delivery comes with the time at which it was told."""
        with self._lock:
            if self._planned is not None and stamp < self._planned:
                self._forget()  # A simulation has begun anew.
            self._planned, self._checks = stamp, checks
            # The scheduler checks each of its robots, and its fleet may differ from our site's.
            subjects = (check.subject for check in checks)
            self._names = [s.removeprefix(_ROBOT) for s in subjects if s.startswith(_ROBOT)]
            before, self._sequences = self._sequences, {s.robot: s for s in sequences}
            self._sharing = Sharing(self._sequences.values(), checks, closed)
            self._out_of_service = out_of_service
            self._today.begin(stamp)
            # An outcome can arrive just after the plan that no longer lists its task.
            self._tasks = {
                (sequence.robot, task.id): task
                for sequence in (*before.values(), *self._sequences.values())
                for task in sequence.tasks
            }
            listed = {status.request.id: (told, status) for told, status in deliveries}
            self._deliveries = {
                name: entry
                for name, entry in self._deliveries.items()
                if name in listed or entry[0] >= stamp
            }
            for entry in listed.values():
                self._keep_newer(*entry)

    def hear_delivery(self, stamp: float, status: DeliveryStatus) -> None:
        with self._lock:
            self._keep_newer(stamp, status)

    def hear_ended(self, statuses: Iterable[DeliveryStatus]) -> None:
        """Take in what the journal has of today."""
        with self._lock:
            self._today.hear(statuses)

    def hear_robot(self, status: RobotStatus) -> None:
        with self._lock:
            if status.name not in self._names:
                return
            before, self._robots[status.name] = self._robots.get(status.name), status
            if before and before.task != status.task:
                self._since[status.name] = status.stamp
            done = self._done.setdefault(status.name, {})
            for outcome in status.outcomes:
                if outcome.success and (task := self._tasks.get((status.name, outcome.task))):
                    known = (self._deliveries.get(name) for name in task.requests)
                    deadline = next((entry[1].deadline for entry in known if entry), None)
                    done[task.id] = as_reported(task, outcome, deadline)
            oldest = (self._planned or 0.0) - PAST_SECONDS
            self._done[status.name] = {k: t for k, t in done.items() if span(t)[1] >= oldest}

    def hear_elevator(self, state: ElevatorState) -> None:
        with self._lock:
            if state.elevator in self._site.elevators:
                self._elevators[state.elevator] = state

    def scene(self, now: float, is_connected: bool) -> Scene:
        with self._lock:
            checks = {check.subject: check for check in self._checks}
            return Scene(
                now,
                is_connected and self._planned is not None,
                self._planned,
                [self._robot(name, checks.get(_ROBOT + name)) for name in self._names],
                [status for _, status in self._deliveries.values()],
                dict(self._elevators),
                self._checks,
                self._sharing,
                self._ended,
            )

    def _ended(self) -> Ended:
        with self._lock:
            return self._today.summary()

    def _keep_newer(self, stamp: float, status: DeliveryStatus) -> None:
        """Plans and statuses come on two topics, so either can overtake the other."""
        told, known = self._deliveries.get(status.request.id, (stamp, status))
        if (stamp, status.state.is_final) >= (told, known.state.is_final):
            self._deliveries[status.request.id] = stamp, status
            self._today.hear([status])

    def _robot(self, name: str, check: Check | None) -> RobotScene:
        done, sequence = self._done.get(name, {}), self._sequences.get(name)
        to_do = [task for task in sequence.tasks if task.id not in done] if sequence else []
        status, since = self._robots.get(name), self._since.get(name)
        is_in_service = name not in self._out_of_service
        return RobotScene(name, status, check, list(done.values()), to_do, since, is_in_service)
