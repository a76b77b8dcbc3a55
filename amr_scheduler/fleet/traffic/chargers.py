"""Whose turn it is at each charger that robots share. The reservations then let it on."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from amr_scheduler.hospital.site import Waypoint

LEAD = 0.25
"""With this much more charge than a robot that must charge, the one at the charger makes way."""
AVOID_SECONDS = 600.0
REST = 60.0
"""Seconds after a robot's turn in which it gets no other.

A turn changes the robot's plan and its state, and so may end its own cause, again and again.
"""


class Outlet(NamedTuple):
    at: Waypoint
    charger: str = ""
    """Its name among the site's chargers; empty for a place that a robot names as its own."""


class Want(NamedTuple):
    robot: str
    outlets: Sequence[Outlet]
    """Those that it can use, the nearest first."""
    must: bool
    """Otherwise it is idle, and only tops up."""
    charge: float


class Chargers:
    def __init__(self) -> None:
        self._turns: dict[str, Outlet] = {}
        self._rests_until: dict[str, float] = {}
        self._failures: dict[str, tuple[str, float]] = {}

    def turn_of(self, robot: str) -> Outlet | None:
        return self._turns.get(robot)

    def restore(self, robot: str, outlet: Outlet) -> None:
        self._turns[robot] = outlet

    def avoid(self, charger: str, reason: str, now: float) -> None:
        self._failures[charger] = reason, now + AVOID_SECONDS

    def trouble_with(self, charger: str, now: float) -> str | None:
        reason, until = self._failures.get(charger, ("", now))
        return f"{reason}; check it" if now < until else None

    def assign(self, wants: Sequence[Want], standing: Mapping[Outlet, str], now: float) -> set[str]:
        """Return the robots whose turn has begun or ended. ``standing`` is who is at each now."""
        before = self._turns
        holders = {before[w.robot]: w for w in wants if before.get(w.robot) in w.outlets}
        served = {want.robot for want in holders.values()}
        awaited: set[Outlet] = set()
        for want in sorted(wants, key=lambda want: (not want.must, want.charge)):
            if want.robot in served or now < self._rests_until.get(want.robot, now):
                continue
            free = [o for o in want.outlets if o not in holders and o not in awaited]
            if usable := [o for o in free if standing.get(o, want.robot) == want.robot]:
                holders[next((o for o in usable if o in standing), usable[0])] = want
                continue
            givers = (o for o in want.outlets if o in holders and _makes_way(holders[o], want))
            # It gets the outlet once the robot that is on it has left.
            if outlet := next(iter(free), None) or max(
                givers, key=lambda o: holders[o].charge, default=None
            ):
                holders.pop(outlet, None)
                awaited.add(outlet)
        self._turns = {want.robot: outlet for outlet, want in holders.items()}
        self._rests_until |= dict.fromkeys(before.keys() - self._turns.keys(), now + REST)
        return {robot for robot, _ in before.items() ^ self._turns.items()}


def _makes_way(holder: Want, other: Want) -> bool:
    return other.must and (not holder.must or holder.charge >= other.charge + LEAD)
