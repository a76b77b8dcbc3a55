"""Notices a journal that has missed something, as a restored backup has.

A revision is in the journal before it is published. So a robot that reports a higher one has done
work of which the journal knows nothing, and any request that was open may have gone out.
"""

from __future__ import annotations

from collections.abc import Mapping

from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.to_do import ToDo


class Missed:
    def __init__(
        self, robots: Mapping[str, FleetRobot], deliveries: Deliveries, to_do: ToDo
    ) -> None:
        """Make it when the fleet has resumed."""
        self.ahead: list[str] = []
        """The robots that have given it away."""
        self._robots, self._deliveries, self._to_do = robots, deliveries, to_do
        self._resumed = list(deliveries.open)
        is_new = not (self._resumed or any(robot.book.revision for robot in robots.values()))
        self._unheard = set() if is_new else set(robots)
        self._awaited = {name for name in self._unheard if not robots[name].contact.is_lost}
        if self._awaited:
            deliveries.keep_back(self._resumed)

    def hear(self, robot: FleetRobot, now: float) -> None:
        """Call it after each status has been acted on."""
        if robot.name not in self._unheard:
            return
        self._unheard.remove(robot.name)
        if robot.tracker.status.revision > robot.book.revision:
            self.ahead.append(robot.name)
            self._hold(now)
        self.stop_waiting_for(robot.name)

    def stop_waiting_for(self, robot: str) -> None:
        if robot in self._awaited:
            self._awaited.remove(robot)
            if not self._awaited:
                self._deliveries.keep_back([])
                self._to_do.plan()

    def _hold(self, now: float) -> None:
        deliveries = self._deliveries
        for delivery in filter(None, map(deliveries.open.get, self._resumed)):
            owner = delivery.robot if delivery.is_loaded else delivery.offered_to
            # With a robot whose revision is the journal's, it cannot have gone anywhere else.
            if owner and owner not in self.ahead:
                continue
            if not (owner and delivery.id in self._robots[owner].tracker.status.on_board):
                deliveries.hold(delivery, now)
