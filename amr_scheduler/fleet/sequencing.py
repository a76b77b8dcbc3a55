"""Works out a robot's tasks from its share of the plan and from what it last reported."""

from __future__ import annotations

from dataclasses import replace

from amr_scheduler.fleet.delivery import Delivery
from amr_scheduler.fleet.itinerary import task_at, tasks_of
from amr_scheduler.fleet.robot_record import RobotRecord
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.planning.problem import WEIGHT_TOLERANCE, route_of
from amr_scheduler.planning.site_problem import RobotStart, SiteProblem
from amr_scheduler.planning.timetable import timetable
from amr_scheduler.protocol import Task, TaskKind

Trips = list[list[Delivery]]


def current_trips(state: FleetState, robot: RobotRecord, now: float) -> Trips:
    """Bring a robot's share of the plan in line with what has happened since it was made."""
    cargo = state.cargo(robot)
    carried = {delivery.id for delivery in cargo}
    # A robot that is merely silent keeps its work: it cannot confirm giving any up.
    keeps_work = robot.hindrance is None or (not robot.lost and now - robot.heard > state.lease)
    trips: Trips = []
    for names in robot.trips:
        trips.append([])
        for delivery in (state.ledger.open.get(name) for name in names):
            if delivery is None or delivery.robot != robot.name:
                continue
            if delivery.id in carried:
                trips[-1].append(delivery)
            elif delivery.loaded:
                continue  # It is being handed over.
            elif (keeps_work or delivery.stranded) and not delivery.recall:
                trips[-1].append(delivery)
            elif not delivery.stranded:
                state.assign(delivery, "")
    planned = {delivery.id for trip in trips for delivery in trip}
    trips.insert(0, [delivery for delivery in cargo if delivery.id not in planned])
    if not _fit(trips, cargo, state.travel.site.robots[robot.name].capacity):
        trips = [cargo, *([d for d in trip if d.id not in carried] for trip in trips)]
    trips = [trip for trip in trips if trip]
    robot.trips = [[delivery.id for delivery in trip] for trip in trips]
    return trips


def work_out_tasks(state: FleetState, robot: RobotRecord, now: float) -> list[Task]:
    """Return all that a robot has left to do, and update its deliveries' estimates."""
    trips, start = current_trips(state, robot, now), robot.start(state.travel, now)
    if start is None:
        return []
    tasks, robot.cost = _itinerary(state, start, trips, now)
    under_way = robot.task_with_estimate(now)
    _estimate(state, robot, tasks, under_way)
    if (free := _until_reserved(state, robot, trips)) is not trips:
        tasks, _ = _itinerary(state, start, free, now)
    if under_way:
        return [under_way, *tasks]
    if start.free.mean and not (tasks and tasks[0].kind == TaskKind.NAVIGATE):
        approach = task_at(state.travel.site, TaskKind.NAVIGATE, start.waypoint)
        return [replace(approach, duration=start.free.mean, eta=now + start.free.mean), *tasks]
    return tasks


def _fit(trips: Trips, cargo: list[Delivery], capacity: float) -> bool:
    weights = {delivery.id: delivery.request.weight for delivery in cargo}
    for trip in trips:
        new = [delivery.request.weight for delivery in trip if delivery.id not in weights]
        if new and sum(new) + sum(weights.values()) > capacity + 2 * WEIGHT_TOLERANCE:
            return False
        for delivery in trip:
            weights.pop(delivery.id, None)
    return True


def _until_reserved(state: FleetState, robot: RobotRecord, trips: Trips) -> Trips:
    """Leave out all loads from the first that another robot has yet to give up an item of.

    Leaving out that item alone would send its trip off without it, a moment before it is free.
    """
    for index, trip in enumerate(trips):
        if any(d.offered_to not in ("", robot.name) and not state.is_carried(d) for d in trip):
            return [
                *trips[:index],
                [d for rest in trips[index:] for d in rest if state.is_carried(d)],
            ]
    return trips


def _itinerary(
    state: FleetState, start: RobotStart, trips: Trips, now: float
) -> tuple[list[Task], float]:
    requests = [state.open_request(delivery) for trip in trips for delivery in trip]
    source = SiteProblem(state.travel, now, requests, [start], service_level=state.service_level)
    route = route_of([[source.numbers[delivery.id] for delivery in trip] for trip in trips])
    table = timetable(source.problem, 0, route, postpone=True)
    return tasks_of(source, table), table.cost


def _estimate(
    state: FleetState, robot: RobotRecord, tasks: list[Task], under_way: Task | None
) -> None:
    for task in (*tasks, under_way):
        delivery = state.ledger.open.get(task.requests[0]) if task and task.hands_over else None
        if task is None or delivery is None or delivery.robot != robot.name:
            continue
        if delivery.stranded or task.kind == TaskKind.UNLOAD:
            delivery.forget_estimate()
        elif task is under_way:
            delivery.arrive(robot.arrived())
        else:
            delivery.eta, delivery.on_time = task.eta, task.on_time
        state.ledger.touch(delivery)
