"""Drives a robot to a pose, whatever becomes of its goals."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from amr_scheduler.execution.driving.base import Base
from amr_scheduler.execution.driving.clearance import Aim, Clearance
from amr_scheduler.execution.driving.guard import Guard
from amr_scheduler.execution.driving.lane import Detour, Lane
from amr_scheduler.execution.driving.progress import Progress
from amr_scheduler.execution.driving.ways import Ways
from amr_scheduler.execution.locating import Locator
from amr_scheduler.execution.ports import Navigation, Reply, as_vehicle, name_of
from amr_scheduler.execution.waiting import Procedure, TaskError, Waiter
from amr_scheduler.hospital.pose import Pose

STALL_SECONDS = 15.0
"""Without progress for this long, a goal is cancelled. It doubles, so that Nav2 can recover."""
NEAR_STALL_SECONDS = 5.0
"""The same near the goal, where it is just enough to turn round."""
DETOUR_METRES = 4.0
"""With each fruitless attempt, this much more of the lane is left to Nav2."""
_SHORT_HOP = 1.0


class _Errand(NamedTuple):
    goal: Pose
    is_near: Callable[[Pose], bool]
    has_arrived: Callable[[Reply], Procedure[bool]]
    patience: float
    """Seconds without progress after which it may fail."""
    keeps_lane: bool
    why_stop: Callable[[], str] = lambda: ""
    next_goal: Callable[[], Pose | None] | None = None
    """Where the robot is to go as things stand."""


class _Outdated(Exception):  # noqa: N818
    """An errand's goal is no longer the one."""


class Driver:
    def __init__(
        self,
        navigation: Navigation,
        locator: Locator,
        ways: Ways,
        waiter: Waiter,
        clearance: Clearance,
    ) -> None:
        self.is_rejected = False
        """Nav2 did not take the last goal."""
        self.held_up = ""
        """Why the robot has not been getting anywhere."""
        self._navigation, self._locator, self._waiter = navigation, locator, waiter
        self.waits_for = ""
        """What it stands and waits for, in the middle of a drive."""
        self._ways, self._clearance = ways, clearance
        self._name, self._vehicle = name_of(navigation), as_vehicle(navigation)
        self.not_ready = f"{self._name} is not ready"
        keeps_side = waiter.settings.follow_lanes
        self._base = self._vehicle and Base(self._vehicle, ways, keeps_side=keeps_side)
        self._reply = Reply(True)
        self._guard: Guard | None = None
        self._is_taken_over = False
        """The last goal runs on, for the next to take over from."""

    @property
    def metres_unwatched(self) -> float | None:
        """How far the robot may go before it must be looked at again; None if it has no goal."""
        if self._reply.is_settled:
            return None
        return self._guard.metres_unwatched if self._guard else math.inf

    @property
    def is_ready(self) -> bool:
        return self._locator.is_located and self._navigation.why_not_ready() is None

    @property
    def may_overrun(self) -> bool:
        """A vehicle may still drive a way that has been cancelled."""
        return bool(self._vehicle and self._vehicle.may_overrun)

    def drive(self, aim: Callable[[], Aim], destination: Pose | None = None) -> Procedure[None]:
        """Follow the planned way as far as ``aim`` says, until that is the end."""
        # That Nav2 rejected an earlier task says nothing about this one.
        reached, self.is_rejected = None, False
        try:
            while True:
                goal, waits_for = now = aim()
                is_there = goal is None or goal == reached
                if not is_there and goal and waits_for and not self._is_taken_over:
                    is_there = self._pose.distance_to(goal) < self._waiter.settings.pose_tolerance
                if goal and not is_there:
                    if self._base:
                        self._base.destination = destination if waits_for else None
                    with suppress(_Outdated):
                        reached = None
                        yield from self._follow(goal, lambda: aim().pose)
                        reached = goal
                elif waits_for:
                    self.waits_for = waits_for
                    self._end_goal()
                    while aim() == now:
                        yield math.inf
                    self.waits_for = ""
                else:
                    return
        finally:
            self.waits_for = ""
            # A vehicle that has a horizon left is not idle.
            self._is_taken_over |= self._vehicle is not None
            self._end_goal()

    def _follow(self, goal: Pose, next_goal: Callable[[], Pose | None]) -> Procedure[None]:
        """Take Nav2's word that the robot has arrived."""
        settings = self._waiter.settings

        def is_near(pose: Pose) -> bool:
            return self._ways.is_near(self._locator.fix.floor, pose, goal)

        def has_arrived(reply: Reply) -> Procedure[bool]:
            yield from ()
            return reply.success or self._pose.distance_to(goal) < settings.near_enough

        keeps_lane = settings.follow_lanes or self._vehicle is not None
        errand = _Errand(goal, is_near, has_arrived, settings.blocked_timeout, keeps_lane)
        yield from self._pursue(errand._replace(next_goal=next_goal))

    def reach(
        self,
        goal: Pose,
        is_there: Callable[[Pose], bool],
        why_stop: Callable[[], str] = lambda: "",
    ) -> Procedure[None]:
        """Pass a door. The pose at rest counts, since a goal can succeed most of a metre short."""
        settings = self._waiter.settings

        def is_near(pose: Pose) -> bool:
            return pose.distance_to(goal) < _SHORT_HOP

        def has_arrived(reply: Reply) -> Procedure[bool]:
            yield from self._locator.come_to_rest()
            # A localiser that cannot be asked can trail the goal's result.
            lag = settings.retry_delay if reply.success else 0.0
            return (yield from self._waiter.until(lambda: is_there(self._pose), lag))

        yield from self._pursue(
            _Errand(goal, is_near, has_arrived, settings.reply_timeout, False, why_stop)
        )

    def halt(self) -> Procedure[None]:
        """Wait for a cancelled goal to end. Nav2 would abort a new goal along with it."""
        reply, settings = self._reply, self._waiter.settings
        yield from self._waiter.until(lambda: reply.is_settled, settings.retry_delay)
        reply.settle(False)

    @property
    def _pose(self) -> Pose:
        return self._locator.fix.pose or Pose()

    def _end_goal(self) -> None:
        if self._is_taken_over:
            self._is_taken_over = False
            self._navigation.cancel()

    def _pursue(self, errand: _Errand) -> Procedure[None]:
        try:
            yield from self._attempts(errand)
        finally:
            self.held_up = ""

    def _attempts(self, errand: _Errand) -> Procedure[None]:
        waiter, settings, closed = self._waiter, self._waiter.settings, self._ways.closed

        def why_stop() -> str:
            # A closure can change the way to the same goal, and a vehicle has the old one.
            is_rerouted = self._vehicle and self._ways.closed != closed
            if errand.next_goal and (errand.next_goal() != errand.goal or is_rerouted):
                raise _Outdated
            return errand.why_stop()

        progress = Progress(errand.goal, errand.is_near, self._pose, waiter.now)
        fruitless, detour = 0, None
        while True:
            if not self._is_taken_over:
                yield from self.halt()
            yield from waiter.until(lambda: self.is_ready or why_stop())
            if reason := why_stop():
                raise TaskError(reason)
            before = progress.since
            lane = self._lane(errand, detour)
            if self._vehicle and errand.keeps_lane and lane is None:
                raise TaskError("no way leads there from where the vehicle is")
            reply = yield from self._attempt(
                errand._replace(why_stop=why_stop), lane, progress, fruitless
            )
            self.is_rejected = reply.rejected
            if not self.is_ready or reply.rejected or why_stop():
                # A Nav2 that is not running says nothing about the way.
                yield from waiter.until(why_stop, settings.retry_delay if reply.rejected else 0.0)
                yield from waiter.until(lambda: self.is_ready or why_stop())
                progress.since = waiter.now
                continue
            yield from self.halt()
            if (yield from errand.has_arrived(reply)):
                return
            if progress.since > before:
                fruitless = 0
                continue
            fruitless += 1
            reason = f"{self._name} stopped short of the goal" if reply.success else reply.reason
            if fruitless >= settings.attempts and waiter.now - progress.since >= errand.patience:
                raise TaskError(reason)
            if waiter.now - progress.since >= STALL_SECONDS:
                self.held_up = reason
            detour = Detour(self._pose, DETOUR_METRES * fruitless)
            yield from waiter.until(why_stop, settings.retry_delay)

    def _lane(self, errand: _Errand, detour: Detour | None) -> Lane | None:
        if not errand.keeps_lane:
            return None
        if self._base:
            return self._base.lane(self._locator.fix.floor, self._pose, errand.goal)
        return self._ways.lane(self._locator.fix.floor, self._pose, errand.goal, detour)

    def _attempt(
        self, errand: _Errand, lane: Lane | None, progress: Progress, fruitless: int
    ) -> Procedure[Reply]:
        waiter, settings = self._waiter, self._waiter.settings
        began = waiter.now
        progress.resume(self._pose)

        def has_stalled() -> bool:
            progress.note(self._pose, waiter.now)
            if progress.since > began:
                self.held_up, self.is_rejected = "", False
            limit = (
                NEAR_STALL_SECONDS if progress.is_near else STALL_SECONDS * 2 ** min(fruitless, 2)
            )
            # Poses can be a status period apart, and that much late.
            limit += 2 * settings.status_period
            return progress.is_circling or waiter.now - max(began, progress.since) >= limit

        plan, trespass = self._ways.plan(self._locator.fix.floor), ""
        is_guarded = plan and errand.next_goal and (plan.passages or plan.has_one_way)
        self._guard = guard = (
            Guard(plan, self._clearance, self._pose, self._name, lane)
            if plan and is_guarded
            else None
        )

        def has_ended() -> object:
            nonlocal trespass
            if has_stalled() or reply.is_settled or not self.is_ready or errand.why_stop():
                return True
            trespass = guard.why_stop(self._pose) if guard else ""
            return trespass

        self._reply = reply = self._navigation.go_to(errand.goal, lane)
        self._is_taken_over = False
        try:
            yield from waiter.until(has_ended)
            if reply.is_settled:
                return reply
            if trespass and guard:
                # Or each attempt would take it a little further in.
                self._navigation.cancel()
                yield from self.halt()
                self._reply = back = self._navigation.go_to(guard.safe)
                yield from waiter.until(lambda: back.is_settled, STALL_SECONDS)
                return Reply(False, trespass)
            if self._base and lane and has_stalled():
                self._base.note_stall()
            if self._vehicle and self._vehicle.hindrance:
                return Reply(False, self._vehicle.hindrance)
            if progress.is_near:
                return Reply(False, "something stands at the goal")
            return Reply(False, "the robot does not get on; it is wedged, or its way is blocked")
        except _Outdated:
            # Cancelling would stop the robot, and Nav2 would abort the next goal along with it.
            self._is_taken_over = True
            raise
        finally:
            if not (reply.success or self._is_taken_over):
                self._navigation.cancel()
