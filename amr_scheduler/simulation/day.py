"""A day without ROS: the real fleet and executors in a simulated world, from event to event."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from heapq import heappop, heappush
from itertools import count
from random import Random

from amr_scheduler.execution.executor import Executor
from amr_scheduler.execution.journal import ExecutorJournal
from amr_scheduler.execution.settings import Settings
from amr_scheduler.fleet.deliveries.admission import Receipt
from amr_scheduler.fleet.deliveries.status import DeliveryStatus
from amr_scheduler.fleet.fleet import Fleet
from amr_scheduler.fleet.journal.journal import Journal
from amr_scheduler.fleet.learning.demand import History
from amr_scheduler.fleet.learning.times import LearnedTimes
from amr_scheduler.fleet.settings import FleetSettings
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import (
    FOR_GRANT,
    ElevatorPhase,
    RobotState,
    RobotStatus,
    Task,
    TaskKind,
    TaskOutcome,
    TaskSequence,
)
from amr_scheduler.simulation.network import Network
from amr_scheduler.simulation.policies import Policy
from amr_scheduler.simulation.world.world import World

# Changes are reported at once. Heartbeats are rarer than on real robots, as they are most events.
ROBOT_SETTINGS = Settings(status_period=60.0)
ROBOT_TIMEOUT = 450.0
PLANNING_PERIOD = 60.0

_AT_HAND = 3.0
_FOR_EVER = 1e8
_ROUNDS = 2000
"""Of messages at one moment. More mean that two decisions keep undoing each other."""

Journals = tuple[Journal, dict[str, ExecutorJournal]]
"""The scheduler's, and each executor's."""


@dataclass
class Record:
    """What has been said during a day, whether or not it was heard."""

    statuses: dict[str, DeliveryStatus] = field(default_factory=dict)
    sequences: dict[str, TaskSequence] = field(default_factory=dict)
    reports: dict[str, RobotStatus] = field(default_factory=dict)
    tasks: dict[str, Task] = field(default_factory=dict)
    outcomes: dict[str, tuple[str, TaskOutcome]] = field(default_factory=dict)
    """By task id, with the robot."""
    waited: dict[str, float] = field(default_factory=lambda: defaultdict(float))
    """Seconds that robots stood waiting for each other, by what they waited for."""
    misplaced: list[str] = field(default_factory=list)
    """The items that were in truth loaded or handed over somewhere else than their task says."""

    def handled(self, kind: TaskKind) -> list[tuple[str, str]]:
        """Return the robot and the request, for each request of each successful task of a kind."""
        return [
            (robot, request)
            for name, (robot, outcome) in self.outcomes.items()
            if outcome.success and self.tasks[name].kind == kind
            for request in outcome.requests
        ]


class Day:
    def __init__(
        self,
        site: Site,
        world: World,
        policy: Policy,
        *,
        learned: LearnedTimes | None = None,
        history: History | None = None,
        journals: Journals | bool = False,
        robot_settings: Settings = ROBOT_SETTINGS,
        robot_timeout: float = ROBOT_TIMEOUT,
        is_sound: bool = False,
    ) -> None:
        """Without ``learned`` no times are learned, and without ``history`` no demand.

        ``journals`` are needed to restart anything. True makes new ones, in memory.

        ``is_sound`` promises that nothing will fail. Silence then means that nothing has changed,
        so idle robots and quiet minutes are no events.
        """
        self._is_sound, robot_timeout = is_sound, _FOR_EVER if is_sound else robot_timeout
        self.site, self.world, self.start, self.record = site, world, world.now, Record()
        self._robot_settings = robot_settings
        self.clock_errors: dict[str, float] = {}
        """Seconds by which robots' clocks are ahead."""
        self.network = Network(Random(world.seed))
        if journals is True:
            journals = Journal(), {name: ExecutorJournal(None, name) for name in site.robots}
        self.journal = journals[0] if journals else None
        self._journals = journals[1] if journals else {}
        self._settings = FleetSettings(
            robot_timeout, learn_times=learned is not None, learn_demand=history is not None
        )
        self._history = history or ()
        self.fleet = Fleet(site, self._settings, self.now, self.journal, learned, self._history)
        self.executors = {name: self._executor(name) for name in site.robots}
        self._last_handled: dict[str, Task] = {}
        self._is_on_fire = False
        self._standing: dict[str, None] = {}
        self._crashed: list[Executor] = []
        self._policy = policy
        self._agenda: list[tuple[float, int, Callable[[], object]]] = []
        self._order = count()
        self._next_cycle = self.now
        self._alerted = set(site.robots)
        """The robots to which something has happened."""

    @property
    def now(self) -> float:
        return self.world.now

    @property
    def is_over(self) -> bool:
        """Nothing is open or yet to come, and all robots are home or charging."""
        if self._agenda or self.fleet.open_count or any(s.session for s in self.world.states()):
            return False
        reports = self.record.reports.values()
        tasks = (task for sequence in self.record.sequences.values() for task in sequence.tasks)
        return all(task.kind == TaskKind.CHARGE for task in tasks) and all(
            report.state == RobotState.CHARGING or not report.task for report in reports
        )

    def at(self, moment: float, action: Callable[[], object]) -> None:
        if moment < math.inf:
            heappush(self._agenda, (max(moment, self.now), next(self._order), action))

    def expect(self, requests: Iterable[Request], foresight: float = 0.0) -> None:
        """Have these requests made, each so many seconds before it is ready."""
        for request in requests:
            self.at((request.ready or self.now) - foresight, partial(self.submit, request))

    def submit(self, request: Request) -> Receipt:
        return self.fleet.submit(request, self.now)

    def restart_scheduler(self) -> None:
        self.fleet = Fleet(self.site, self._settings, self.now, self.journal, history=self._history)

    def restart_executor(self, name: str) -> None:
        # Kept, because collecting it would cancel its goal, which a killed process does not.
        self._crashed.append(self.executors[name])
        self.executors[name] = self._executor(name)
        if name not in self.network.out_of_contact:
            self.network.reconnect(name, self.now)

    def close(self) -> None:
        for journal in (self.journal, *self._journals.values()):
            if journal:
                journal.close()

    def run(self, until: float, is_done: Callable[[], bool] = lambda: False) -> None:
        self._alerted.update(self.executors)
        while True:
            self._settle()
            if self.now >= until or is_done():
                return
            wakes = [executor.wake for executor in self.executors.values()]
            planned = self._agenda[0][0] if self._agenda else math.inf
            moment = min(until, planned, self._next_cycle, self.network.due, self.world.due, *wakes)
            self._alerted.update(name for name, r in self.world.robots.items() if r.due <= moment)
            if any(door.due <= moment for door in self.world.doors.values()):
                self._alerted.update(
                    n for n, r in self.record.reports.items() if r.waits_for or r.task
                )
            before = self.world.states()
            self._count_waiting(moment)
            self.world.advance(moment)
            self._alert_riders(before)

    def heard(self, status: RobotStatus) -> None:
        """Record a robot's status, and send it on its way."""
        self.record.reports[status.name] = status
        if status.waits_for == FOR_GRANT or status.elevator_phase == ElevatorPhase.QUEUING:
            self._standing[status.name] = None
        else:
            self._standing.pop(status.name, None)
        for outcome in status.outcomes:
            if outcome.success and outcome.requests and outcome.task not in self.record.outcomes:
                self._witness(status.name, outcome)
            self.record.outcomes[outcome.task] = status.name, outcome
        self.network.send(status, self.now)

    def published(self, sequence: TaskSequence) -> None:
        """Record a task sequence, and send it on its way."""
        self.record.sequences[sequence.robot] = sequence
        self.record.tasks |= {task.id: task for task in sequence.tasks}
        self.network.send(sequence, self.now)

    def announced(self, status: DeliveryStatus) -> None:
        self.record.statuses[status.request.id] = status

    def _witness(self, robot: str, outcome: TaskOutcome) -> None:
        body, task = self.world.robots[robot], self.record.tasks.get(outcome.task)
        if task and (body.floor != task.floor or body.true_pose.distance_to(task.pose) > _AT_HAND):
            self.record.misplaced += outcome.requests

    def _executor(self, name: str) -> Executor:
        settings = replace(self._robot_settings, is_supervised=bool(self.world.supervisors))
        if self._is_sound and not self.site.robots[name].battery:
            settings = replace(settings, idle_period=_FOR_EVER / 10)
        return Executor(
            self.site,
            name,
            self.site.home(name).floor,
            self.world.robots[name],
            self.world,
            settings,
            session=name,
            journal=self._journals.get(name),
            handling_time=partial(self.handling_time, name),
            floor_plans=self.world.floor_plans,
            doors=self.world,
        )

    def handling_time(self, robot: str, task: Task) -> float:
        truth, draw = self.world.site, self.world.delays.draw
        before, self._last_handled[robot] = self._last_handled.get(robot), task
        if task.kind == TaskKind.CHARGE:
            return task.duration
        own = self.record.statuses[task.requests[0]].request.service
        if task.kind == TaskKind.DELIVER and own is not None:
            return draw(Normal(own, truth.service.variance))
        is_further = before and before.hands_over and task.hands_over and before.place == task.place
        if is_further and truth.item:
            return draw(truth.item)
        if task.kind == TaskKind.DELIVER:
            return draw(truth.service)
        return draw(truth.loading(task.place, len(task.requests)))

    def _alert_riders(self, before: object) -> None:
        if self.world.states() != before:
            self._alerted.update(name for name, e in self.executors.items() if e.uses_elevator)

    def _sound_alarm(self) -> None:
        """It is latched, and wired: a robot hears it out of contact with the scheduler too."""
        if self.world.fire != self._is_on_fire:
            self._alerted.update(self.executors)
        if self.world.fire or self._is_on_fire:
            self._is_on_fire = self.world.fire
            self.fleet.set_fire(self._is_on_fire, self.now)
            for executor in self.executors.values():
                executor.set_fire(self._is_on_fire)

    def _count_waiting(self, until: float) -> None:
        for name in self._standing:
            grant = self.record.sequences[name].grant
            if grant and grant.waits_for:
                self.record.waited[grant.waits_for] += until - self.now

    def _settle(self) -> None:
        """Let everybody act and speak, until nobody has anything more to say at this moment."""
        now, has_news = self.now, False
        while self._agenda and self._agenda[0][0] <= now:
            heappop(self._agenda)[2]()
            # Only a fault happens to a robot without the scheduler's telling it.
            self._alerted.update(() if self._is_sound else self.executors)
            has_news = True
        self._sound_alarm()
        has_news |= self._alerted >= self.executors.keys()
        self._alerted.update(name for name, e in self.executors.items() if e.wake <= now)
        for _ in range(_ROUNDS):
            self._step_executors()
            while message := self.network.receive(now):
                if isinstance(message, TaskSequence):
                    self.executors[message.robot].receive(message)
                    self._alerted.add(message.robot)
                else:
                    has_news = self.fleet.report(message, now)
            if has_news or now >= self._next_cycle:
                self._update()
            has_news = False
            if self._alerted or self.network.due <= now:
                continue
            if not self.fleet.needs_plan and now < self._next_cycle:
                return
            is_quiet = self._is_sound and not self.fleet.open_count
            self._next_cycle = math.inf if is_quiet else now + PLANNING_PERIOD
            snapshot = self.fleet.snapshot(now)
            if not all(item.on_board for item in snapshot.requests):
                self.fleet.adopt(self._policy(snapshot))
            has_news = True
        raise RuntimeError(f"the fleet does not come to rest at {self.site.local(now)}")

    def _step_executors(self) -> None:
        while self._alerted:
            name, before = min(self._alerted), self.world.states()
            self._alerted.remove(name)
            if status := self.executors[name].step(
                self.now, self.now + self.clock_errors.get(name, 0.0)
            ):
                self.heard(status)
            self._alert_riders(before)

    def _update(self) -> None:
        for state in filter(None, map(self.world.state, self.world.elevators)):
            self.fleet.report_elevator(state, self.now)
        sequences, statuses = self.fleet.update(self.now)
        for status in statuses:
            self.announced(status)
        for sequence in sequences:
            self.published(sequence)
