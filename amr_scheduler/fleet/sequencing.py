"""Works out a robot's task sequence from its share of the plan and from what it last reported."""

from __future__ import annotations

from amr_scheduler.fleet.departures import staggered
from amr_scheduler.fleet.fitness import battery_of
from amr_scheduler.fleet.itinerary import into_trips, task_at, tasks_of
from amr_scheduler.fleet.queues import book_next_ride
from amr_scheduler.fleet.robot_record import RobotRecord
from amr_scheduler.fleet.share import Share, Trips, share_of
from amr_scheduler.fleet.standing import placed
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.fleet.turning import find_turn
from amr_scheduler.planning.problem import route_of
from amr_scheduler.planning.site_problem import SiteProblem
from amr_scheduler.planning.timetable import timetable
from amr_scheduler.protocol import ElevatorPhase, Task, TaskKind, TaskSequence

_SHORTEST_CHARGE = 60.0


def next_sequence(state: FleetState, robot: RobotRecord, now: float) -> TaskSequence:
    """Issue a robot's tasks, and update its deliveries' estimates. The grant is left open."""
    book, (under_way, tasks) = robot.book, _work(state, robot, now)
    tasks = staggered(state, robot, placed(state, robot, tasks), now)
    # A robot that has run out of work may be better placed for what others have yet to load.
    state.needs_plan |= bool(book.order and not under_way and not tasks and state.ledger.open)
    book.issue([under_way, *tasks] if under_way else tasks, now)
    load_until = robot.heard + state.settings.lease if robot.has_reported else None
    if load_until is not None:
        book.lease(robot.heard, load_until)
    state.settle_offers(robot, now)
    is_in_the_way = robot.lost or (
        robot.is_stuck and robot.status.elevator_phase < ElevatorPhase.CALLING
    )
    state.grants.want(robot.name, None if is_in_the_way or not book.listed else book.listed[0])

    def weight_of(name: str) -> float:
        return state.ledger.open[name].request.weight if name in state.ledger.open else 0.0

    return TaskSequence(
        robot.name,
        now,
        book.revision,
        into_trips(book.listed, weight_of),
        load_until,
        status_stamp=robot.status.stamp,
        taken_off=tuple(sorted(robot.taken_off)),
    )


def _work(state: FleetState, robot: RobotRecord, now: float) -> tuple[Task | None, list[Task]]:
    """Return the task under way, unless the robot is to give that up, and the tasks after it."""
    under_way, share = robot.task_with_estimate(now), share_of(state, robot, now)
    if share is None:
        return under_way, []
    tasks = _tasks(state, robot, share, under_way, now)
    if not robot.is_stuck and (turn := find_turn(robot, tasks, share.travel, now)):
        robot.turn, robot.abandoned = turn, turn.task
        return _work(state, robot, now)
    return under_way, tasks


def _tasks(
    state: FleetState, robot: RobotRecord, share: Share, under_way: Task | None, now: float
) -> list[Task]:
    tasks, robot.cost = _itinerary(state, share, now)
    if travel := book_next_ride(state, robot, share, tasks, now):
        share = share._replace(travel=travel)
        tasks, robot.cost = _itinerary(state, share, now)
    _estimate(state, robot, tasks, under_way)
    if (free := _until_reserved(state, robot, share.trips)) is not share.trips:
        tasks, _ = _itinerary(state, share._replace(trips=free), now)
    base, start = share.travel.depot, share.start
    if robot.must_charge and base == state.charger(robot):
        if not (under_way and under_way.kind == TaskKind.CHARGE):
            tasks.append(_charge(state, robot, tasks[-1].eta if tasks else now + start.free.mean))
    elif base != state.travel.depot:
        # Cut off: it waits where it makes its last delivery.
        while tasks and not tasks[-1].requests:
            tasks.pop()
    first = tasks[0].kind if tasks else None
    is_astray = not under_way and start.free.mean and first != TaskKind.NAVIGATE
    if is_astray or (first == TaskKind.ELEVATOR and robot.is_at_an_exit):
        times = {"duration": start.free.mean * bool(is_astray), "eta": now + start.free.mean}
        tasks.insert(0, task_at(state.site, TaskKind.NAVIGATE, start.waypoint, **times))
    return tasks


def _charge(state: FleetState, robot: RobotRecord, eta: float | None) -> Task:
    battery = battery_of(state, robot)
    seconds = (battery.charged - robot.status.battery) * battery.charge_hours * 3600
    at, duration = state.charger(robot), max(seconds, _SHORTEST_CHARGE)
    return task_at(state.site, TaskKind.CHARGE, at, eta=eta, duration=duration)


def _until_reserved(state: FleetState, robot: RobotRecord, trips: Trips) -> Trips:
    """Leave out all loads from the first that another robot has yet to give up an item of.

    Leaving out that item alone would send its trip off without it, a moment before it is free.
    """
    for index, trip in enumerate(trips):
        reserved = (
            d for d in trip if d.offered_to not in ("", robot.name) or d.id in robot.taken_off
        )
        if not all(map(state.is_carried, reserved)):
            return [
                *trips[:index],
                [d for rest in trips[index:] for d in rest if state.is_carried(d)],
            ]
    return trips


def _itinerary(state: FleetState, share: Share, now: float) -> tuple[list[Task], float]:
    if not any(share.trips) and share.start.waypoint == share.travel.depot:
        return [], 0.0
    requests = [state.open_request(delivery) for trip in share.trips for delivery in trip]
    level = state.settings.service_level
    source = SiteProblem(share.travel, now, requests, [share.start], service_level=level)
    route = route_of([[source.numbers[delivery.id] for delivery in trip] for trip in share.trips])
    table = timetable(source.problem, 0, route, postpone=True)
    return tasks_of(source, table), table.cost


def _estimate(
    state: FleetState, robot: RobotRecord, tasks: list[Task], under_way: Task | None
) -> None:
    for task in (*tasks, under_way):
        delivery = state.ledger.open.get(task.requests[0]) if task and task.hands_over else None
        if task is None or delivery is None or delivery.robot != robot.name:
            continue
        if robot.is_stuck or delivery.recall:
            delivery.forget_estimate()
        elif task is under_way:
            delivery.arrive(robot.arrived())
        else:
            delivery.eta, delivery.on_time = task.eta, task.on_time
        state.ledger.touch(delivery)
