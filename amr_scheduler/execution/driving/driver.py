"""Drives a robot to a pose, whatever becomes of its goals."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from amr_scheduler.execution.driving.lane import Detour, Lane
from amr_scheduler.execution.driving.progress import Progress
from amr_scheduler.execution.driving.ways import Ways
from amr_scheduler.execution.locating import Locator
from amr_scheduler.execution.ports import Navigation, Reply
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


class Driver:
    def __init__(
        self, navigation: Navigation, locator: Locator, ways: Ways, waiter: Waiter
    ) -> None:
        self.is_rejected = False
        """Nav2 did not take the last goal."""
        self.held_up = ""
        """Why the robot has not been getting anywhere."""
        self._navigation, self._locator, self._waiter = navigation, locator, waiter
        self._ways = ways
        self._reply = Reply(True)

    @property
    def is_ready(self) -> bool:
        return self._locator.is_located and self._navigation.why_not_ready() is None

    def drive(self, goal: Pose) -> Procedure[None]:
        """Follow the planned way, and take Nav2's word that the robot has arrived."""
        settings = self._waiter.settings

        def is_near(pose: Pose) -> bool:
            return self._ways.is_near(self._locator.fix.floor, pose, goal)

        def has_arrived(reply: Reply) -> Procedure[bool]:
            yield from ()
            return reply.success or self._pose.distance_to(goal) < settings.near_enough

        yield from self._pursue(
            _Errand(goal, is_near, has_arrived, settings.blocked_timeout, settings.follow_lanes)
        )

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

    def _pursue(self, errand: _Errand) -> Procedure[None]:
        try:
            yield from self._attempts(errand)
        finally:
            self.held_up = ""

    def _attempts(self, errand: _Errand) -> Procedure[None]:
        waiter, settings, why_stop = self._waiter, self._waiter.settings, errand.why_stop
        progress = Progress(errand.goal, errand.is_near, self._pose, waiter.now)
        fruitless, detour = 0, None
        while True:
            yield from self.halt()
            yield from waiter.until(lambda: self.is_ready or why_stop())
            if reason := why_stop():
                raise TaskError(reason)
            before = progress.since
            lane = self._lane(errand, detour)
            reply = yield from self._attempt(errand, lane, progress, fruitless)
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
            reason = "Nav2 stopped short of the goal" if reply.success else reply.reason
            if fruitless >= settings.attempts and waiter.now - progress.since >= errand.patience:
                raise TaskError(reason)
            if waiter.now - progress.since >= STALL_SECONDS:
                self.held_up = reason
            detour = Detour(self._pose, DETOUR_METRES * fruitless)
            yield from waiter.until(why_stop, settings.retry_delay)

    def _lane(self, errand: _Errand, detour: Detour | None) -> Lane | None:
        if not errand.keeps_lane:
            return None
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
                self.held_up = ""
            limit = (
                NEAR_STALL_SECONDS if progress.is_near else STALL_SECONDS * 2 ** min(fruitless, 2)
            )
            # Poses can be a status period apart, and that much late.
            limit += 2 * settings.status_period
            return progress.is_circling or waiter.now - max(began, progress.since) >= limit

        self._reply = reply = self._navigation.go_to(errand.goal, lane)
        try:
            yield from waiter.until(
                lambda: has_stalled() or reply.is_settled or not self.is_ready or errand.why_stop()
            )
            if reply.is_settled:
                return reply
            if progress.is_near:
                return Reply(False, "something stands at the goal")
            return Reply(False, "the robot does not get on; it is wedged, or its way is blocked")
        finally:
            if not reply.success:
                self._navigation.cancel()
