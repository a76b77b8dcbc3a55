"""Follows one robot's task sequence. Call ``step`` after every event, and again by ``wake``."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from amr_scheduler.execution.agenda import STAMP_STEP, Agenda
from amr_scheduler.execution.ports import Elevators, Navigation
from amr_scheduler.execution.procedures import Procedure, Procedures, Settings, TaskError
from amr_scheduler.execution.sessions import Sessions
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.protocol import (
    ElevatorPhase,
    RobotState,
    RobotStatus,
    Task,
    TaskKind,
    TaskOutcome,
    TaskSequence,
)

HANDLING_DISTANCE = 3.0
"""Metres from a place beyond which nothing is loaded or handed over."""


@dataclass
class _Running:
    task: Task
    started: float
    procedure: Procedure[None]


class Executor:
    def __init__(
        self,
        name: str,
        floor: str,
        navigation: Navigation,
        elevators: Elevators,
        settings: Settings,
        session: str,
    ) -> None:
        self.name = name
        self.wake = -math.inf
        self._navigation, self._settings = navigation, settings
        self._sessions = Sessions(elevators, session, settings.status_period)
        self._procedures = Procedures(navigation, self._sessions, floor, settings)
        self._agenda = Agenda()
        self._running: _Running | None = None
        self._on_board: dict[str, None] = {}
        self._rest_until = -math.inf
        self._waits_for = ""
        self._told = RobotStatus(name, stamp=-math.inf)

    def receive(self, sequence: TaskSequence) -> None:
        self._agenda.receive(sequence)

    def step(self, now: float) -> RobotStatus | None:
        """Get on with the work, and return a status if one is to be published."""
        self._procedures.now = now
        wake = None
        while wake is None:
            self._catch_up()
            wake = self._resume(self._running, now) if self._running else self._begin_next(now)
        wake = min(wake, self._sessions.step(now))
        status = self._report(now)
        self.wake = min(wake, (self._told.stamp or 0.0) + self._settings.status_period)
        return status

    def _catch_up(self) -> None:
        running = self._running
        is_inside = self._procedures.phase == ElevatorPhase.INSIDE
        self._agenda.catch_up(
            running.task.id if running and (running.task.requests or is_inside) else ""
        )
        if running and not self._agenda.is_begun(running.task):
            running.procedure.close()
            self._running = None

    def _resume(self, running: _Running, now: float) -> float | None:
        """Return when to go on, or None if the task has ended."""
        task, reason = running.task, ""
        try:
            return next(running.procedure)
        except StopIteration:
            pass
        except TaskError as error:
            reason = str(error)
            # Time for the scheduler to say what should follow.
            self._rest_until = now + self._settings.retry_delay
        self._agenda.finish(
            TaskOutcome(task.id, task.requests, not reason, running.started, now, reason)
        )
        self._running = None
        return None

    def _begin_next(self, now: float) -> float | None:
        """Return when to look again, or None if a task has been begun or skipped."""
        task, self._waits_for = self._agenda.next_task(), ""
        if task is None or self._navigation.why_not_ready():
            return math.inf
        if now < self._rest_until:
            return self._rest_until
        if reason := self._why_impossible(task, now):
            # The scheduler's answer could be as impossible, and must not come back at once.
            self._rest_until = now + self._settings.status_period
            self._agenda.finish(
                TaskOutcome(task.id, task.requests, False, now, now, reason, skipped=True)
            )
            return None
        if task.not_before is not None and now < task.not_before:
            self._waits_for = f"waiting for its time at {task.place}"
            return task.not_before
        if task.kind == TaskKind.LOAD and not self._has_lease(self._agenda.followed, now):
            self._waits_for = "waiting for the scheduler to renew the lease"
            return math.inf
        self._agenda.begin(task)
        self._running = _Running(task, now, self._carry_out(task))
        return None

    def _why_impossible(self, task: Task, now: float) -> str | None:
        if task.kind == TaskKind.LOAD:
            if self._on_board.keys() & task.requests:
                return "an item is on board already"
            # A robot out of contact must not keep what it carries waiting behind a load.
            if self._on_board and not self._has_lease(self._agenda.followed, now):
                return "the lease has run out"
        if task.hands_over and not self._on_board.keys() >= set(task.requests):
            return "the item is not on board"
        floor = task.from_floor if task.kind == TaskKind.ELEVATOR else task.floor
        if floor != self._procedures.floor:
            return f"the robot is on floor {self._procedures.floor}, not {floor}"
        pose = self._navigation.pose
        if task.requests and pose and pose.distance_to(task.pose) > HANDLING_DISTANCE:
            return f"the robot is not at {task.place}"
        return None

    def _carry_out(self, task: Task) -> Procedure[None]:
        procedures = self._procedures
        if task.kind == TaskKind.NAVIGATE:
            yield from procedures.drive(task.pose, task.duration)
        elif task.kind == TaskKind.ELEVATOR:
            yield from procedures.ride(task, lambda: self._is_turn(task.elevator))
        else:
            yield from procedures.pause(task.duration)
            for name in task.requests:
                if task.kind == TaskKind.LOAD:
                    self._on_board[name] = None
                else:
                    self._on_board.pop(name, None)

    def _is_turn(self, elevator: str) -> bool:
        newest = self._agenda.newest
        is_out_of_contact = not self._has_lease(newest, self._procedures.now)
        return is_out_of_contact or (newest is not None and newest.elevator_grant == elevator)

    @staticmethod
    def _has_lease(sequence: TaskSequence | None, now: float) -> bool:
        return (
            sequence is not None and sequence.load_until is not None and now <= sequence.load_until
        )

    def _report(self, now: float) -> RobotStatus | None:
        procedures, told = self._procedures, self._told
        state, detail = self._state()
        status = RobotStatus(
            name=self.name,
            stamp=told.stamp,
            floor=procedures.floor,
            pose=told.pose,
            state=state,
            revision=self._agenda.followed.revision if self._agenda.followed else 0,
            task=self._running.task.id if self._running else "",
            elevator_phase=procedures.phase,
            on_board=tuple(self._on_board),
            outcomes=self._agenda.outcomes,
            detail=detail,
        )
        last = told.stamp or 0.0
        if status == told and now < last + self._settings.status_period:
            return None
        stamp = max(now, last + STAMP_STEP)
        self._agenda.note_status(stamp)
        self._told = replace(status, stamp=stamp, pose=self._navigation.pose or Pose())
        return self._told

    def _state(self) -> tuple[RobotState, str]:
        if self._procedures.fault:
            return RobotState.FAULT, self._procedures.fault
        if reason := self._navigation.why_not_ready():
            return RobotState.NOT_READY, reason
        if self._running and self._procedures.is_rejected:
            return RobotState.NOT_READY, "Nav2 rejects goals; it is not active"
        return (
            RobotState.WORKING if self._running or self._on_board else RobotState.IDLE,
            self._waits_for,
        )
