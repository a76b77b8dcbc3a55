"""Where a robot is, what it is doing, and so where and when a plan for it can begin."""

from __future__ import annotations

from typing import NamedTuple

from amr_scheduler.fleet.robots.mobility import Mobility
from amr_scheduler.fleet.robots.task_book import TaskBook
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.site_problem import RobotStart
from amr_scheduler.protocol import (
    FOR_GRANT,
    ElevatorPhase,
    RobotStatus,
    Task,
    TaskKind,
    TaskOutcome,
)
from amr_scheduler.values import changed

NEAR = 1.5
"""Metres within which a robot is at a waypoint."""


class Stood(NamedTuple):
    """Seconds of a drive."""

    for_robots: float = 0.0
    for_doors: float = 0.0


class Finished(NamedTuple):
    task: Task
    outcome: TaskOutcome
    is_robots_fault: bool
    """It failed, and the robot has not moved since its last failure either."""
    is_drive: bool
    """It ended while the robot drove, or got into a cabin."""
    stood: Stood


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
        self.delay = Normal(0.0)
        """How long its drive is expected to wait for robots that are known to be ahead."""
        self.mobility = Mobility()
        self.at_charger = ""
        """The one at which its last task ended."""
        self.left_floor = ""
        """The floor on which it was, before it named another without having moved."""
        self._book = book
        self._stood, self._heard = Stood(), 0.0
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
        before, finished = self.status, []
        seconds, self._heard = (
            heard - self._heard if before.waits_for and not is_first else 0.0,
            heard,
        )
        is_door = before.waits_for != FOR_GRANT
        self._stood = stood = Stood(
            self._stood[0] + seconds * (not is_door), self._stood[1] + seconds * is_door
        )
        if is_first or status.task != before.task:
            self.since, self._turns_to, self._stood = heard, None, Stood()
        if status.pose.distance_to(before.pose) > NEAR:
            self.at_charger = ""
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
                finished.append(
                    Finished(
                        task,
                        outcome,
                        is_repeat,
                        is_drive,
                        stood if before.task == task.id else Stood(),
                    )
                )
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

    def way_out(self, where: Whereabouts, travel: Travel) -> Whereabouts:
        """Return a waypoint on the robot's side of all closed passages, and outside them."""
        plan = travel.floor_plans[where.waypoint.floor]
        if not plan.closed:
            return where
        ways = dict(plan.ways_out(self.task.pose if self.task else self.status.pose))
        ways = {at: metres for at, metres in ways.items() if at in travel.reachable} or ways
        if where.waypoint in ways or not ways:
            return where
        return Whereabouts(*min(ways.items(), key=lambda way: way[1]))

    def task_with_estimate(self, now: float) -> Task | None:
        """Return the task under way, with its eta as things now stand."""
        task = self.task
        if task is None:
            return None
        if task.kind not in (TaskKind.NAVIGATE, TaskKind.ELEVATOR):
            return changed(task, eta=max(now, task.not_before or now), eta_sd=0.0)
        left = self._remaining(task, now)
        return changed(task, eta=now + left.mean, eta_sd=left.sd)

    def start(self, travel: Travel, open_ways: Travel, now: float) -> RobotStart | None:
        """Return where and when a plan can begin."""
        name, where = self._book.robot, self.whereabouts(travel)
        if where is None:
            return None
        where = self.way_out(where, open_ways)
        if task := self.task:
            # Charging ends whenever the robot is needed.
            free = Normal(0.0) if task.kind == TaskKind.CHARGE else self._remaining(task, now)
            free += Normal(where.metres_off * travel.site.pace_of(name))
            return RobotStart(name, where.waypoint, free, has_served=task.hands_over)
        if where.metres_off <= NEAR and not self._turns_to:
            return RobotStart(name, where.waypoint, has_served=self._has_served_last)
        # Above zero for a turn, so that the robot is given a drive there.
        seconds = max(
            where.metres_off * travel.site.pace_of(name) + travel.site.manoeuvre.mean, 1.0
        )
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
        # A charger need not be on its place's pose.
        self._arrival = (at, self.status.pose) if outcome.success and not task.charger else None
        self.at_charger = task.charger if outcome.success else ""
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
        # Doors are in its duration, and standing for others is not.
        stood = self._stood.for_robots + (now - self._heard) * (self.status.waits_for == FOR_GRANT)
        begins = max(self.since, task.not_before or self.since) + stood
        left = Normal(round(begins - now, 3) + task.duration, task.duration_sd**2)
        return left.at_least(0.0) + self.delay
