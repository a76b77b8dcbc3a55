"""When a robot was last heard, and whether it is silent or lost."""

from __future__ import annotations

import math

from amr_scheduler.fleet.settings import FleetSettings


class Contact:
    def __init__(self, settings: FleetSettings, *, is_lost: bool = False) -> None:
        self.heard = -math.inf
        self.is_lost = is_lost
        self._settings = settings
        self._listening_since = -math.inf

    @property
    def has_reported(self) -> bool:
        """Since the scheduler started."""
        return self.heard > -math.inf

    @property
    def load_until(self) -> float | None:
        """The end of the lease that its last status has earned."""
        return self.heard + self._settings.lease if self.has_reported else None

    def is_silent(self, now: float) -> bool:
        return now - self.heard > self._settings.lease

    def start_listening(self, now: float) -> None:
        """Silence from before this counts for nothing."""
        self._listening_since = now

    def hear(self, stamp: float | None, now: float) -> None:
        # A status that was long on its way is not fresh, and renews no lease.
        self.heard = min(now, max(self.heard, stamp or now))

    def review(self, now: float, *, has_work: bool) -> bool:
        """Decide anew whether it is lost, and tell whether that has changed."""
        was_lost, timeout = self.is_lost, self._settings.robot_timeout
        if was_lost:
            self.is_lost = now - self.heard >= timeout
        else:
            self.is_lost = has_work and now - max(self.heard, self._listening_since) >= timeout
        return self.is_lost != was_lost
