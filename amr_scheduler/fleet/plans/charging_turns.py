"""Sends robots to the chargers in turn, and calls one back for a STAT request."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.delivery import Delivery
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.to_do import ToDo
from amr_scheduler.fleet.traffic.chargers import Want
from amr_scheduler.fleet.traffic.traffic import Traffic
from amr_scheduler.hospital.cargo import fits
from amr_scheduler.hospital.site import Priority

_ON_CHARGER = 2.0
_RESERVE = 1.5
"""A STAT trip is taken to last so many times its usual length, or it could end in a recall."""


@dataclass(frozen=True)
class ChargingTurns:
    robots: Mapping[str, FleetRobot]
    deliveries: Deliveries
    traffic: Traffic
    to_do: ToDo

    def give_out(self) -> None:
        chargers = self.traffic.chargers
        sharing = [robot for robot in self.robots.values() if robot.charging.is_shared]
        wants = [want for robot in sharing if (want := self._want(robot))]
        standing = {r.charging.charger: r.name for r in sharing if self._is_on_charger(r)}
        for name in sorted(chargers.assign(wants, standing)):
            robot = self.robots[name]
            robot.set_charging_turn(has_turn=chargers.holder(robot.charging.charger) == name)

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
        if not (is_able and travel.reachable.issuperset(stops)):
            return False
        start, end = (
            at if at in travel.reachable else travel.depot
            for at in (robot.charging.charger, site.home(robot.name))
        )
        ways = (travel.way(*leg) for leg in pairwise([start, *stops, end]))
        seconds = sum(travel.seconds_along(way, body.speed) for way in ways)
        seconds += site.loading(stops[0].name).mean + (request.service or site.service.mean)
        return robot.charging.lasts(_RESERVE * seconds)

    def _want(self, robot: FleetRobot) -> Want | None:
        charging, name = robot.charging, robot.name
        if robot.fitness.is_stuck or charging.charger not in self.traffic.ways.travel.reachable:
            return None
        if not charging.is_needed:
            has_turn = self.traffic.chargers.holder(charging.charger) == name
            is_low = not charging.is_charged if has_turn else charging.wants_top_up
            has_work = any(self.deliveries.trips(name)) or self.deliveries.on_board(name)
            if has_work or not is_low or robot.fitness.hindrance or charging.trouble:
                return None
        return Want(name, charging.charger, charging.is_needed, charging.gauge.charge or 0.0)

    def _is_on_charger(self, robot: FleetRobot) -> bool:
        """And about to leave, which a stuck robot is not."""
        status, charger = robot.tracker.status, robot.charging.charger
        is_near = status.pose.distance_to(self.traffic.ways.site.goal(charger)) < _ON_CHARGER
        return is_near and status.floor == charger.floor and not robot.fitness.is_stuck
