"""The ways through the building as it is now: without closed elevators, at the learned times."""

from __future__ import annotations

from amr_scheduler.fleet.learning.learner import Learner
from amr_scheduler.fleet.traffic.closures import Closures
from amr_scheduler.hospital.travel import Travel


class OpenWays:
    def __init__(self, intact: Travel, learner: Learner, silence: float) -> None:
        self.site = intact.site
        self.intact = intact
        """With every elevator, and the site file's times."""
        self.travel = intact
        self.closures = Closures(intact, silence)
        self._learner = learner

    def refresh(self, now: float) -> bool:
        """Bring ``travel`` up to date, and tell whether an elevator has closed or opened."""
        has_changed, site = self.closures.refresh(now), self._learner.new_times(now)
        if has_changed or site:
            closed = self.closures.unused
            self.travel = Travel(site or self.travel.site, closed, self.intact.floor_plans)
        return has_changed
