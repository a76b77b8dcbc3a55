"""A simulated day that checks the rules of docs/architecture.md on every message."""

import math
from collections import Counter
from dataclasses import replace
from itertools import combinations

from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.hospital.request import Request
from amr_scheduler.planning.search import Search
from amr_scheduler.protocol import ElevatorPhase, TaskKind
from amr_scheduler.simulation.day import ROBOT_SETTINGS, ROBOT_TIMEOUT, Day
from amr_scheduler.simulation.policies import planner
from amr_scheduler.simulation.world.world import World
from support.sites import ONE_ROBOT, START, three_wards


def quick_plan(snapshot):
    return planner(Search("its"), 20)(snapshot)


def loads(sequence):
    return [set(task.requests) for task in sequence.tasks if task.kind == TaskKind.LOAD]


class CheckedDay(Day):
    def __init__(
        self,
        site=None,
        seed=0,
        *,
        start=START,
        truth=None,
        learned=None,
        history=None,
        policy=quick_plan,
        supervised=False,
        robot_timeout=ROBOT_TIMEOUT,
        **settings,
    ):
        site = site or three_wards()
        super().__init__(
            site,
            World(truth or site, seed, now=start, supervised=supervised),
            policy,
            learned=learned,
            history=history,
            journals=True,
            robot_settings=replace(ROBOT_SETTINGS, **settings),
            robot_timeout=robot_timeout,
        )
        self.statuses, self.sequences, self.reports = (
            self.record.statuses,
            self.record.sequences,
            self.record.reports,
        )
        self.told, self.resent = [], Counter()
        self._leases, self._loaded = {}, Counter()

    def announced(self, status):
        name, before = status.request.id, self.statuses.get(status.request.id)
        saved = self.journal.find(name).status()
        assert (saved.state, saved.robot) == (status.state, status.robot), (
            "rule 1: not in the journal"
        )
        if before and before.state.is_final:
            assert (status.state, status.reason) == (before.state, before.reason), (
                "rule 1: ended twice"
            )
        assert status.reason or status.state <= DeliveryState.DELIVERED, "rule 1: no reason"
        if before and before.state == DeliveryState.ON_BOARD and not self.resent[name]:
            assert status.robot in (before.robot, ""), "rule 4: moved while on board"
            assert status.state > DeliveryState.PLANNED, "rule 4: sent again"
        self.told.append(status)
        super().announced(status)

    def published(self, sequence):
        robot, before = sequence.robot, self.sequences.get(sequence.robot)
        if before:
            assert sequence.revision >= before.revision
            if sequence.revision == before.revision:
                assert [t.id for t in sequence.tasks] == [t.id for t in before.tasks]
        if sequence.load_until is not None:
            assert sequence.load_until < sequence.status_stamp + ROBOT_TIMEOUT, "rule 3: long lease"
            for task in sequence.tasks:
                self._leases[task.id] = max(self._leases.get(task.id, 0), sequence.load_until)
        offered = set().union(*loads(sequence)) - set(self.resent)
        for other, report in self.reports.items():
            loading = self.task_of(other).requests if report.task else ()
            assert other == robot or not offered & {*report.on_board, *loading}, (
                "rule 2: offered twice"
            )
        super().published(sequence)

    def heard(self, status):
        robot, before = status.name, self.reports.get(status.name)
        for outcome in status.outcomes:
            if outcome.task in self.record.outcomes:
                assert self.record.outcomes[outcome.task] == (robot, outcome), "rule 5: ran twice"
            elif outcome.success and self.record.tasks[outcome.task].kind == TaskKind.UNLOAD:
                self.resent.update(outcome.requests)
            elif outcome.success and self.record.tasks[outcome.task].kind == TaskKind.LOAD:
                assert outcome.started <= self._leases[outcome.task], (
                    "rule 3: loaded without a lease"
                )
                self._loaded.update(outcome.requests)
                assert all(self._loaded[n] <= 1 + self.resent[n] for n in outcome.requests), (
                    "rule 2: loaded twice"
                )
        if before and before.task and before.task != status.task:
            is_firm = self.task_of(robot).requests or before.elevator_phase == ElevatorPhase.INSIDE
            ended = before.task in {outcome.task for outcome in status.outcomes}
            assert ended or not is_firm, "rule 5: interrupted"
        items = [self.statuses[n].request for n in status.on_board if n not in self.resent]
        body, categories = self.site.robots[robot], [item.category for item in items]
        assert sum(item.weight for item in items) <= body.capacity + 1e-6, "rule 4: overloaded"
        assert sum(item.slots for item in items) <= (body.slots or math.inf), "rule 4: overfilled"
        assert body.carries is None or body.carries >= set(categories), "rule 4: not its category"
        for one, other in combinations(filter(None, categories), 2):
            assert one not in self.site.categories[other].apart_from, "rule 4: not kept apart"
        super().heard(status)
        assert not self.record.misplaced, "in truth, the robot was somewhere else"
        if self.site.zones or self.site.doors:
            assert not self.world.surroundings.conflicts, "rule 13: two where one fits"

    def run(self, until, is_done=lambda: False):
        super().run(until, lambda: self.check_elevators() or is_done())
        self.check_elevators()

    def check_elevators(self):
        for name, elevator in self.world.elevators.items():
            inside = [
                r
                for r, robot in self.world.robots.items()
                if elevator.holds(robot.floor, robot.true_pose)
            ]
            assert inside in ([], [elevator.state.session]), "rule 6: released with a robot inside"
            granted = [s for s in self.sequences.values() if s.elevator_grant == name]
            assert len(granted) <= 1, "rule 6: granted twice"

    def order(self, name, destination="ward_1", weight=1.0, **fields):
        receipt = self.submit(Request(name, destination, weight, **fields))
        self.wait(0)
        return receipt

    def wait(self, seconds):
        self.run(self.now + seconds)

    def wait_until(self, condition, limit=12 * 3600):
        self.run(self.now + limit, condition)
        assert condition(), (
            {n: (s.state, s.reason) for n, s in self.statuses.items()},
            self.reports,
        )

    def finish(self):
        """Run until all has ended, every robot is home, and no elevator is kept."""
        home = self.site.home
        self.wait_until(
            lambda: (
                self.is_over
                and not any(state.session for state in self.world.states())
                and not any(report.on_board for report in self.reports.values())
                and all(
                    (r.floor, r.true_pose.distance_to(self.site.goal(home(name), name)) < 2)
                    == (home(name).floor, True)
                    for name, r in self.world.robots.items()
                )
            )
        )

    def state(self, name):
        return self.statuses[name].state

    def task_of(self, robot):
        return self.record.tasks.get(self.reports[robot].task) if robot in self.reports else None

    def is_doing(self, robot, kind):
        return (task := self.task_of(robot)) is not None and task.kind == kind

    def is_inside(self, robot):
        body = self.world.robots[robot]
        return any(e.holds(body.floor, body.true_pose) for e in self.world.elevators.values())

    def alerts(self):
        return {
            check.subject: check.message for check in self.fleet.checks(self.now) if check.level
        }

    def executor_journal(self, robot):
        return self._journals[robot]

    def lose_journal(self, robot):
        self._journals.pop(robot).close()
        self.reports.pop(robot)
        self.restart_executor(robot)

    def phase(self, robot="amr1"):
        return self.reports[robot].elevator_phase


def alone(supervised=False, settings=None, **changes):
    return CheckedDay(
        three_wards(**{"robots": ONE_ROBOT} | changes), supervised=supervised, **(settings or {})
    )


def carrying(day, name="a", destination="ward_1", **fields):
    day.order(name, destination, **fields)
    day.wait_until(lambda: day.state(name) == DeliveryState.ON_BOARD)
    return day.statuses[name].robot


def goals_of(day):
    """Return the list to which each goal is added, with its time and its reply."""
    robot, goals = day.world.robots["amr1"], []
    go_to = robot.go_to

    def watched(goal, lane):
        goals.append((day.now, goal, go_to(goal, lane)))
        return goals[-1][2]

    robot.go_to = watched
    return goals


def failures(day):
    return [outcome.reason for _, outcome in day.record.outcomes.values() if not outcome.success]


def without_abilities(day, *robots):
    """They list none and read no grants, as executors of release 1.0."""
    heard = day.heard
    day.heard = lambda s: heard(replace(s, abilities=(), grant=0) if s.name in robots else s)
    for robot in robots:
        site = replace(day.site, zones={}, doors={})
        day.site, whole = site, day.site
        day.restart_executor(robot)
        day.site, executor = whole, day.executors[robot]
        executor.receive = lambda q, receive=executor.receive: receive(replace(q, grant=None))
    return day
