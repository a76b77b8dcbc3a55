"""Drives a robot to a pose, whatever becomes of its goals."""

from __future__ import annotations

from collections.abc import Callable

from amr_scheduler.execution.locating import Locator
from amr_scheduler.execution.ports import Navigation, Reply
from amr_scheduler.execution.waiting import Procedure, TaskError, Waiter
from amr_scheduler.hospital.pose import Pose


class Driver:
    def __init__(self, navigation: Navigation, locator: Locator, waiter: Waiter) -> None:
        self.is_rejected = False
        """Nav2 did not take the last goal."""
        self._navigation, self._locator, self._waiter = navigation, locator, waiter
        self._reply = Reply(True)

    @property
    def is_ready(self) -> bool:
        return self._locator.is_located and self._navigation.why_not_ready() is None

    def drive(self, goal: Pose, expected: float) -> Procedure[None]:
        """Take Nav2's word that the robot has arrived."""
        near_enough = self._waiter.settings.near_enough

        def has_arrived(reply: Reply) -> Procedure[bool]:
            yield from ()
            return reply.success or self._is(lambda pose: pose.distance_to(goal) < near_enough)

        yield from self._attempts(goal, expected, has_arrived, lambda: "")

    def reach(
        self,
        goal: Pose,
        is_there: Callable[[Pose], bool],
        why_stop: Callable[[], str] = lambda: "",
    ) -> Procedure[None]:
        """Go by the pose alone, since a goal can succeed most of a metre short."""

        def has_arrived(reply: Reply) -> Procedure[bool]:
            # The pose can trail the goal's result.
            lag = self._waiter.settings.retry_delay if reply.success else 0.0
            return (yield from self._waiter.until(lambda: self._is(is_there), lag))

        yield from self._attempts(goal, 0.0, has_arrived, why_stop)

    def halt(self) -> Procedure[None]:
        """Wait for a cancelled goal to end. Nav2 would abort a new goal along with it."""
        reply, settings = self._reply, self._waiter.settings
        yield from self._waiter.until(lambda: reply.is_settled, settings.retry_delay)
        reply.settle(False)

    def _attempts(
        self,
        goal: Pose,
        expected: float,
        has_arrived: Callable[[Reply], Procedure[bool]],
        why_stop: Callable[[], str],
    ) -> Procedure[None]:
        waiter, settings = self._waiter, self._waiter.settings
        failures = 0
        while True:
            yield from self.halt()
            yield from waiter.until(lambda: self.is_ready or why_stop())
            if reason := why_stop():
                raise TaskError(reason)
            reply = yield from self._attempt(goal, expected, why_stop)
            self.is_rejected = reply.rejected
            # A Nav2 that is not running says nothing about the way.
            if self.is_ready and not reply.rejected and not why_stop():
                if (yield from has_arrived(reply)):
                    return
                failures += 1
            if failures >= settings.attempts:
                yield from self.halt()
                raise TaskError("Nav2 stopped short of the goal" if reply.success else reply.reason)
            yield from waiter.until(why_stop, settings.retry_delay)

    def _attempt(
        self, goal: Pose, expected: float, why_stop: Callable[[], str]
    ) -> Procedure[Reply]:
        # Generous: this only ends the wait for a result that will never come.
        timeout = 5 * expected + 4 * self._waiter.settings.reply_timeout
        self._reply = reply = self._navigation.go_to(goal)
        try:
            yield from self._waiter.until(
                lambda: reply.is_settled or not self.is_ready or why_stop(), timeout
            )
            return reply if reply.is_settled else Reply(False, "Nav2 gave no result in time")
        finally:
            if not reply.success:
                self._navigation.cancel()

    def _is(self, condition: Callable[[Pose], bool]) -> bool:
        pose = self._locator.fix.pose
        return pose is not None and condition(pose)
