"""One robot's share of the plan, brought in line with what has happened since it was made."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.to_do import ToDo
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.problem import WEIGHT_TOLERANCE
from amr_scheduler.planning.site_problem import OpenRequest, RobotStart

Trips = list[list[Delivery]]


class Share(NamedTuple):
    trips: Trips
    start: RobotStart
    travel: Travel
    """Based where the robot is to end up: the depot, its charger, or where it is cut off."""


class Shares:
    def __init__(self, deliveries: Deliveries, ways: OpenWays, to_do: ToDo) -> None:
        self._deliveries, self._ways, self._to_do = deliveries, ways, to_do

    def of(self, robot: FleetRobot, now: float) -> Share | None:
        """Return None if nothing can be planned from where the robot is."""
        deliveries, travel = self._deliveries, self._ways.travel
        start = robot.tracker.start(self._ways.intact, now)
        if start and start.waypoint not in travel.reachable:
            travel = travel.based_at(start.waypoint)
        charger = robot.charging.charger
        # One that only tops up is planned for as if at work, and gives up its turn when it is.
        has_work = any(deliveries.trips(robot.name)) and not robot.charging.is_needed
        goes = robot.goes_to_charger and not (has_work or robot.contact.is_lost)
        if goes and charger in travel.reachable:
            travel = travel.based_at(charger)

        cargo, held = [], 0.0
        for delivery in deliveries.cargo(robot.name):
            is_cut_off = deliveries.target(delivery) not in travel.reachable
            if is_cut_off:
                held += delivery.request.weight
                deliveries.forget_estimate(delivery)
            else:
                cargo.append(delivery)
            is_held = is_cut_off or robot.fitness.is_stuck
            deliveries.hold_up(delivery, self._why_held(robot, delivery) if is_held else "")
        room = travel.site.robots[robot.name].capacity - held
        trips = self._trips(robot, cargo, room, self._keeps_loads(robot, travel, now))
        deliveries.set_trips(robot.name, [[delivery.id for delivery in trip] for trip in trips])
        return Share(trips, replace(start, held=held), travel) if start else None

    def for_planner(self, delivery: Delivery, robot: str | None = None) -> OpenRequest:
        """Return a delivery as the planner sees it, tied to ``robot`` if that is given."""
        if not self._deliveries.is_carried(delivery):
            return OpenRequest(delivery.request, delivery.deadline, robot)
        return OpenRequest(
            delivery.request,
            delivery.deadline,
            delivery.robot,
            on_board=True,
            returning=delivery.goes_back,
            retry=delivery.retry,
        )

    def _why_held(self, robot: FleetRobot, delivery: Delivery) -> str:
        target = self._deliveries.target(delivery)
        if robot.fitness.is_stuck or target in self._ways.travel.reachable:
            return f"{robot.name} {robot.fitness.hindrance}"
        return self._ways.closures.why_cut_off(target.floor)

    def _keeps_loads(self, robot: FleetRobot, travel: Travel, now: float) -> bool:
        fitness, contact = robot.fitness, robot.contact
        # A robot that is merely silent keeps its work: it cannot confirm giving any up.
        is_wanted = fitness.hindrance is None or contact.is_lost or contact.is_silent(now)
        return is_wanted and fitness.is_in_service and travel.depot == self._ways.travel.depot

    def _trips(
        self, robot: FleetRobot, cargo: list[Delivery], room: float, keeps_loads: bool
    ) -> Trips:
        deliveries, reachable = self._deliveries, self._ways.travel.reachable
        carried = {delivery.id for delivery in cargo}

        def stays(delivery: Delivery, may_load: bool) -> bool:
            if delivery.robot != robot.name or deliveries.is_carried(delivery):
                return delivery.id in carried
            is_loadable = not delivery.recall and deliveries.target(delivery) in reachable
            # A lost robot keeps only the loads that it may have begun.
            if may_load and is_loadable and delivery.is_stranded == robot.contact.is_lost:
                return True
            if not delivery.is_stranded:
                deliveries.assign(delivery, "")
                self._to_do.plan()
            return False

        listed = (filter(None, map(deliveries.open.get, t)) for t in deliveries.trips(robot.name))
        trips = [[delivery for delivery in trip if stays(delivery, keeps_loads)] for trip in listed]
        planned = {delivery.id for trip in trips for delivery in trip}
        trips.insert(0, [delivery for delivery in cargo if delivery.id not in planned])
        if not _fit(trips, cargo, room):
            loads = ([d for d in trip if d.id not in carried] for trip in trips)
            fitting = ([d for d in load if stays(d, _fit([load], [], room))] for load in loads)
            trips = [cargo, *fitting]
        return [trip for trip in trips if trip]


def _fit(trips: Trips, cargo: list[Delivery], room: float) -> bool:
    weights = {delivery.id: delivery.request.weight for delivery in cargo}
    for trip in trips:
        new = [delivery.request.weight for delivery in trip if delivery.id not in weights]
        if new and sum(new) + sum(weights.values()) > room + 2 * WEIGHT_TOLERANCE:
            return False
        for delivery in trip:
            weights.pop(delivery.id, None)
    return True
