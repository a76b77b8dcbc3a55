"""How a robot carries out each kind of task.

A procedure is a generator. It yields the time by which it must be resumed, is resumed sooner
whenever something happens, and ends by returning or by raising ``TaskError``. Closing it cancels
its goal and releases its elevator.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace
from typing import TypeVar

from amr_scheduler.execution.ports import Navigation, Reply
from amr_scheduler.execution.sessions import Sessions
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.protocol import ElevatorPhase, Task

Result = TypeVar("Result")
Procedure = Generator[float, None, Result]

POSE_TOLERANCE = 0.5
"""Metres within which the localiser must confirm a pose."""
COSTMAP_CYCLE = 1.0


class TaskError(Exception):
    """A task has failed, for the reason given."""


@dataclass(frozen=True)
class Settings:
    """Times are seconds on the node's clock."""

    status_period: float = 1.0
    """Also the time between repeated elevator requests and initial poses."""
    attempts: int = 3
    retry_delay: float = 5.0
    reply_timeout: float = 30.0
    elevator_timeout: float = 300.0


@dataclass(frozen=True)
class Cabin:
    """How far a ride has come since the robot began to board, so that it can be resumed."""

    outside: Pose
    """Where the robot waited."""
    arrival: Pose | None = None
    """Once it has boarded, where it stands on the new floor's map."""
    is_localised: bool = False


class Procedures:
    def __init__(
        self, navigation: Navigation, sessions: Sessions, floor: str, settings: Settings
    ) -> None:
        self.now = 0.0
        self.floor = floor
        self.phase = ElevatorPhase.NONE
        self.cabin: Cabin | None = None
        self.fault = ""
        """Why the robot is stuck in something that it must not give up."""
        self.is_rejected = False
        self._navigation, self._sessions, self._settings = navigation, sessions, settings

    def pause(self, seconds: float) -> Procedure[None]:
        yield from self._until(lambda: False, seconds)

    def drive(self, goal: Pose, expected: float = 0.0) -> Procedure[None]:
        """Navigate to a pose, with a bounded number of attempts."""
        # Generous: this only ends the wait for a result that will never come.
        timeout = 5 * expected + 4 * self._settings.reply_timeout
        failures = 0
        while True:
            yield from self._until(lambda: self._navigation.why_not_ready() is None)
            reply = self._navigation.go_to(goal)
            try:
                yield from self._answer(reply, timeout, "Nav2 gave no result in time")
            finally:
                if not reply.success:
                    self._navigation.cancel()
            self.is_rejected = reply.rejected
            if reply.success:
                return
            failures += not reply.rejected
            if failures >= self._settings.attempts:
                raise TaskError(reply.reason)
            yield from self.pause(self._settings.retry_delay)

    def ride(self, task: Task, is_turn: Callable[[], bool]) -> Procedure[None]:
        """Call an elevator, ride it, and get out on the new floor's map."""
        try:
            if self.cabin is None:
                yield from self._call(task, is_turn)
                self.cabin = Cabin(self._navigation.pose or task.pose)
            self.phase = ElevatorPhase.INSIDE
            yield from self._travel(task, self.cabin)
            self.cabin = None
        finally:
            # Still inside only when the executor is shutting down.
            if self.cabin is None:
                self.phase = ElevatorPhase.NONE
                self._sessions.release(task.elevator)

    def _call(self, task: Task, is_turn: Callable[[], bool]) -> Procedure[None]:
        elevator, sessions = task.elevator, self._sessions

        def can_board() -> bool:
            return sessions.is_free(elevator) and self._navigation.why_not_ready() is None

        def is_answered() -> bool:
            return sessions.is_open_at(elevator, task.from_floor) or sessions.is_denied(elevator)

        while True:
            self.phase = ElevatorPhase.QUEUING
            yield from self._until(lambda: is_turn() and can_board())
            self.phase = ElevatorPhase.CALLING
            sessions.hold(elevator, task.from_floor)
            if not (yield from self._until(is_answered, self._settings.elevator_timeout)):
                raise TaskError(f"elevator {elevator} did not come")
            if can_board():
                return
            sessions.release(elevator)

    def _travel(self, task: Task, cabin: Cabin) -> Procedure[None]:
        arrival = cabin.arrival
        if arrival is None:
            arrival = yield from self._board(task, cabin)
            self.cabin = replace(cabin, arrival=arrival)
        yield from self._insist(lambda: self._await_doors(task.elevator, task.floor))
        self.floor = task.floor
        if not cabin.is_localised:
            yield from self._insist(lambda: self._change_map(task.floor, arrival))
            self.cabin = replace(cabin, arrival=arrival, is_localised=True)
        yield from self._insist(lambda: self.drive(task.pose))

    def _board(self, task: Task, cabin: Cabin) -> Procedure[Pose]:
        """Drive in, and return where the robot then stands on the new floor's map."""
        yield from self._insist(lambda: self._await_doors(task.elevator, task.from_floor))
        try:
            yield from self.drive(task.from_cabin)
        except TaskError as error:
            yield from self._insist(lambda: self.drive(cabin.outside))
            self.cabin = None
            raise TaskError(f"could not board elevator {task.elevator}: {error}") from error
        pose = self._navigation.pose
        # The pose can trail the goal's result.
        if pose is None or pose.distance_to(task.from_cabin) > POSE_TOLERANCE:
            pose = task.from_cabin
        return pose.moved(task.from_cabin, task.to_cabin)

    def _await_doors(self, elevator: str, floor: str) -> Procedure[None]:
        sessions, timeout = self._sessions, self._settings.elevator_timeout
        sessions.hold(elevator, floor)
        if not (yield from self._until(lambda: sessions.is_open_at(elevator, floor), timeout)):
            raise TaskError(f"elevator {elevator} has not opened at floor {floor}")

    def _change_map(self, floor: str, pose: Pose) -> Procedure[None]:
        yield from self._require(
            self._navigation.load_map(floor), f"loading the map of floor {floor}"
        )
        sent, stale = self.now, self._navigation.localisation

        def is_localised() -> bool:
            seen = self._navigation.localisation
            return (
                seen is not None
                and seen is not stale
                and seen.stamp >= sent
                and seen.pose.distance_to(pose) <= POSE_TOLERANCE
            )

        while not is_localised():
            if self.now - sent > self._settings.reply_timeout:
                raise TaskError(f"the localiser has not taken the pose on floor {floor}")
            self._navigation.set_pose(pose)
            yield from self._until(is_localised, self._settings.status_period)
        yield from self._require(self._navigation.clear_costmaps(), "clearing the costmaps")
        yield from self.pause(COSTMAP_CYCLE)

    def _insist(self, attempt: Callable[[], Procedure[None]]) -> Procedure[None]:
        """Try for ever, showing a fault meanwhile: giving up would leave the robot in the cabin."""
        while True:
            try:
                yield from attempt()
            except TaskError as error:
                self.fault = str(error)
                yield from self.pause(self._settings.retry_delay)
            else:
                self.fault = ""
                return

    def _require(self, reply: Reply, doing: str) -> Procedure[None]:
        yield from self._answer(reply, self._settings.reply_timeout, "no answer")
        if not reply.success:
            raise TaskError(f"{doing} failed: {reply.reason}")

    def _answer(self, reply: Reply, timeout: float, otherwise: str) -> Procedure[None]:
        yield from self._until(lambda: reply.success is not None, timeout)
        reply.settle(False, otherwise)

    def _until(self, condition: Callable[[], bool], timeout: float = math.inf) -> Procedure[bool]:
        deadline = self.now + timeout
        while not condition():
            if self.now >= deadline:
                return False
            yield deadline
        return True
