"""When a robot was last heard, and whether it is silent or lost."""

from __future__ import annotations

import math

from amr_scheduler.fleet.robots.robot_clock import RobotClock
from amr_scheduler.fleet.settings import FleetSettings


class Contact:
    def __init__(self, settings: FleetSettings, *, is_lost: bool = False) -> None:
        self.heard = -math.inf
        self.is_lost = is_lost
        self.clock = RobotClock(settings.robot_timeout)
        self._settings = settings
        self._stamp: float | None = None
        self._listening_since = -math.inf

    @property
    def has_reported(self) -> bool:
        """Since the scheduler started."""
        return self.heard > -math.inf

    @property
    def lease_ends(self) -> float | None:
        """The end of the lease that its last status has earned."""
        return self.heard + self._settings.lease if self.has_reported else None

    @property
    def load_until(self) -> float | None:
        """The same on its own clock, so that a lease is as long whatever that shows."""
        return self.lease_ends if self._stamp is None else self._stamp + self._settings.lease

    def is_silent(self, now: float) -> bool:
        return now - self.heard > self._settings.lease

    def is_overdue(self, now: float) -> bool:
        return now - max(self.heard, self._listening_since) >= self._settings.robot_timeout

    def start_listening(self, now: float) -> None:
        """Silence from before this counts for nothing."""
        self._listening_since = now

    def hear(self, stamp: float | None, now: float) -> bool:
        """Tell whether a status counts: a newer one may have overtaken it."""
        if stamp is not None and not self.clock.admit(stamp, now):
            return False
        if stamp is None or stamp != self._stamp:
            # A status that was long on its way is not fresh.
            sent = now if stamp is None else stamp - self.clock.error
            self.heard, self._stamp = min(now, max(self.heard, sent)), stamp
        return True

    def review(self, now: float, *, has_work: bool) -> bool:
        """Decide anew whether it is lost, and tell whether that has changed."""
        was_lost, timeout = self.is_lost, self._settings.robot_timeout
        if was_lost:
            self.is_lost = now - self.heard >= timeout
        else:
            self.is_lost = has_work and self.is_overdue(now)
        return self.is_lost != was_lost
