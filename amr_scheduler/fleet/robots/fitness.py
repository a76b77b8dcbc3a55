"""Whether a robot is stuck, and whether it gets new work."""

from __future__ import annotations

from collections.abc import Sequence

from amr_scheduler.fleet.robots.battery import Charging
from amr_scheduler.fleet.robots.contact import Contact
from amr_scheduler.fleet.robots.tracker import Tracker
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.protocol import ElevatorPhase, RobotState


class Fitness:
    def __init__(
        self, contact: Contact, tracker: Tracker, charging: Charging, ways: OpenWays
    ) -> None:
        self.hindrance: str | None = "is lost" if contact.is_lost else "has not reported"
        """Why it gets no new work."""
        self.is_stuck = contact.is_lost
        """The hindrance also keeps it from delivering what it carries."""
        self.only_charges = False
        """It has no other hindrance."""
        self.blocks = ""
        """The elevator in whose cabin it has a trouble of its own."""
        self.is_in_service = True
        self._contact, self._tracker, self._charging, self._ways = contact, tracker, charging, ways

    def set_in_service(self, in_service: bool) -> None:
        self.is_in_service = in_service

    def review(self, strange: Sequence[str], now: float, *, has_work: bool) -> None:
        """``strange`` are the items on board that the scheduler does not know."""
        own = self._own_trouble()
        self.blocks = self._cabin() if own and not self._contact.is_lost else ""
        stuck = own or self._why_cut_off()
        hindrance = stuck or self._why_unavailable(strange, now, has_work)
        self.is_stuck, self.only_charges = (
            stuck is not None,
            not hindrance and self._charging.is_needed,
        )
        self.hindrance = self._why_charging() if self.only_charges else hindrance

    def _own_trouble(self) -> str | None:
        tracker, status = self._tracker, self._tracker.status
        if self._contact.is_lost:
            return "is lost"
        if status.state in (RobotState.NOT_READY, RobotState.FAULT):
            what = "is not ready" if status.state == RobotState.NOT_READY else "has a fault"
            return f"{what}: {status.detail:.300}" if status.detail else what
        if tracker.left_floor:
            return (
                f"says that it is on floor {status.floor:.80}, but was on {tracker.left_floor} and "
                "took no elevator; restart it with the right floor, or put it in service"
            )
        if tracker.mobility.is_immobile:
            cause = status.held_up or (tracker.last_failure[1] if tracker.last_failure else "")
            why = f" ({cause:.300})" if cause else ""
            return f"does not move{why}; free it, or take its items off and settle them"
        return None

    def _why_cut_off(self) -> str | None:
        status, task, closed = self._tracker.status, self._tracker.task, self._ways.closures.closed
        if self._ways.is_on_fire:
            return "stands aside for the fire alarm"
        if task and task.elevator in closed:
            return f"is in elevator {task.elevator}, which {closed[task.elevator]}"
        if self._tracker.whereabouts(self._ways.intact) is not None:
            return None
        if task:
            return f"is bound for {task.place!r:.80}, which the site lacks or has no way to"
        return f"is on floor {status.floor!r:.80}, from which no way leads to the depot"

    def _cabin(self) -> str:
        status, task, site = self._tracker.status, self._tracker.task, self._ways.site
        if task and status.elevator_phase == ElevatorPhase.INSIDE:
            return task.elevator
        for name, elevator in site.elevators.items():
            landing = elevator.landings.get(status.floor)
            if landing and status.pose != Pose() and elevator.holds(landing.cabin, status.pose):
                return name
        return ""

    def _why_charging(self) -> str:
        charger, ways = self._charging.charger, self._ways
        if self._charging.is_pooled:
            return f"must charge to {self._charging.battery.charged:.0%}, when it gets a charger"
        if charger not in ways.travel.reachable:
            return f"must charge, but no way leads to {charger.name} and back"
        return f"must charge to {self._charging.battery.charged:.0%}"

    def _why_unavailable(self, strange: Sequence[str], now: float, has_work: bool) -> str | None:
        ways = self._ways
        if not self._contact.has_reported:
            return "has not reported"
        if self._contact.is_silent(now):
            return "is silent"
        if not self.is_in_service:
            return "is out of service"
        if ways.closures.unused:
            where = self._tracker.whereabouts(ways.intact)
            where = where and self._tracker.way_out(where, ways.travel)
            if where and where.waypoint not in ways.travel.reachable:
                return f"cannot come home: {ways.closures.why_cut_off(where.waypoint)}"
        # Their weight is unknown, so its capacity is too.
        if strange:
            return f"carries items that the scheduler does not know: {', '.join(strange):.300}"
        if self._tracker.status.task and not has_work:
            return "is finishing tasks from before the scheduler started"
        return None
