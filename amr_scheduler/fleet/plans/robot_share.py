"""One robot's share of the plan, brought in line with what has happened since it was made."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.to_do import ToDo
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.hospital.cargo import fits, with_room_left
from amr_scheduler.hospital.site import Robot, Site, Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.site_problem import OpenRequest, RobotStart
from amr_scheduler.values import changed

Trips = list[list[Delivery]]
"""A delivery stands for each of its stops."""


class Share(NamedTuple):
    trips: Trips
    start: RobotStart
    travel: Travel
    """Based at the depot, or where the robot is cut off from that."""


class Shares:
    def __init__(self, deliveries: Deliveries, ways: OpenWays, to_do: ToDo) -> None:
        self._deliveries, self._ways, self._to_do = deliveries, ways, to_do

    def of(self, robot: FleetRobot, now: float) -> Share | None:
        """Return None if nothing can be planned from where the robot is."""
        deliveries, travel = self._deliveries, self._ways.travel
        start = robot.tracker.start(self._ways.intact, travel, now)
        if start and start.waypoint not in travel.reachable:
            travel = travel.based_at(start.waypoint)
        charger = robot.charging.charger
        # One that only tops up is planned for as if at work, and gives up its turn when it is.
        has_work = any(deliveries.trips(robot.name)) and not robot.charging.is_needed
        goes = robot.goes_to_charger and not (has_work or robot.contact.is_lost)
        rest = self.rest(robot, travel)
        end = charger if goes and charger in travel.reachable else rest

        cargo, held = [], []
        for delivery in deliveries.cargo(robot.name):
            is_cut_off = not self._may_stop_at(robot, deliveries.target(delivery), travel)
            if is_cut_off:
                held.append(delivery.request)
                deliveries.forget_estimate(delivery)
            else:
                cargo.append(delivery)
            is_held = is_cut_off or robot.fitness.is_stuck
            deliveries.hold_up(delivery, self._why_held(robot, delivery) if is_held else "")
        room = with_room_left(travel.site, travel.site.robots[robot.name], held)
        trips = self._trips(
            robot, cargo, room, end == rest and self._keeps_loads(robot, travel, now)
        )
        deliveries.set_trips(robot.name, [[delivery.id for delivery in trip] for trip in trips])
        if start is None or not self._has_a_safe_way(robot, start.waypoint, end, travel):
            return None
        start = changed(
            start, held=tuple(held), home=end, picks_up=robot.picks_up, range=robot.range
        )
        return Share(trips, start, travel)

    def rest(self, robot: FleetRobot, travel: Travel) -> Waypoint:
        """Return a robot's home, or what stands in for that while no way leads there."""
        home = travel.site.home(robot.name)
        return home if home in travel.reachable else travel.depot

    def may_load(self, robot: FleetRobot, room: Robot, delivery: Delivery) -> bool:
        is_able = robot.picks_up or not self._deliveries.has_pickup(delivery)
        stops = self._deliveries.origin(delivery), self._deliveries.target(delivery)
        is_able = is_able and ((own := robot.range) is None or own.issuperset(stops))
        return is_able and fits(self._ways.site, room, delivery.request)

    def cut_off_stop(self, delivery: Delivery) -> Waypoint | None:
        """Return the origin or the target of an item yet to be loaded, if no way leads there."""
        stops = self._deliveries.origin(delivery), self._deliveries.target(delivery)
        return next((at for at in stops if not self._ways.may_stop_at(at)), None)

    def for_planner(self, delivery: Delivery, robot: str | None = None) -> OpenRequest:
        """Return a delivery as the planner sees it, tied to ``robot`` if that is given."""
        if not self._deliveries.is_carried(delivery):
            return OpenRequest(delivery.request, delivery.deadline, robot, retry=delivery.retry)
        return OpenRequest(
            delivery.request,
            delivery.deadline,
            delivery.robot,
            on_board=True,
            returns_to=self._deliveries.target(delivery).name if delivery.goes_back else "",
            retry=delivery.retry,
        )

    def _why_held(self, robot: FleetRobot, delivery: Delivery) -> str:
        target = self._deliveries.target(delivery)
        if robot.fitness.is_stuck or self._ways.may_stop_at(target):
            return f"{robot.name} {robot.fitness.hindrance or 'is kept from zones or doors'}"
        return self._ways.closures.why_cut_off(target)

    def _may_stop_at(self, robot: FleetRobot, at: Waypoint, travel: Travel) -> bool:
        return self._ways.may_stop_at(at, travel) and (robot.range is None or at in robot.range)

    def _has_a_safe_way(
        self, robot: FleetRobot, start: Waypoint, end: Waypoint, travel: Travel
    ) -> bool:
        barred, site = self._ways.barred_to(robot.tracker.status.abilities), travel.site
        drives = (step for step in (travel.way(start, end) if barred else ()) if not step.levels)
        return not any(
            crossing.passage in barred
            for origin, target, *_ in drives
            for crossing in travel.floor_plans[origin.floor].crossings(
                site.goal(origin), site.goal(target)
            )
            or ()
        )

    def _keeps_loads(self, robot: FleetRobot, travel: Travel, now: float) -> bool:
        fitness, contact = robot.fitness, robot.contact
        # A robot that is merely silent keeps its work: it cannot confirm giving any up.
        is_wanted = fitness.hindrance is None or contact.is_lost or contact.is_silent(now)
        return is_wanted and fitness.is_in_service and travel.depot == self._ways.travel.depot

    def _trips(
        self, robot: FleetRobot, cargo: list[Delivery], room: Robot, keeps_loads: bool
    ) -> Trips:
        deliveries, site = self._deliveries, self._ways.site
        carried = {delivery.id for delivery in cargo}

        def stays(delivery: Delivery, may_load: bool) -> bool:
            if delivery.robot != robot.name or deliveries.is_carried(delivery):
                return delivery.id in carried
            is_wanted = not (delivery.recall or self.cut_off_stop(delivery))
            is_loadable = is_wanted and self.may_load(robot, room, delivery)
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
        if not _fit(site, room, trips, cargo):
            loads = [[d for d in trip if d.id not in carried] for trip in trips]
            do_fit = _fit(site, room, loads, [])
            trips = [cargo, *([d for d in load if stays(d, do_fit)] for load in loads)]
        return [trip for trip in trips if trip]


def _fit(site: Site, robot: Robot, trips: Trips, cargo: list[Delivery]) -> bool:
    on_board = {delivery.id: delivery.request for delivery in cargo}
    stops_left = Counter(delivery.id for trip in trips for delivery in trip)

    def load(delivery: Delivery) -> bool:
        if delivery.id in on_board:
            return True
        has_room = fits(site, robot, delivery.request, on_board.values())
        on_board[delivery.id] = delivery.request
        return has_room

    for trip in trips:
        if not all(load(d) for d in trip if d.request.origin_in(site) == site.depot):
            return False
        for delivery in trip:
            if not load(delivery):
                return False
            stops_left[delivery.id] -= 1
            if not stops_left[delivery.id]:
                del on_board[delivery.id]
    return True
