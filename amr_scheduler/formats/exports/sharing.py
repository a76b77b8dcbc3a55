"""Who holds what and who waits for whom, as ``status``, the dashboard and RViz all tell it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from amr_scheduler.fleet.alerts import Check, Level
from amr_scheduler.protocol import TaskSequence

_SPOT = "spot "


class Sharing:
    """What is reserved is known by its key, such as ``zone link``."""

    def __init__(
        self,
        sequences: Iterable[TaskSequence],
        checks: Iterable[Check] = (),
        closed: Iterable[str] = (),
    ) -> None:
        """``closed`` is the scheduler's word. Grants tell only of zones and doors."""
        self._grants = grants = {s.robot: s.grant for s in sequences if s.grant}
        # A scheduler that has heard no robot yet has given no grant.
        self.fire = any(grant.fire for grant in grants.values()) or any(
            check.subject == "fire alarm" and check.level != Level.OK for check in checks
        )
        self.closed = sorted({*closed, *(key for grant in grants.values() for key in grant.closed)})

    def holders(self, key: str) -> list[str]:
        return [robot for robot, grant in self._grants.items() if key in grant.reserved]

    def waiters(self, key: str) -> list[str]:
        return [robot for robot, grant in self._grants.items() if grant.waits_for == key]

    def ahead_of(self, robot: str) -> tuple[str, ...]:
        return self._grants[robot].behind if robot in self._grants else ()

    def holding(self, robot: str) -> str:
        """Say what it holds, if anything. Every robot has a spot, so those are no news."""
        grant = self._grants.get(robot)
        keys = [key for key in grant.reserved if not key.startswith(_SPOT)] if grant else []
        return f"holds {', '.join(keys)}" if keys else ""

    def waiting(self, robot: str) -> str:
        """Say what it waits for, if anything."""
        grant = self._grants.get(robot)
        if grant is None or not grant.waits_for:
            return ""
        what = "a spot" if grant.waits_for.startswith(_SPOT) else grant.waits_for
        return f"waits for {what}" + (f", behind {', '.join(grant.behind)}" if grant.behind else "")

    def about(self, robot: str) -> str:
        return "; ".join(filter(None, (self.holding(robot), self.waiting(robot))))

    @property
    def robots(self) -> list[str]:
        """Those about which there is something to say."""
        return [robot for robot in self._grants if self.about(robot)]

    def entries(self) -> dict[str, Any]:
        """Return the keys that ``status --json`` and the dashboard's state share."""
        return {
            "grants": [
                {
                    "robot": robot,
                    "reserved": list(grant.reserved),
                    "waits_for": grant.waits_for,
                    "behind": list(grant.behind),
                }
                for robot, grant in self._grants.items()
            ],
            "closed": self.closed,
            "fire_alarm": self.fire,
        }
