"""Sends robots to the chargers in turn, and calls one back for a STAT request."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.to_do import ToDo
from amr_scheduler.fleet.traffic.chargers import Outlet, Want
from amr_scheduler.fleet.traffic.traffic import Traffic
from amr_scheduler.hospital.cargo import fits
from amr_scheduler.hospital.site import Priority, Waypoint
from amr_scheduler.protocol import DOCKS

QUIET, LEAVE = 900.0, 120.0
"""Seconds before its next trip with which a robot goes to top up, and at which it stops."""
_ON_CHARGER = 2.0
_RESERVE = 1.5
"""A STAT trip is taken to last so many times its usual length, or it could end in a recall."""


@dataclass(frozen=True)
class ChargingTurns:
    robots: Mapping[str, FleetRobot]
    deliveries: Deliveries
    traffic: Traffic
    to_do: ToDo

    def give_out(self, now: float) -> bool:
        """Tell whether any turn has begun or ended."""
        chargers = self.traffic.chargers
        sharing = [robot for robot in self.robots.values() if robot.charging.is_shared]
        for robot in sharing:
            turn = chargers.turn_of(robot.name)
            if turn and turn.charger and robot.charging.gains_nothing:
                chargers.avoid(turn.charger, f"has given {robot.name} no charge", now)
        wants = [want for robot in sharing if (want := self._want(robot, now))]
        standing = {o: r.name for r in sharing for o in r.charging.outlets if self._is_on(r, o)}
        changed = chargers.assign(wants, standing, now)
        for name in sorted(changed):
            self.robots[name].set_charging_turn(chargers.turn_of(name))
        return bool(changed)

    def free_one_for_stat(self, now: float) -> None:
        """If no robot is available, the fullest that has enough charge for the trip makes it."""
        robots = self.robots.values()
        charging = [r for r in robots if r.fitness.only_charges]
        if not charging or any(robot.fitness.hindrance is None for robot in robots):
            return
        stat = (d for d in self.deliveries.open.values() if d.request.priority == Priority.STAT)
        for delivery in filter(self.deliveries.can_move, stat):
            if able := [robot for robot in charging if self._can_make(robot, delivery)]:
                fullest = max(able, key=lambda robot: robot.charging.gauge.charge or 0.0)
                fullest.interrupt_charging(now)
                return

    def _can_make(self, robot: FleetRobot, delivery: Delivery) -> bool:
        deliveries, travel, request = self.deliveries, self.traffic.ways.travel, delivery.request
        site, body = travel.site, travel.site.robots[robot.name]
        stops = [deliveries.origin(delivery), deliveries.target(delivery)]
        is_able = fits(site, body, request) and (robot.picks_up or stops[0] == travel.depot)
        is_in_range = robot.range is None or robot.range.issuperset(stops)
        if not (is_able and is_in_range and all(map(self.traffic.ways.may_stop_at, stops))):
            return False
        start, end = (
            at if at in travel.reachable else travel.depot
            for at in (robot.charging.charger, site.home(robot.name))
        )
        ways = (travel.way(*leg) for leg in pairwise([start, *stops, end]))
        seconds = sum(travel.seconds_along(way, body.speed) for way in ways)
        seconds += site.loading(stops[0].name).mean + (request.service or site.service.mean)
        return robot.charging.lasts(_RESERVE * seconds)

    def _want(self, robot: FleetRobot, now: float) -> Want | None:
        charging, name = robot.charging, robot.name
        turn = self.traffic.chargers.turn_of(name)
        if robot.fitness.is_stuck and not (turn and self.traffic.ways.is_on_fire):
            return None
        if not charging.is_needed:
            is_low = not charging.is_full if turn else charging.wants_top_up
            has_work = any(self.deliveries.trips(name))
            is_quiet = charging.is_pooled and charging.free_until - now > (LEAVE if turn else QUIET)
            is_busy = self.deliveries.on_board(name) or (has_work and not is_quiet)
            if is_busy or not is_low or robot.fitness.hindrance or charging.trouble:
                return None
        outlets = self._usable(robot, now)
        return (
            Want(name, outlets, charging.is_needed, charging.gauge.charge or 0.0)
            if outlets
            else None
        )

    def _usable(self, robot: FleetRobot, now: float) -> list[Outlet]:
        ways, chargers, status = self.traffic.ways, self.traffic.chargers, robot.tracker.status
        site, travel, own_range = ways.site, ways.travel, robot.range
        start = Waypoint(task.place, task.floor) if (task := robot.tracker.task) else None
        start = start or travel.nearest(status.floor, status.pose)
        usable = [
            outlet
            for outlet in robot.charging.outlets
            if ways.may_stop_at(outlet.at) and (own_range is None or outlet.at in own_range)
            if not chargers.trouble_with(outlet.charger, now)
            if DOCKS in status.abilities
            or not (outlet.charger and site.chargers[outlet.charger].dock)
        ]
        if len(usable) > 1 and start and start in travel.reachable:
            usable.sort(key=lambda outlet: travel.seconds_along(travel.way(start, outlet.at)))
        return usable

    def _is_on(self, robot: FleetRobot, outlet: Outlet) -> bool:
        """And about to leave, which a stuck robot is not."""
        status, site = robot.tracker.status, self.traffic.ways.site
        if outlet.charger:
            task = robot.book.task(status.task)
            return task is not None and task.charger == outlet.charger and not task.moves
        is_near = status.pose.distance_to(site.goal(outlet.at)) < _ON_CHARGER
        return is_near and status.floor == outlet.at.floor and not robot.fitness.is_stuck
