"""Where a robot is, what it is doing, and so where and when a plan for it can begin."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from amr_scheduler.fleet.robots.mobility import Mobility
from amr_scheduler.fleet.robots.task_book import TaskBook
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.site_problem import RobotStart
from amr_scheduler.protocol import ElevatorPhase, RobotStatus, Task, TaskKind, TaskOutcome

NEAR = 1.5
"""Metres within which a robot is at a waypoint."""


class Finished(NamedTuple):
    task: Task
    outcome: TaskOutcome
    is_robots_fault: bool
    """It failed, and the robot has not moved since its last failure either."""
    is_drive: bool
    """It ended while the robot drove, or got into a cabin."""


class Whereabouts(NamedTuple):
    waypoint: Waypoint
    metres_off: float = 0.0


class Tracker:
    def __init__(self, book: TaskBook, status: RobotStatus) -> None:
        self.status = status
        self.since = 0.0
        """When the task under way was first reported."""
        self.abandoned = ""
        """The id of a task under way that the robot is to give up."""
        self.failures = 0
        """How many of its last tasks have failed in a row."""
        self.last_failure: tuple[Task, str] | None = None
        self.mobility = Mobility()
        self.left_floor = ""
        """The floor on which it was, before it named another without having moved."""
        self._book = book
        self._turns_to: Whereabouts | None = None
        self._has_ridden_last = self._has_served_last = self._has_just_failed = False
        self._arrival: tuple[Waypoint, Pose] | None = None

    @property
    def task(self) -> Task | None:
        """The task under way."""
        return None if self.status.task == self.abandoned else self._book.task(self.status.task)

    @property
    def is_at_an_exit(self) -> bool:
        """Its last task, or the one under way, leaves it in front of an elevator's door."""
        return self.task.kind == TaskKind.ELEVATOR if self.task else self._has_ridden_last

    def receive(self, status: RobotStatus, heard: float, *, is_first: bool) -> list[Finished]:
        """Take in a status, and return the outcomes in it that are new."""
        if is_first or status.task != self.status.task:
            self.since, self._turns_to = heard, None
        before, finished = self.status, []
        self._note_floor(status)
        self.status = status
        self.mobility.note_pose(status)
        for outcome in status.outcomes:
            if task := self._book.close(outcome.task):
                is_repeat = self.mobility.failures > 0 and not outcome.success
                was_inside = (
                    before.task == task.id and before.elevator_phase == ElevatorPhase.INSIDE
                )
                is_drive = task.kind == TaskKind.NAVIGATE or was_inside
                finished.append(Finished(task, outcome, is_repeat, is_drive))
                self._note(task, outcome, is_drive=is_drive)
        self._book.confirm(status.revision, status.task)
        self.mobility.note_task(status, self._book.task(status.task), heard)
        return finished

    def turn_round(self, towards: Whereabouts) -> None:
        """Give up the drive under way."""
        self._turns_to, self.abandoned = towards, self.status.task

    def trust(self) -> None:
        """Take an operator's word that the robot can move, and is where it says."""
        self.left_floor = ""
        self.mobility.trust()

    def review(self, *, is_pointless: bool) -> None:
        self.abandoned = self.status.task if is_pointless or self._turns_to else ""

    def whereabouts(self, travel: Travel) -> Whereabouts | None:
        """Return where it is, or will be after its task; None if that is cut off."""
        if task := self.task:
            end = Waypoint(task.place, task.floor)
            return Whereabouts(end) if end in travel.reachable else None
        if self._turns_to:
            return self._turns_to
        name, floor, pose = self._book.robot, self.status.floor, self.status.pose
        if self._arrival:
            # The robot's word that it arrived counts for more than an imprecise pose.
            waypoint, reported = self._arrival
            is_there = floor in ("", waypoint.floor) and pose.distance_to(reported) <= NEAR
            if is_there and waypoint in travel.reachable:
                return Whereabouts(waypoint)
        bay, home = travel.site.robots[name].bay, travel.site.home(name)
        if not floor or (bay and floor == home.floor and pose.distance_to(bay) <= NEAR):
            return Whereabouts(home)
        nearest = travel.nearest(floor, pose)
        return nearest and Whereabouts(nearest, pose.distance_to(travel.site.goal(nearest, name)))

    def task_with_estimate(self, now: float) -> Task | None:
        """Return the task under way, with its eta as things now stand."""
        task = self.task
        if task is None:
            return None
        if task.kind not in (TaskKind.NAVIGATE, TaskKind.ELEVATOR):
            return replace(task, eta=max(now, task.not_before or now), eta_sd=0.0)
        left = self._remaining(task, now)
        return replace(task, eta=now + left.mean, eta_sd=left.sd)

    def start(self, travel: Travel, now: float) -> RobotStart | None:
        """Return where and when a plan can begin."""
        name, where = self._book.robot, self.whereabouts(travel)
        if where is None:
            return None
        if task := self.task:
            # Charging ends whenever the robot is needed.
            free = Normal(0.0) if task.kind == TaskKind.CHARGE else self._remaining(task, now)
            return RobotStart(name, where.waypoint, free, has_served=task.hands_over)
        if where.metres_off <= NEAR and not self._turns_to:
            return RobotStart(name, where.waypoint, has_served=self._has_served_last)
        # Above zero for a turn, so that the robot is given a drive there.
        seconds = max(where.metres_off * travel.site.pace_of(name) + travel.site.manoeuvre.mean, 1.0)
        return RobotStart(name, where.waypoint, Normal(seconds))

    def _note_floor(self, status: RobotStatus) -> None:
        """An executor that restarts without its journal takes the floor of its launch file."""
        before = self.status
        # Its first status, with no revision, can be missed. Then the old map's pose gives it away.
        tasks = map(self._book.task, (status.task, *(outcome.task for outcome in status.outcomes)))
        has_ridden = status.elevator_phase or any(task and task.elevator for task in tasks)
        is_unmoved = status.pose != Pose() and status.pose.distance_to(before.pose) <= NEAR
        is_ours = 0 < status.revision <= self._book.revision
        has_forgotten = status.revision < before.revision or (
            is_ours and is_unmoved and not has_ridden
        )
        if status.floor == self.left_floor:
            self.left_floor = ""
        elif before.floor and status.floor != before.floor and has_forgotten:
            self.left_floor = self.left_floor or before.floor

    def _note(self, task: Task, outcome: TaskOutcome, *, is_drive: bool) -> None:
        at = Waypoint(task.place, task.floor)
        self._arrival = (at, self.status.pose) if outcome.success else None
        self._has_ridden_last = outcome.success and task.kind == TaskKind.ELEVATOR
        self._has_served_last = outcome.success and task.hands_over
        has_just_failed, self._has_just_failed = self._has_just_failed, not outcome.success
        if outcome.success:
            # A drive elsewhere right after a failure shows only that the robot can move.
            is_elsewhere = self.last_failure and self.last_failure[0].place != task.place
            if not (has_just_failed and task.kind == TaskKind.NAVIGATE and is_elsewhere):
                self.failures, self.last_failure = 0, None
        elif not outcome.skipped:
            self.failures, self.last_failure = self.failures + 1, (task, outcome.cause)
            if is_drive:
                self.mobility.note_failure()

    def _remaining(self, task: Task, now: float) -> Normal:
        begins = max(self.since, task.not_before or self.since)
        left = Normal(round(begins - now, 3) + task.duration, task.duration_sd**2)
        return left.at_least(0.0)
