"""How a robot carries out each kind of task.

A procedure is a generator. It yields the time by which it must be resumed, is resumed sooner
whenever something happens, and ends by returning or by raising ``TaskError``. Closing it cancels
its goal and releases its elevator.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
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


class Procedures:
    def __init__(
        self, navigation: Navigation, sessions: Sessions, floor: str, settings: Settings
    ) -> None:
        self.now = 0.0
        self.floor = floor
        self.phase = ElevatorPhase.NONE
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
        elevator, sessions = task.elevator, self._sessions
        try:
            self.phase = ElevatorPhase.QUEUING
            yield from self._until(lambda: is_turn() and sessions.is_free(elevator))
            self.phase = ElevatorPhase.CALLING
            sessions.hold(elevator, task.from_floor)
            has_come = yield from self._until(
                lambda: (
                    sessions.is_open_at(elevator, task.from_floor) and sessions.is_free(elevator)
                ),
                self._settings.elevator_timeout,
            )
            if not has_come:
                raise TaskError(f"elevator {elevator} did not come")
            self.phase = ElevatorPhase.INSIDE
            yield from self._board(task)
            sessions.hold(elevator, task.floor)
            yield from self._insist(lambda: self._arrive(task))
            # The robot has not moved in the cabin, wherever the new map has its origin.
            pose = (self._navigation.pose or task.from_cabin).moved(task.from_cabin, task.to_cabin)
            self.floor = task.floor
            yield from self._insist(lambda: self._change_map(task.floor, pose))
            yield from self._insist(lambda: self.drive(task.pose))
        except TaskError:
            self.phase = ElevatorPhase.NONE
            raise
        else:
            self.phase = ElevatorPhase.NONE
        finally:
            # Still inside only when the executor is shutting down.
            if self.phase != ElevatorPhase.INSIDE:
                self.phase = ElevatorPhase.NONE
                sessions.release(elevator)

    def _board(self, task: Task) -> Procedure[None]:
        outside = self._navigation.pose or task.pose
        try:
            yield from self.drive(task.from_cabin)
        except TaskError as error:
            yield from self._insist(lambda: self.drive(outside))
            raise TaskError(f"could not board elevator {task.elevator}: {error}") from error

    def _arrive(self, task: Task) -> Procedure[None]:
        has_arrived = yield from self._until(
            lambda: self._sessions.is_open_at(task.elevator, task.floor),
            self._settings.elevator_timeout,
        )
        if not has_arrived:
            raise TaskError(f"elevator {task.elevator} has not reached floor {task.floor}")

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
