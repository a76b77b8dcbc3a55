"""An elevator ride, from the queue to the release.

From boarding on, a ride insists on getting out, and the elevator is released only once the robot's
pose shows that it has.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from enum import Enum, auto

from amr_scheduler.execution.driving.driver import Driver
from amr_scheduler.execution.locating import Locator
from amr_scheduler.execution.sessions import Sessions
from amr_scheduler.execution.waiting import Procedure, TaskError, Waiter
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Elevator
from amr_scheduler.hospital.size import Size
from amr_scheduler.protocol import ElevatorPhase, Task

_LEAVING_TIMEOUTS = 2
"""A cabin that has not left after so many of ``reply_timeout`` has dropped the request."""


class Turn(Enum):
    NOT_YET = auto()
    GRANTED = auto()
    OUT_OF_CONTACT = auto()


@dataclass(frozen=True)
class Cabin:
    """How far a ride has come since the robot began to board, so that it can be resumed."""

    outside: Pose
    """Where the robot waited."""
    floor: str = ""
    """Once boarding is over, where it is to get out."""
    failure: str = ""


class Rider:
    def __init__(
        self,
        elevators: Mapping[str, Elevator],
        size: Size,
        sessions: Sessions,
        driver: Driver,
        locator: Locator,
        waiter: Waiter,
        is_on_fire: Callable[[], bool],
    ) -> None:
        self._is_on_fire = is_on_fire
        self.phase = ElevatorPhase.NONE
        self.cabin: Cabin | None = None
        self.fault = ""
        self._may_have_moved = False
        """The cabin has been shut with the robot in it since Nav2 was last told where that is."""
        self._elevators, self._size, self._sessions = elevators, size, sessions
        self._driver, self._locator, self._waiter = driver, locator, waiter

    @property
    def is_shut_in(self) -> bool:
        return self.cabin is not None and self._may_have_moved

    def abandon(self) -> None:
        """Let the ride be closed, since a person has taken the robot out."""
        self.cabin, self._may_have_moved = None, False

    def ride(self, task: Task, turn: Callable[[], Turn]) -> Procedure[None]:
        if task.elevator not in self._elevators:
            raise TaskError(f"the robot's site file has no elevator {task.elevator}")
        try:
            if self.cabin is None:
                yield from self._call(task, turn)
                self.cabin = Cabin(self._pose)
            self.phase, cabin = ElevatorPhase.INSIDE, self.cabin
            if not cabin.floor:
                self.cabin = cabin = yield from self._board(task, cabin)
            yield from self._waiter.insist(lambda: self._get_out(task, self.cabin or cabin))
            failure, self.cabin = (self.cabin or cabin).failure, None
            if failure or self._floor != task.floor:
                raise TaskError(
                    failure or f"elevator {task.elevator} let it out on floor {self._floor}"
                )
        finally:
            # Still inside only when the executor is shutting down.
            if self.cabin is None:
                self.phase = ElevatorPhase.NONE
                self._sessions.release(task.elevator)

    def release_forgotten(self) -> None:
        """End a session that no ride needs: one from before a crash, or a call answered late."""
        self.fault, pose = "", self._locator.fix.pose
        if pose is None:
            return
        for name, elevator in self._elevators.items():
            if not self._sessions.is_forgotten(name):
                continue
            # Without a journal, the floor is a guess.
            cabins = (at.cabin for at in elevator.landings.values())
            if not all(elevator.is_clear_of(cabin, pose, self._size) for cabin in cabins):
                self.fault = f"it stands in elevator {name} with no ride to finish; drive it out"
            else:
                self._sessions.release(name)

    @property
    def _floor(self) -> str:
        return self._locator.fix.floor

    @property
    def _pose(self) -> Pose:
        return self._locator.fix.pose or Pose()

    def _call(self, task: Task, turn: Callable[[], Turn]) -> Procedure[None]:
        name, sessions, waiter = task.elevator, self._sessions, self._waiter
        timeout = waiter.settings.elevator_timeout

        def can_board() -> bool:
            return not sessions.why_denied(name) and self._driver.is_ready

        def is_answered() -> bool:
            return sessions.is_open_at(name, task.from_floor) or sessions.is_denied(name)

        def is_kept_waiting() -> bool:
            return turn() == Turn.GRANTED and bool(sessions.why_denied(name))

        while True:
            self.phase = ElevatorPhase.QUEUING
            while turn() == Turn.NOT_YET or not can_board():
                # Out of contact it has no other way, so it waits for as long as it takes.
                if not is_kept_waiting():
                    yield math.inf
                elif not (yield from waiter.until(lambda: not is_kept_waiting(), timeout)):
                    raise TaskError(sessions.why_denied(name))
            if reason := sessions.why_unserved(name, task.from_floor, task.floor):
                raise TaskError(reason)
            self.phase = ElevatorPhase.CALLING
            sessions.hold(name, task.from_floor)
            if not (yield from waiter.until(is_answered, timeout)):
                raise TaskError(f"elevator {name} did not come")
            if can_board():
                return
            sessions.release(name)

    def _board(self, task: Task, cabin: Cabin) -> Procedure[Cabin]:
        name, sessions, settings = task.elevator, self._sessions, self._waiter.settings

        def why_stop() -> str:
            if self._is_on_fire():
                return "the fire alarm is on"
            if not self._driver.is_ready:
                return self._driver.not_ready
            is_open = sessions.is_open_at(name, task.from_floor)
            return sessions.why_denied(name) or ("" if is_open else "its doors have closed")

        def is_inside(pose: Pose) -> bool:
            is_near = pose.distance_to(task.from_cabin) <= settings.pose_tolerance
            return is_near and self._elevators[name].encloses(task.from_cabin, pose, self._size)

        for _ in range(settings.attempts):
            # The doors open again for a repeated request. After a restart, nothing is heard yet.
            yield from self._waiter.until(
                lambda: not why_stop() or sessions.is_denied(name) or self._is_on_fire(),
                settings.reply_timeout,
            )
            try:
                if not why_stop():
                    yield from self._locator.forget_obstacles()
                yield from self._driver.reach(task.from_cabin, is_inside, why_stop)
            except TaskError as error:
                failure = f"could not board elevator {name}: {error}"
                if sessions.is_denied(name) or self._is_on_fire() or not why_stop():
                    break
            else:
                return replace(cabin, floor=task.floor)
        return replace(cabin, floor=task.from_floor, failure=failure)

    def _get_out(self, task: Task, cabin: Cabin) -> Procedure[None]:
        name, elevator, sessions = task.elevator, self._elevators[task.elevator], self._sessions
        cabins = {floor: at.cabin for floor, at in elevator.landings.items()}
        cabins |= {task.from_floor: task.from_cabin, task.floor: task.to_cabin}

        def open_floor() -> str:
            # Out of use, a cabin goes where it must, and has to be left wherever it opens.
            floor = sessions.let_out_at(name)
            is_open = sessions.is_open_at(name, cabin.floor)
            return floor if floor in cabins else cabin.floor if is_open else ""

        if elevator.holds(cabins[self._floor], self._pose):
            sessions.hold(name, cabin.floor)
            timeout = self._waiter.settings.elevator_timeout
            self._may_have_moved |= not open_floor()
            patience = min(timeout, _LEAVING_TIMEOUTS * self._waiter.settings.reply_timeout)
            yield from self._waiter.until(open_floor, patience)
            if (
                not open_floor()
                and cabin.floor != self._floor
                and sessions.stands_at(name, self._floor)
            ):
                failure = f"elevator {name} does not leave for floor {cabin.floor}"
                self.cabin = cabin = replace(cabin, floor=self._floor, failure=failure)
                sessions.hold(name, cabin.floor)
            if not (yield from self._waiter.until(open_floor, timeout - patience)):
                raise TaskError(f"elevator {name} has not opened at floor {cabin.floor}")
            floor = open_floor()
            self.cabin = replace(cabin, floor=floor)
            sessions.hold(name, floor)
            if floor != self._floor or self._may_have_moved:
                self._may_have_moved = False
                self._locator.move_to(floor, self._pose.moved(cabins[self._floor], cabins[floor]))
            elif self._driver.is_ready:
                yield from self._locator.forget_obstacles()
        planned = {task.from_floor: [cabin.outside], task.floor: [task.pose]}.get(self._floor, [])
        landing = elevator.landings.get(self._floor)
        others = [landing.spots[0], landing.exit] if landing else []
        yield from self._leave(name, cabins[self._floor], [*planned, *others])

    def _leave(self, name: str, cabin: Pose, goals: list[Pose]) -> Procedure[None]:
        """Drive to the first of these goals that gets the robot clear of the cabin."""
        elevator = self._elevators[name]

        def is_clear(pose: Pose) -> bool:
            return elevator.is_clear_of(cabin, pose, self._size) and not self._driver.may_overrun

        def why_stay() -> str:
            if elevator.holds(cabin, self._pose) and self._sessions.is_shut_at(name, self._floor):
                self._may_have_moved = True
                return "its doors are not known to be open"
            # Outside already, it must not keep the elevator for as long as Nav2 is down.
            is_down = is_clear(self._pose) and not self._driver.is_ready
            return self._driver.not_ready if is_down else ""

        for goal in goals:
            try:
                return (yield from self._driver.reach(goal, is_clear, why_stay))
            except TaskError as error:
                if is_clear(self._pose):
                    return None
                reason = str(error)
        raise TaskError(f"it cannot get out of the elevator: {reason}")
