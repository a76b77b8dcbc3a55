"""Whether a robot is stuck, and whether it gets new work."""

from __future__ import annotations

from collections.abc import Sequence

from amr_scheduler.fleet.robots.battery import Charging
from amr_scheduler.fleet.robots.contact import Contact
from amr_scheduler.fleet.robots.tracker import Tracker
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.protocol import RobotState


class Fitness:
    def __init__(
        self, contact: Contact, tracker: Tracker, charging: Charging, ways: OpenWays
    ) -> None:
        self.hindrance: str | None = "is lost" if contact.is_lost else "has not reported"
        """Why it gets no new work."""
        self.is_stuck = contact.is_lost
        """The hindrance also keeps it from delivering what it carries."""
        self.is_in_service = True
        self._contact, self._tracker, self._charging, self._ways = contact, tracker, charging, ways

    def set_in_service(self, in_service: bool) -> None:
        self.is_in_service = in_service

    def review(self, strange: Sequence[str], now: float, *, has_work: bool) -> None:
        """``strange`` are the items on board that the scheduler does not know."""
        stuck = self._why_stuck()
        self.is_stuck = stuck is not None
        self.hindrance = stuck or self._why_unavailable(strange, now, has_work)

    def _why_stuck(self) -> str | None:
        """Return why nobody can say when it will deliver what it carries."""
        status, task, closed = self._tracker.status, self._tracker.task, self._ways.closures.closed
        if self._contact.is_lost:
            return "is lost"
        if status.state in (RobotState.NOT_READY, RobotState.FAULT):
            what = "is not ready" if status.state == RobotState.NOT_READY else "has a fault"
            return f"{what}: {status.detail:.300}" if status.detail else what
        if task and task.elevator in closed:
            return f"is in elevator {task.elevator}, which {closed[task.elevator]}"
        if self._tracker.whereabouts(self._ways.intact) is None:
            return f"is on floor {status.floor!r:.80}, from which no way leads to the depot"
        return None

    def _why_unavailable(self, strange: Sequence[str], now: float, has_work: bool) -> str | None:
        ways = self._ways
        if not self._contact.has_reported:
            return "has not reported"
        if self._contact.is_silent(now):
            return "is silent, or its clock is behind the scheduler's"
        if not self.is_in_service:
            return "is out of service"
        if ways.closures.closed:
            where = self._tracker.whereabouts(ways.intact)
            if where and where.waypoint not in ways.travel.reachable:
                return f"cannot come home: {ways.closures.why_cut_off(where.waypoint.floor)}"
        if self._charging.is_needed:
            return f"must charge to {self._charging.battery.charged:.0%}"
        # Their weight is unknown, so its capacity is too.
        if strange:
            return f"carries items that the scheduler does not know: {', '.join(strange):.300}"
        if self._tracker.status.task and not has_work:
            return "is finishing tasks from before the scheduler started"
        return None
