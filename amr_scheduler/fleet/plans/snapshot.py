"""Takes a snapshot for a planning cycle, and adopts as much of its result as still holds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.learning.demand import LearnedDemand
from amr_scheduler.fleet.plans.cycle import Assignment, Snapshot
from amr_scheduler.fleet.plans.robot_share import Shares
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.to_do import ToDo
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.hospital.cargo import fits, may_carry, with_room_left
from amr_scheduler.hospital.site import Robot
from amr_scheduler.planning.site_problem import OpenRequest, RobotStart
from amr_scheduler.protocol import DOORS, PICKUPS, ZONES
from amr_scheduler.values import changed

LONGEST_OVERDUE = 1500.0
"""Seconds after its deadline by which the request that is most overdue goes before all others.

Only that one, or a fleet with a backlog would neglect STAT requests for it.
"""
BACKLOG = 2
"""With more wards overdue, that limit grows in step: keeping it would make many others late."""
_ABILITIES = ", ".join(map(repr, (PICKUPS, ZONES, DOORS)))


@dataclass(frozen=True)
class Snapshots:
    robots: Mapping[str, FleetRobot]
    deliveries: Deliveries
    shares: Shares
    ways: OpenWays
    to_do: ToDo
    service_level: float
    demand: LearnedDemand | None = None

    def take(self, now: float) -> Snapshot:
        deliveries, shares = self.deliveries, self.shares
        starts: dict[str, RobotStart] = {}
        requests: dict[str, OpenRequest] = {}
        for name, robot in self.robots.items():
            if robot.fitness.hindrance is None and (share := shares.of(robot, now)):
                starts[name] = changed(share.start, home=shares.rest(robot, share.travel))
                carried = (d for trip in share.trips for d in trip if deliveries.is_carried(d))
                requests |= {d.id: changed(shares.for_planner(d), estimate=d.eta) for d in carried}
        site = self.ways.site
        room = {name: with_room_left(site, site.robots[name], s.held) for name, s in starts.items()}
        for delivery in filter(deliveries.can_move, deliveries.open.values()):
            tied_to = self._tied_to(delivery)
            obstacle = self._obstacle(delivery, room, tied_to)
            deliveries.hold_up(delivery, obstacle)
            if not obstacle:
                requests[delivery.id] = shares.for_planner(delivery, tied_to)
        overdue = [r for r in requests.values() if r.deadline < now and not r.returns_to]
        if longest := min(overdue, key=self._overdue_since, default=None):
            backlog = len({item.request.destination for item in overdue}) / BACKLOG
            limit = self._overdue_since(longest) + LONGEST_OVERDUE * max(1.0, backlog)
            requests[longest.request.id] = changed(longest, limit=limit)
        assignment = {
            name: [
                [item for item in trip if item in requests and requests[item].robot in (None, name)]
                for trip in deliveries.trips(name)
            ]
            for name in starts
        }
        self.to_do.note_planning()
        travel, level = self.ways.travel, self.service_level
        expected = sum(self.demand.expected(now).values()) if self.demand else 0.0
        items, robots = [*requests.values()], [*starts.values()]
        return Snapshot(travel, now, items, robots, assignment, level, expected)

    def adopt(self, assignment: Assignment) -> None:
        deliveries = self.deliveries
        chosen = {
            name: robot
            for robot, trips in assignment.items()
            if self.robots[robot].fitness.hindrance is None
            for trip in trips
            for name in trip
        }
        for delivery in filter(deliveries.can_move, deliveries.open.values()):
            if delivery.id in chosen or delivery.robot in assignment:
                deliveries.assign(delivery, chosen.get(delivery.id, ""))
        for name, trips in assignment.items():
            if deliveries.trips(name) != trips:
                deliveries.set_trips(name, trips)
                self.to_do.sequence(name)

    def _overdue_since(self, item: OpenRequest) -> float:
        return max(item.deadline, self.deliveries.open[item.request.id].received)

    def _obstacle(
        self, delivery: Delivery, available: dict[str, Robot], tied_to: str | None
    ) -> str:
        if stop := self.shares.cut_off_stop(delivery):
            why_cut_off = self.ways.closures.why_cut_off
            return why_cut_off(stop) if stop.floor else f"the site has no {stop.name!r}"
        if self.deliveries.is_kept_back(delivery):
            return "waiting for the robots to report after a restart"
        if delivery.offered_to and delivery.offered_to not in available:
            return f"waiting for {delivery.offered_to} to confirm that it has not loaded the item"
        rooms = {tied_to: available[tied_to]} if tied_to else available
        if any(self.shares.may_load(self.robots[n], room, delivery) for n, room in rooms.items()):
            return ""
        request = delivery.request
        if not rooms:
            return "no robot is available"
        if any(fits(self.ways.site, room, request) for room in rooms.values()):
            return (
                f"no available robot has an executor that lists the abilities for it ({_ABILITIES})"
            )
        if not (able := [r for r in rooms.values() if may_carry(r, request.category)]):
            return "no available robot may carry its category"
        is_heavy = all(request.weight > room.capacity for room in able)
        return (
            f"no available robot {'can carry its weight' if is_heavy else 'has the slots for it'}"
        )

    def _tied_to(self, delivery: Delivery) -> str | None:
        # A robot that has not confirmed its last change of work would hold up the next one too.
        if not delivery.offered_to:
            return None
        book = self.robots[delivery.offered_to].book
        return delivery.offered_to if book.confirmed < book.offer_revision else None
