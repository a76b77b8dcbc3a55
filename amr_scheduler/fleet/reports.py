"""What a robot's status means for the deliveries."""

from __future__ import annotations

from amr_scheduler.fleet.delivery import Delivery, DeliveryState, Ending
from amr_scheduler.fleet.fitness import review
from amr_scheduler.fleet.robot_record import RobotRecord
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.protocol import RobotState, RobotStatus, Task, TaskKind, TaskOutcome

MAX_FAILED_LOADS = MAX_FAILED_DRIVES = 3
RETRY_SECONDS = 300.0
"""After which a robot is to come back to a place that it could not reach."""


def take_status(state: FleetState, robot: RobotRecord, status: RobotStatus, now: float) -> None:
    if robot.is_outdated(status, now):
        return
    before = robot.status
    finished = robot.receive(status, now)
    for task, outcome in finished:
        if outcome.success:
            _succeeded(state, robot, task, outcome, now)
        else:
            _failed(state, robot, task, outcome, now)
    for delivery in _open(state, robot, status.on_board):
        _claim(state, robot, delivery, loaded=now)
    if (under_way := robot.task) and under_way.kind == TaskKind.LOAD:
        for delivery in _open(state, robot, under_way.requests):
            _claim(state, robot, delivery, loaded=None)
    if gone := robot.taken_off - {*status.on_board, *robot.book.offered()}:
        robot.taken_off -= gone
    review(state, robot, now)
    state.settle_offers(robot, now)
    has_moved_on = (status.task, status.floor) != (before.task, before.floor)
    if finished or gone or has_moved_on or status.revision > robot.book.revision:
        state.outdated.add(robot.name)


def _open(state: FleetState, robot: RobotRecord, names: tuple[str, ...]) -> list[Delivery]:
    # An operator's word that an item is off the robot counts for more than the robot's.
    known = (name for name in names if name in state.ledger.open and name not in robot.taken_off)
    return [state.ledger.open[name] for name in dict.fromkeys(known)]


def _bound_for(state: FleetState, robot: RobotRecord, drive: Task) -> list[Delivery]:
    on_board = _open(state, robot, tuple(robot.on_board))
    return [delivery for delivery in on_board if delivery.request.destination == drive.place]


def _put_off(state: FleetState, robot: RobotRecord, delivery: Delivery, now: float) -> None:
    """Have the rest of its trip served first."""
    delivery.retry = now + RETRY_SECONDS
    delivery.forget_estimate()
    state.ledger.touch(delivery)
    robot.trips = [sorted(trip, key=lambda name: name == delivery.id) for trip in robot.trips]


def _claim(state: FleetState, robot: RobotRecord, delivery: Delivery, loaded: float | None) -> None:
    """Follow the robot's word that it is loading an item or has it, whatever the plan said."""
    if delivery.loaded:
        return
    if delivery.robot != robot.name:
        state.assign(delivery, robot.name)
        state.needs_plan = True
    if loaded is not None:
        delivery.loaded, delivery.promised, delivery.waits_for = True, delivery.on_time, ""
        delivery.stranded = False
        robot.on_board[delivery.id] = None
        state.outdated.add(robot.name)
        state.ledger.record(delivery, loaded)


def _succeeded(
    state: FleetState, robot: RobotRecord, task: Task, outcome: TaskOutcome, now: float
) -> None:
    robot.failures, robot.last_failure = 0, None
    if task.kind == TaskKind.ELEVATOR:
        state.conditions.trust(task.elevator)
    if task.kind == TaskKind.NAVIGATE:
        for delivery in _bound_for(state, robot, task):
            delivery.retry = None
    _learn(state, task, outcome)
    finished = min(outcome.finished or now, now)
    for delivery in _open(state, robot, task.requests):
        if task.kind == TaskKind.LOAD:
            _claim(state, robot, delivery, loaded=finished)
        elif delivery.loaded and delivery.robot != robot.name:
            continue
        elif task.kind == TaskKind.DELIVER:
            state.assign(delivery, robot.name)
            delivery.arrive(min(outcome.started or now, now))
            state.end(delivery, Ending(DeliveryState.DELIVERED, _remark(delivery)), finished)
        elif delivery.recall:
            state.end(delivery, delivery.recall, finished)


def _failed(
    state: FleetState, robot: RobotRecord, task: Task, outcome: TaskOutcome, now: float
) -> None:
    state.needs_plan = True
    why = outcome.reason[:300] or "no reason given"

    def give_up(delivery: Delivery, reason: str) -> None:
        if not delivery.recall:
            state.recall(delivery, Ending(DeliveryState.FAILED, reason), now)

    if not outcome.skipped:
        robot.failures, robot.spot = robot.failures + 1, None
        robot.last_failure = task, why
    # A robot whose own Nav2 is down says nothing about the elevator.
    is_sound = robot.status.state != RobotState.NOT_READY
    if task.kind == TaskKind.ELEVATOR and is_sound and not outcome.skipped:
        state.conditions.avoid(task.elevator, why, now)
    if task.kind == TaskKind.NAVIGATE and not outcome.skipped:
        for delivery in _bound_for(state, robot, task):
            delivery.failed_drives += 1
            if delivery.failed_drives >= MAX_FAILED_DRIVES:
                give_up(delivery, f"{robot.name} could not reach {task.place}: {why}")
            else:
                _put_off(state, robot, delivery, now)
    for delivery in _open(state, robot, task.requests):
        if task.kind == TaskKind.LOAD:
            # A person may have confirmed some of the items.
            delivery.failed_loads += not (outcome.skipped or delivery.id in robot.status.on_board)
            if delivery.failed_loads >= MAX_FAILED_LOADS:
                give_up(delivery, f"loading failed {MAX_FAILED_LOADS} times: {why}")
        elif delivery.id not in robot.on_board:
            continue
        elif delivery.id not in robot.status.on_board:
            delivery.forget_estimate()
            reason = f"{robot.name} no longer has it ({why}); find the item"
            state.end(delivery, Ending(DeliveryState.FAILED, reason), now)
        elif not outcome.skipped:
            give_up(delivery, f"not handed over at {task.place}: {why}")


def _learn(state: FleetState, task: Task, outcome: TaskOutcome) -> None:
    conditions = state.conditions
    if not conditions.learned or outcome.started is None or outcome.finished is None:
        return
    # After a restart with another site file, a task may name what is no longer there.
    ends = {Waypoint(task.place, floor) for floor in (task.floor, task.from_floor or task.floor)}
    # A request with a service time of its own says nothing about the usual one.
    own = (
        state.ledger.open[name].request.service
        for name in task.requests
        if name in state.ledger.open
    )
    is_usual = task.kind != TaskKind.DELIVER or all(service is None for service in own)
    if is_usual and ends <= conditions.intact.reachable:
        conditions.learned.observe(state.site, task, outcome.started, outcome.finished)


def _remark(delivery: Delivery) -> str:
    if delivery.recall and delivery.recall.state == DeliveryState.CANCELLED:
        return "the cancellation came too late"
    return "" if delivery.on_time else f"{(delivery.eta or 0.0) - delivery.deadline:.0f} s late"
