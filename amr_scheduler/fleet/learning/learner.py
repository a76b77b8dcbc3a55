"""Which outcomes are learned from, and when what has been learned is put to use."""

from __future__ import annotations

import math

from amr_scheduler.fleet.learning.times import Estimate, LearnedTimes
from amr_scheduler.hospital.periods import peak_at
from amr_scheduler.hospital.site import Peak, Site, Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.protocol import Task, TaskKind, TaskOutcome

REFRESH_SECONDS, REFRESH_COUNT = 600.0, 50
"""New observations are put to use after this long at the latest, or once there are this many."""


class Learner:
    def __init__(self, intact: Travel, learned: LearnedTimes | None) -> None:
        """With None for ``learned``, the site file's times are used as they are."""
        self.learned = learned
        self.applied = 0
        """How many observations are in use."""
        self._site, self._reachable = intact.site, intact.reachable
        self._refreshed = self._minute = -math.inf
        self._peak: Peak | None = None

    def estimates(self) -> list[Estimate]:
        return self.learned.estimates(self._site) if self.learned else []

    def observe(
        self, task: Task, outcome: TaskOutcome, for_robots: float, for_doors: float
    ) -> None:
        """Take in a task that has succeeded, and the seconds for which it stood."""
        if not self.learned or outcome.started is None or outcome.finished is None:
            return
        # After a restart with another site file, a task may name what is no longer there.
        floors = task.floor, task.from_floor or task.floor
        if {Waypoint(task.place, floor) for floor in floors} <= self._reachable:
            finished = outcome.finished - for_robots - for_doors
            self.learned.observe(self._site, task, outcome.started, finished)
            if task.kind == TaskKind.NAVIGATE:
                self.learned.observe_queue(for_robots)

    def new_times(self, now: float) -> Site | None:
        """Return the site with the learned times, if it is time to put them to use."""
        if not (self.learned and self.learned.count and self._is_time(self.learned.count, now)):
            return None
        self.applied, self._refreshed = self.learned.count, now
        return self.learned.applied_to(self._site, now)

    def _is_time(self, count: int, now: float) -> bool:
        peak = self._peak
        if (minute := now // 60) != self._minute:
            self._minute, self._peak = minute, peak_at(self._site, now)
        new = count - self.applied
        is_overdue = new > 0 and abs(now - self._refreshed) >= REFRESH_SECONDS
        # While there are few observations, each one matters.
        return self._peak != peak or is_overdue or new > min(self.applied / 8, REFRESH_COUNT)
