"""Works out the tasks that follow a robot's task under way."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.learning.demand import LearnedDemand
from amr_scheduler.fleet.plans.charging_turns import LEAVE
from amr_scheduler.fleet.plans.estimates import Estimates
from amr_scheduler.fleet.plans.holding import held
from amr_scheduler.fleet.plans.robot_share import Share, Shares, Trips
from amr_scheduler.fleet.plans.timetable_tasks import task_at, tasks_of
from amr_scheduler.fleet.plans.turning_round import find_turn
from amr_scheduler.fleet.robots.robot import FleetRobot
from amr_scheduler.fleet.traffic.elevator_queues import Rider
from amr_scheduler.fleet.traffic.traffic import Traffic
from amr_scheduler.hospital.site import Site
from amr_scheduler.planning.postponing import postponed
from amr_scheduler.planning.site_problem import OpenRequest, SiteProblem
from amr_scheduler.planning.timetable import Timetable, timetable
from amr_scheduler.protocol import Task, TaskKind


class Itinerary(NamedTuple):
    tasks: list[Task]
    cost: float


class Itineraries:
    def __init__(
        self,
        deliveries: Deliveries,
        shares: Shares,
        traffic: Traffic,
        service_level: float,
        demand: LearnedDemand | None = None,
    ) -> None:
        self._deliveries, self._shares, self._traffic = deliveries, shares, traffic
        self._service_level, self._demand = service_level, demand
        self._estimates = Estimates(deliveries, traffic.ways)

    def of(self, robot: FleetRobot, now: float) -> Itinerary | None:
        """This may turn the robot round. None if nothing can be planned from where it is."""
        share = self._shares.of(robot, now)
        if share is None:
            return None
        itinerary = self._whole(robot, share, now)
        closed = self._traffic.ways.closures.closed
        if turn := find_turn(robot, itinerary.tasks, share.travel, closed, now):
            robot.tracker.turn_round(turn)
            return self.of(robot, now)
        return itinerary

    def _whole(self, robot: FleetRobot, share: Share, now: float) -> Itinerary:
        tasks, cost = self._timed(share, now)
        if travel := self._traffic.queues.book(_rider(robot, share), share.travel, tasks, now):
            share = share._replace(travel=travel)
            tasks, cost = self._timed(share, now)
        self._estimates.give(robot, tasks, now)
        if (free := self._until_reserved(robot, share.trips)) is not share.trips:
            tasks, _ = self._timed(share._replace(trips=free), now)
        robot.charging.free_until = _sets_out(tasks)
        is_quiet = robot.charging.is_pooled and robot.charging.free_until - now > LEAVE
        if robot.goes_to_charger and is_quiet and robot.charging.charger in share.travel.reachable:
            share = share._replace(
                trips=[], start=replace(share.start, home=robot.charging.charger)
            )
            tasks, _ = self._timed(share, now)
        self._end(robot, share, tasks, now)
        self._begin(robot, share, tasks, now)
        return Itinerary(tasks, cost)

    def _timed(self, share: Share, now: float) -> Itinerary:
        if not any(share.trips) and share.start.waypoint == share.start.home:
            return Itinerary([], 0.0)
        named = {delivery.id: delivery for trip in share.trips for delivery in trip}
        trips = [[delivery.id for delivery in trip] for trip in share.trips]

        def timed(requests: list[OpenRequest]) -> tuple[SiteProblem, Timetable]:
            level = self._service_level
            source = SiteProblem(share.travel, now, requests, [share.start], service_level=level)
            return source, timetable(source.problem, 0, source.route(trips), postponed)

        source, table = timed([self._shares.for_planner(delivery) for delivery in named.values()])
        if self._demand and (expected := self._demand.expected(now)):
            since = {name: max(d.received, d.request.ready or 0.0) for name, d in named.items()}
            if requests := held(source, table, expected, since):
                source, table = timed(requests)
        return Itinerary(tasks_of(source, table), table.cost)

    def _until_reserved(self, robot: FleetRobot, trips: Trips) -> Trips:
        """Leave out all loads from the first that another robot has yet to give up an item of.

        Leaving out that item alone would send its trip off without it, a moment before it is free.
        """
        is_carried = self._deliveries.is_carried
        for index, trip in enumerate(trips):
            reserved = (
                d for d in trip if d.offered_to not in ("", robot.name) or d.id in robot.taken_off
            )
            if not all(map(is_carried, reserved)):
                begun = {d.id for before in trips[:index] for d in before}
                later = (d for rest in trips[index:] for d in rest)
                carried = [d for d in later if is_carried(d) or d.id in begun]
                return [*trips[:index], carried]
        return trips

    def _end(self, robot: FleetRobot, share: Share, tasks: list[Task], now: float) -> None:
        ways, charging, under_way = self._traffic.ways, robot.charging, robot.tracker.task
        base = share.start.home
        if robot.goes_to_charger and base == charging.charger:
            if not (under_way and under_way.kind == TaskKind.CHARGE):
                eta = tasks[-1].eta if tasks else now + share.start.free.mean
                duration = charging.seconds_to_go
                tasks.append(task_at(ways.site, TaskKind.CHARGE, base, eta=eta, duration=duration))
                _lead_to_charger(ways.site, robot, tasks)
        elif base not in (ways.travel.depot, ways.site.home(robot.name)):
            # Cut off: it waits where it makes its last delivery.
            while tasks and not tasks[-1].requests:
                tasks.pop()

    def _begin(self, robot: FleetRobot, share: Share, tasks: list[Task], now: float) -> None:
        """Add a drive to where the plan starts, if the robot is not quite there."""
        start, first = share.start, tasks[0].kind if tasks else None
        drives_on = first == TaskKind.NAVIGATE and not tasks[0].sets_out_later
        drives_on |= bool(tasks and tasks[0].charger)
        is_astray = not robot.tracker.task and start.free.mean and not drives_on
        if is_astray or (first == TaskKind.ELEVATOR and robot.tracker.is_at_an_exit):
            times = {"duration": start.free.mean * bool(is_astray), "eta": now + start.free.mean}
            site = self._traffic.ways.site
            tasks.insert(0, task_at(site, TaskKind.NAVIGATE, start.waypoint, **times))


def _sets_out(tasks: list[Task]) -> float:
    """Return when a robot must leave, at the latest, for the first of its loads and hand-overs."""
    index = next((index for index, task in enumerate(tasks) if task.requests), None)
    if index is None:
        return math.inf
    first = tasks[index]
    return (
        (first.eta or 0.0) - sum(t.duration for t in tasks[:index]) if not first.hands_over else 0.0
    )


def _lead_to_charger(site: Site, robot: FleetRobot, tasks: list[Task]) -> None:
    """Have the last task be at the shared charger of its turn, and the drive before it too."""
    name, tracker = robot.charging.outlet.charger, robot.tracker
    if not name:
        return
    charge = replace(tasks.pop(), charger=name, dock=site.chargers[name].dock)
    is_there = (tracker.task.charger if tracker.task else tracker.at_charger) == name
    if is_there and not any(task.requests for task in tasks):
        tasks.clear()
    elif tasks and tasks[-1].kind == TaskKind.NAVIGATE:
        tasks[-1] = replace(tasks[-1], charger=name)
    else:
        tasks.append(replace(charge, kind=TaskKind.NAVIGATE, dock="", duration=0.0))
    tasks.append(charge)


def _rider(robot: FleetRobot, share: Share) -> Rider:
    tracker = robot.tracker
    # At first it tries the elevator's other spots.
    failed = tracker.last_failure[0].place if tracker.last_failure and tracker.failures > 1 else ""
    speed = share.travel.site.robots[robot.name].speed
    return Rider(robot.name, tracker.task, tracker.since, share.start.waypoint, speed, failed)
