"""The facts that all parts of the fleet share, and the few ways in which they change."""

from __future__ import annotations

import math
from dataclasses import dataclass

from amr_scheduler.fleet.conditions import Conditions
from amr_scheduler.fleet.delivery import Delivery, Ending
from amr_scheduler.fleet.grants import Grants
from amr_scheduler.fleet.ledger import Ledger
from amr_scheduler.fleet.robot_record import RobotRecord
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.site_problem import OpenRequest


@dataclass(frozen=True)
class FleetSettings:
    robot_timeout: float = 30.0
    service_level: float = 0.0
    max_open_requests: int = 2000
    learn_times: bool = True

    @property
    def lease(self) -> float:
        """Seconds after a status during which a load may start. Less than the timeout."""
        return self.robot_timeout * 2 / 3


class FleetState:
    def __init__(self, conditions: Conditions, ledger: Ledger, settings: FleetSettings) -> None:
        self.site, self.conditions, self.ledger, self.settings = (
            conditions.site,
            conditions,
            ledger,
            settings,
        )
        self.robots = {name: RobotRecord(name) for name in self.site.robots}
        self.grants = Grants()
        self.listening_since = -math.inf
        """A robot's silence from before this counts for nothing."""
        self.outdated: set[str] = set()
        """The robots whose task sequences must be worked out again."""
        self.unsaved: set[str] = set()
        """The robots whose records may differ from the journal's."""
        self.needs_plan = False
        """Something has happened that should not wait for the next planning period."""
        self.needs_insertion = False
        """A STAT request should not even wait for a search."""

    @property
    def travel(self) -> Travel:
        return self.conditions.travel

    def is_silent(self, robot: RobotRecord, now: float) -> bool:
        return now - robot.heard > self.settings.lease

    def cargo(self, robot: RobotRecord) -> list[Delivery]:
        """Return the open deliveries that a robot has after its task under way."""
        deliveries = (self.ledger.open.get(name) for name in robot.cargo)
        return [delivery for delivery in deliveries if delivery and delivery.robot == robot.name]

    def is_carried(self, delivery: Delivery) -> bool:
        """Tell whether the item is on its robot, or is being loaded onto it."""
        task = self.robots[delivery.robot].task if delivery.robot else None
        return delivery.loaded or bool(
            task and not task.hands_over and delivery.id in task.requests
        )

    def target(self, delivery: Delivery) -> Waypoint:
        return self.site.waypoint(
            self.site.depot if delivery.recall else delivery.request.destination
        )

    def charger(self, robot: RobotRecord) -> Waypoint:
        return self.site.waypoint(self.site.robots[robot.name].charger or self.site.depot)

    def open_request(self, delivery: Delivery, robot: str | None = None) -> OpenRequest:
        """Return a delivery as the planner sees it, tied to ``robot`` if that is given."""
        if self.is_carried(delivery):
            return OpenRequest(
                delivery.request,
                delivery.deadline,
                delivery.robot,
                on_board=True,
                returning=delivery.recall is not None,
                retry=delivery.retry,
            )
        return OpenRequest(delivery.request, delivery.deadline, robot)

    def assign(self, delivery: Delivery, robot: str) -> None:
        """Give a delivery to a robot, or with '' to none."""
        if delivery.robot != robot:
            self.outdated.update(name for name in (delivery.robot, robot) if name)
            delivery.robot = robot
            self.ledger.touch(delivery)
        if not robot:
            delivery.forget_estimate()

    def hold_up(self, delivery: Delivery, reason: str) -> None:
        """Say why a delivery makes no progress, or with '' that it does."""
        if reason != delivery.waits_for:
            delivery.waits_for = reason
            self.ledger.touch(delivery)

    def recall(self, delivery: Delivery, ending: Ending, now: float) -> None:
        """End a delivery as soon as its item is known to be at the depot."""
        delivery.recall = ending
        delivery.forget_estimate()
        self.outdated.update(name for name in (delivery.robot, delivery.offered_to) if name)
        if delivery.offered_to or self.is_carried(delivery):
            self.needs_plan = True
            self.ledger.record(delivery, now)
        else:
            self.end(delivery, ending, now)

    def end(self, delivery: Delivery, ending: Ending, now: float) -> None:
        if delivery.robot:
            self.robots[delivery.robot].on_board.pop(delivery.id, None)
            self.outdated.add(delivery.robot)
        self.ledger.end(delivery, ending, now)

    def settle_offers(self, robot: RobotRecord, now: float) -> None:
        """Reserve the requests that a robot might load, and free those that it no longer can."""
        before, robot.offered = robot.offered, robot.book.offered() - robot.taken_off
        if robot.offered != before:
            self.unsaved.add(robot.name)
        for name in sorted(robot.offered | before):
            delivery = self.ledger.open.get(name)
            if delivery is None:
                continue
            if name in robot.offered:
                delivery.offered_to = delivery.offered_to or robot.name
            elif delivery.offered_to == robot.name:
                delivery.offered_to = ""
                if delivery.recall and not self.is_carried(delivery):
                    self.end(delivery, delivery.recall, now)
                elif delivery.robot:
                    self.outdated.add(delivery.robot)
                else:
                    self.needs_plan = True
