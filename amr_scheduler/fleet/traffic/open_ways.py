"""The ways through the building as it is now: without what is closed, at the learned times."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from amr_scheduler.fleet.learning.learner import Learner
from amr_scheduler.fleet.traffic.closures import Closures
from amr_scheduler.hospital.passages import door_key, passage_keys
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.protocol import DOORS, ZONES


class OpenWays:
    def __init__(self, intact: Travel, learner: Learner, silence: float) -> None:
        self.site = intact.site
        self.intact = intact
        """With nothing closed, and the site file's times."""
        self.travel = intact
        self.closures = Closures(intact, silence)
        self.is_on_fire = False
        self._learner = learner
        self._ranges: dict[tuple[frozenset[str], Waypoint], frozenset[Waypoint]] = {}

    def refresh(self, now: float) -> bool:
        """Bring ``travel`` up to date, and tell whether something has closed or opened."""
        has_changed, site = self.closures.refresh(now), self._learner.new_times(now)
        if has_changed or site:
            closed = self.closures.unused
            self.travel = Travel(site or self.travel.site, closed, self.intact.floor_plans)
        if has_changed:
            self._ranges.clear()
        return has_changed

    def may_stop_at(self, at: Waypoint, travel: Travel | None = None) -> bool:
        return at in (travel or self.travel).reachable and at.name not in self.closures.places

    def barred_to(self, abilities: Collection[str]) -> frozenset[str]:
        """Return the passages that an executor with only these abilities must keep out of."""
        if ZONES not in abilities:
            return frozenset(passage_keys(self.site))
        return frozenset(() if DOORS in abilities else map(door_key, self.site.doors))

    def range_of(self, abilities: Collection[str], home: Waypoint) -> frozenset[Waypoint] | None:
        """Return waypoints between which no way leads through those. None stands for all."""
        if not (barred := self.barred_to(abilities)):
            return None
        if (barred, home) not in self._ranges:
            own = Travel(self.travel.site, self.closures.unused | barred, self.intact.floor_plans)
            # Places first: leaving out a junction costs nothing.
            near = sorted(
                own.based_at(home).reachable,
                key=lambda at: (at != home, at.name not in self.site.places, at),
            )
            is_same = np.abs(own.legs(near) - self.travel.legs(near))[..., :2].sum(axis=2) < 1e-6
            chosen: list[int] = []
            for index in range(len(near)):
                if is_same[index, chosen].all() and is_same[chosen, index].all():
                    chosen.append(index)
            self._ranges[barred, home] = frozenset(near[index] for index in chosen)
        return self._ranges[barred, home]
