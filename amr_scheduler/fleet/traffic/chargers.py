"""Whose turn it is at each charger away from a home. There, each robot has its own bay."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from amr_scheduler.hospital.site import Waypoint

LEAD = 0.25
"""With this much more charge than a robot that must charge, the one at the charger makes way."""


class Want(NamedTuple):
    robot: str
    charger: Waypoint
    must: bool
    """Otherwise it is idle, and only tops up."""
    charge: float


class Chargers:
    def __init__(self) -> None:
        self._holders: dict[Waypoint, str] = {}

    def holder(self, charger: Waypoint) -> str:
        return self._holders.get(charger, "")

    def assign(self, wants: Sequence[Want], standing: dict[Waypoint, str]) -> set[str]:
        """Return the robots whose turn has begun or ended. ``standing`` is who is at each now."""
        before, self._holders = self._holders, {}
        for charger in {want.charger for want in wants}:
            own = [want for want in wants if want.charger == charger]
            first = min(own, key=lambda want: (not want.must, want.charge))
            holder = next((want for want in own if want.robot == before.get(charger)), None)
            if holder and not _makes_way(holder, first):
                self._holders[charger] = holder.robot
            elif not holder and standing.get(charger, first.robot) == first.robot:
                self._holders[charger] = first.robot
        return set(before.values()) ^ set(self._holders.values())


def _makes_way(holder: Want, first: Want) -> bool:
    return first.must and (not holder.must or holder.charge >= first.charge + LEAD)
