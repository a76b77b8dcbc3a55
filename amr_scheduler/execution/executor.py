"""Follows one robot's task sequence. Call ``step`` after every event, and again by ``wake``."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from amr_scheduler.execution.agenda import STAMP_STEP, Agenda
from amr_scheduler.execution.clock import Clock
from amr_scheduler.execution.driving.doors import DoorError
from amr_scheduler.execution.handling import Handler
from amr_scheduler.execution.journal import Checkpoint, ExecutorJournal
from amr_scheduler.execution.locating import Fix, Locator
from amr_scheduler.execution.moving import Mover
from amr_scheduler.execution.overseeing import Overseer
from amr_scheduler.execution.ports import (
    HANDLING_DISTANCE,
    Doors,
    Elevators,
    Navigation,
    as_vehicle,
    name_of,
)
from amr_scheduler.execution.riding import Rider, Turn
from amr_scheduler.execution.sessions import Sessions
from amr_scheduler.execution.settings import Settings
from amr_scheduler.execution.waiting import Procedure, TaskError, Waiter
from amr_scheduler.hospital.floor_plan import FloorPlans
from amr_scheduler.hospital.passages import door_key
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import (
    DOCKS,
    DOORS,
    PICKUPS,
    ZONES,
    ElevatorPhase,
    RobotState,
    RobotStatus,
    Task,
    TaskKind,
    TaskOutcome,
    TaskSequence,
)
from amr_scheduler.storage import JournalError

FIRE = "the fire alarm is on"


@dataclass
class _Running:
    task: Task
    started: float
    began_at: Fix
    procedure: Procedure[None]


class Executor:
    def __init__(
        self,
        site: Site,
        name: str,
        floor: str,
        navigation: Navigation,
        elevators: Elevators,
        settings: Settings,
        session: str,
        journal: ExecutorJournal | None = None,
        handling_time: Callable[[Task], float] = lambda task: task.duration,
        floor_plans: FloorPlans | None = None,
        doors: Doors | None = None,
    ) -> None:
        """``floor`` is where it starts, unless its journal knows better.

        ``floor_plans`` saves making them again.
        """
        self.name = name
        self.wake = -math.inf
        self._site, self._navigation, self._settings = site, navigation, settings
        self._waiter = waiter = Waiter(settings)
        self._sessions = Sessions(elevators, session, settings)
        self._locator = Locator(navigation, waiter, floor)
        self._mover = Mover(
            site, name, navigation, doors, session, self._locator, waiter, floor_plans
        )
        self._driver = self._mover.driver
        self._is_on_fire = False
        self._rider = Rider(
            site.elevators,
            site.robots[name].size,
            self._sessions,
            self._driver,
            self._locator,
            waiter,
            lambda: self._is_on_fire,
        )
        self._agenda, self._clock = Agenda(), Clock()
        self._vehicle = vehicle = as_vehicle(navigation)
        self._overseer = vehicle and Overseer(site, vehicle, self._locator, self._rider)
        self._handler = Handler(
            site.depot, self._agenda, waiter, handling_time, vehicle, lambda: self._is_on_fire
        )
        self._on_board = self._handler.on_board
        self._running: _Running | None = None
        self._rest_until = -math.inf
        self._waits_for = ""
        self._told = RobotStatus(name, stamp=-math.inf)
        self._told_at = -math.inf
        self._told_landmarks: object = None
        self._first_stamp = math.inf
        self._journal, self._journal_fault = journal, ""
        self._saved: object = None
        if journal and (checkpoint := journal.read()):
            self._restore(checkpoint.fitted_to(site))

    @property
    def uses_elevator(self) -> bool:
        return self._rider.phase != ElevatorPhase.NONE or bool(self._sessions.requests)

    def receive(self, sequence: TaskSequence) -> None:
        self._agenda.receive(sequence)
        # What an earlier run was granted may have gone to another robot since.
        if (sequence.status_stamp or math.inf) + STAMP_STEP / 2 >= self._first_stamp:
            before = self._mover.clearance.grant
            self._mover.clearance.receive(sequence)
            after = self._mover.clearance.grant
            if after and after.fire != bool(before and before.fire):
                self.set_fire(after.fire)
            if after and not before:
                self._mover.doors.close(self._doors_in(after.reserved))

    def set_fire(self, is_on: bool) -> None:
        """The newest word counts, whether it is the building's or the scheduler's."""
        self._is_on_fire = is_on

    def confirm(self, request: str, steady: float) -> list[str]:
        """Take a person's word for one item, or with '' for all. Return the items confirmed."""
        return self._handler.confirm(request, self._clock.time(steady))

    def step(self, steady: float, wall: float | None = None) -> RobotStatus | None:
        """Get on with the work, and return a status if one is to be published.

        ``steady`` and ``wake`` are on a clock that nobody sets. ``wall`` is the time of day, if
        that is another.
        """
        self._waiter.now = now = self._time(steady, steady if wall is None else wall)
        if self._vehicle and self._overseer:
            self._vehicle.advance(steady)
            self._overseer.follow()
        self._locator.step()
        self._rider.release_forgotten()
        wake = None
        while wake is None:
            self._catch_up()
            wake = self._resume(self._running, now) if self._running else self._begin_next(now)
        if not self._running and self._rider.cabin is None:
            is_in_contact = self._has_lease(self._agenda.newest, now)
            aside = self._mover.stand_aside(
                is_on_fire=self._is_on_fire, is_in_contact=is_in_contact
            )
            wake = min(wake, aside)
        wake = min(wake, self._mover.step())
        # Again, because a ride may have reached its floor.
        wake = min(wake, self._locator.step())
        # The journal comes first: no elevator may move a robot without its knowing.
        wake = min(wake, self._sessions.step(now, may_hold=self._save()))
        status = self._report(now)
        self.wake = self._clock.steady(min(wake, self._told_at + self._status_period))
        if self._vehicle:
            is_at_work = bool(self._running and self._running.task.kind != TaskKind.CHARGE)
            self.wake = min(self.wake, self._vehicle.send(steady, is_at_work=is_at_work))
        return status

    def _time(self, steady: float, wall: float) -> float:
        is_busy = self._running or self._agenda.outcomes or self.uses_elevator
        if self._clock.set(steady, wall, is_idle=not is_busy and self._locator.is_located):
            self._told, self._rest_until = replace(self._told, stamp=-math.inf), -math.inf
            self._first_stamp, self._told_at = math.inf, -math.inf
        return self._clock.time(steady)

    def _restore(self, checkpoint: Checkpoint) -> None:
        self._locator.fix, self._rider.cabin = checkpoint.fix, checkpoint.cabin
        self._on_board.update(dict.fromkeys(checkpoint.on_board))
        self._agenda.resume(checkpoint.sequence, checkpoint.outcomes)
        self._sessions.resume(checkpoint.sessions)
        self._mover.doors.close(checkpoint.doors)
        self._mover.docking.may_be_docked = checkpoint.docked
        if checkpoint.task:
            self._begin(checkpoint.task, checkpoint.started)
            # A ride that had not been boarded starts again, in the queue.
            if checkpoint.task.elevator and not checkpoint.cabin:
                self._sessions.release(checkpoint.task.elevator)

    def _save(self) -> bool:
        if self._journal is None:
            return True
        running = self._running
        checkpoint = Checkpoint(
            fix=self._locator.fix,
            on_board=tuple(self._on_board),
            sequence=self._agenda.followed,
            outcomes=self._agenda.outcomes,
            task=running.task if running else None,
            started=running.started if running else 0.0,
            cabin=self._rider.cabin,
            sessions=self._sessions.requests,
            doors=self._mover.doors.unclosed,
            docked=self._mover.docking.may_be_docked,
        )
        try:
            if checkpoint.facts != self._saved:
                self._journal.write(checkpoint)
        except JournalError as error:
            self._journal_fault = str(error)
            return False
        self._saved, self._journal_fault = checkpoint.facts, ""
        return True

    def _begin(self, task: Task, now: float) -> None:
        self._agenda.begin(task)
        self._mover.stop_standing_aside()
        self._running = _Running(task, now, self._locator.fix, self._carry_out(task, now))

    def _catch_up(self) -> None:
        running = self._running
        is_inside = self._rider.cabin is not None
        self._agenda.catch_up(
            running.task.id if running and (running.task.requests or is_inside) else ""
        )
        if running and not self._agenda.is_begun(running.task):
            running.procedure.close()
            self._running = None
        for name in self._agenda.newest.taken_off if self._agenda.newest else ():
            self._on_board.pop(name, None)

    def _resume(self, running: _Running, now: float) -> float | None:
        """Return when to go on, or None if the task has ended."""
        task, reason, is_skipped, door = running.task, "", False, ""
        try:
            if cause := self._why_interrupted(running):
                if self._rider.cabin:
                    self._rider.abandon()
                running.procedure.close()
                raise TaskError(cause, is_skipped=True)
            return next(running.procedure)
        except StopIteration:
            pass
        except TaskError as error:
            reason, is_skipped = str(error), error.is_skipped or self._is_on_fire
            door = error.door if isinstance(error, DoorError) else ""
            # Time for the scheduler to say what should follow.
            self._rest_until = now + self._settings.retry_delay
        items = task.requests if reason else self._handler.handled(task)
        self._agenda.finish(
            TaskOutcome(task.id, items, not reason, running.started, now, reason, is_skipped, door)
        )
        self._running = None
        return None

    def _why_interrupted(self, running: _Running) -> str:
        if self._handler.is_left_to_vehicle(running.task):
            return ""
        is_docked = running.task.kind == TaskKind.CHARGE and self._mover.docking.may_be_docked
        if self._is_on_fire and self._rider.cabin is None and not is_docked:
            return FIRE
        return self._overseer.why_gone(running.task, running.began_at) if self._overseer else ""

    def _begin_next(self, now: float) -> float | None:
        """Return when to look again, or None if a task has been begun or skipped."""
        task, self._waits_for = next(self._agenda.to_do(), None), ""
        if task is None or self._fault or self._is_on_fire or not self._driver.is_ready:
            return math.inf
        if now < self._rest_until:
            return self._rest_until
        if reason := self._why_impossible(task, now):
            # The scheduler's answer could be as impossible, and must not come back at once.
            if not self._is_withdrawn(task):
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
        self._begin(task, now)
        return None

    def _is_withdrawn(self, task: Task) -> bool:
        newest = self._agenda.newest
        return bool(newest and set(newest.withdrawn).intersection(task.requests))

    def _why_impossible(self, task: Task, now: float) -> str | None:
        if task.kind == TaskKind.LOAD:
            if self._on_board.keys() & task.requests:
                return "an item is on board already"
            # The load was planned for a robot without them, and may not fit or belong beside them.
            if any(self._on_board.keys() & outcome.requests for outcome in self._failed_hand_overs):
                return "an item that should have been handed over is still on board"
            # A robot out of contact must not keep what it carries waiting behind a load.
            if self._on_board and not self._has_lease(self._agenda.followed, now):
                return "the lease has run out"
        if task.hands_over and not self._on_board.keys() >= set(task.requests):
            return "the item is not on board"
        floor = task.from_floor if task.kind == TaskKind.ELEVATOR else task.floor
        fix = self._locator.fix
        if floor != fix.floor:
            return f"the robot is on floor {fix.floor}, not {floor}"
        if task.requests and fix.pose and fix.pose.distance_to(task.pose) > HANDLING_DISTANCE:
            return f"the robot is not at {task.place}"
        return None

    @property
    def _failed_hand_overs(self) -> list[TaskOutcome]:
        """Those of which the followed sequence knows nothing."""
        tasks = self._agenda.followed.tasks if self._agenda.followed else []
        hand_overs = {task.id for task in tasks if task.hands_over}
        return [o for o in self._agenda.outcomes if o.task in hand_overs and not o.success]

    def _carry_out(self, task: Task, started: float) -> Procedure[None]:
        if task.kind == TaskKind.NAVIGATE:
            return self._mover.drive(task, lambda: self._turn("") != Turn.OUT_OF_CONTACT)
        if task.kind == TaskKind.ELEVATOR:
            return self._rider.ride(task, lambda: self._turn(task.elevator))
        return self._handle(task, started)

    def _handle(self, task: Task, started: float) -> Procedure[None]:
        if task.dock or (self._vehicle and task.kind == TaskKind.CHARGE):
            yield from self._mover.docking.dock(task.dock or task.place)
        yield from self._handler.handle(task, started)

    def _doors_in(self, keys: tuple[str, ...]) -> list[str]:
        return [name for name in self._site.doors if door_key(name) in keys]

    @property
    def _abilities(self) -> tuple[str, ...]:
        able = {DOORS: self._mover.doors.is_able, DOCKS: self._navigation.can_dock}
        return PICKUPS, ZONES, *(name for name, is_able in able.items() if is_able)

    def _turn(self, elevator: str) -> Turn:
        newest = self._agenda.newest
        if newest is None or not self._has_lease(newest, self._waiter.now):
            # The way on from the cabin may lead through a zone or a door.
            is_strict = bool(elevator and (self._site.zones or self._site.doors))
            if not is_strict:
                return Turn.OUT_OF_CONTACT
            grant = self._mover.clearance.grant
            is_held = newest and grant and newest.elevator_grant == elevator
            return Turn.GRANTED if is_held else Turn.NOT_YET
        return Turn.GRANTED if newest.elevator_grant == elevator else Turn.NOT_YET

    def _has_lease(self, sequence: TaskSequence | None, now: float) -> bool:
        if sequence is None or sequence.load_until is None:
            return False
        # One that answers a status from the future was given before the clock was set back.
        answers = sequence.status_stamp or now
        return answers - self._settings.status_period <= now <= sequence.load_until

    def _report(self, now: float) -> RobotStatus | None:
        fix, told = self._locator.fix, self._told
        (state, detail), grant = self._state(), self._mover.clearance.grant
        status = RobotStatus(
            name=self.name,
            stamp=told.stamp,
            floor=fix.floor,
            pose=told.pose,
            battery=told.battery,
            state=state,
            revision=self._agenda.followed.revision if self._agenda.followed else 0,
            task=self._running.task.id if self._running else "",
            elevator_phase=self._rider.phase,
            on_board=tuple(self._on_board),
            outcomes=self._agenda.outcomes,
            detail=detail,
            held_up=self._driver.held_up,
            abilities=self._abilities,
            grant=grant.number if grant and not self._needs_old_grant else told.grant,
            waits_for=self._driver.waits_for if self._running else "",
            warning=self._handler.doubt or (self._vehicle.warning if self._vehicle else ""),
        )
        last, is_due = told.stamp or 0.0, now >= self._told_at + self._status_period
        is_out = self._vehicle and not self._vehicle.is_in_contact
        if is_out and last > -math.inf and status.on_board == told.on_board:
            # With its old stamp it renews no lease, so the robot falls silent and is then lost.
            self._told = replace(told, state=state, detail=detail, warning=status.warning)
            if self._told == told and not is_due:
                return None
            self._told_at = now
            return self._told
        if status == told and self._mover.landmarks == self._told_landmarks and not is_due:
            return None
        self._told_at = stamp = max(now, last + STAMP_STEP)
        self._told_landmarks, self._first_stamp = (
            self._mover.landmarks,
            min(self._first_stamp, stamp),
        )
        self._agenda.note_status(stamp)
        pose, battery = fix.pose or Pose(), self._navigation.battery
        self._told = replace(status, stamp=stamp, pose=pose, battery=battery)
        return self._told

    @property
    def _status_period(self) -> float:
        settings = self._settings
        return max(settings.status_period, 0.0 if self._running else settings.idle_period)

    @property
    def _needs_old_grant(self) -> bool:
        """The next robot must not have a door that is not told to close, nor a vehicle's base."""
        is_released = self._driver.may_overrun or (self._vehicle and self._vehicle.has_stand_ahead)
        return bool(self._mover.doors.is_closing or is_released)

    @property
    def _fault(self) -> str:
        own = self._journal_fault or self._rider.fault or self._waiter.fault
        return own or (self._vehicle.fault if self._vehicle else "")

    def _state(self) -> tuple[RobotState, str]:
        if self._fault:
            return RobotState.FAULT, self._fault
        # As part of every ride, that is no reason to take its work from it.
        is_arriving = self._vehicle and self._rider.cabin and self._vehicle.is_being_told
        why_not_ready = None if is_arriving else self._navigation.why_not_ready()
        if reason := FIRE if self._is_on_fire else why_not_ready:
            return RobotState.NOT_READY, reason
        if not self._locator.is_located and self._rider.cabin is None:
            return RobotState.NOT_READY, f"giving {name_of(self._navigation)} its map and pose"
        if self._running and self._driver.is_rejected:
            return RobotState.NOT_READY, "Nav2 rejects goals; it is not active"
        if self._running and self._running.task.kind == TaskKind.CHARGE:
            return RobotState.CHARGING, ""
        return (
            RobotState.WORKING if self._running or self._on_board else RobotState.IDLE,
            self._waits_for or self._handler.waits_for or self._driver.held_up,
        )
