"""What a robot's status, or its silence, means for the deliveries."""

from __future__ import annotations

from amr_scheduler.fleet.delivery import Delivery, DeliveryState, Ending
from amr_scheduler.fleet.robot_record import RobotRecord
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.protocol import RobotState, RobotStatus, Task, TaskKind, TaskOutcome

MAX_FAILED_LOADS = 3


def take_status(state: FleetState, robot: RobotRecord, status: RobotStatus, now: float) -> None:
    if robot.is_outdated(status, now):
        return
    before = robot.status
    finished = robot.receive(status, now)
    for task, outcome in finished:
        _take_outcome(state, robot, task, outcome, now)
    for delivery in _open(state, status.on_board):
        _claim(state, robot, delivery, loaded=True)
    if robot.task and robot.task.kind == TaskKind.LOAD:
        for delivery in _open(state, robot.task.requests):
            _claim(state, robot, delivery, loaded=False)
    if robot.lost and now < robot.heard + state.robot_timeout:
        _welcome_back(state, robot)
    state.settle_offers(robot, now)
    if finished or (status.task, status.floor) != (before.task, before.floor):
        state.outdated.add(robot.name)
    if status.revision > robot.book.revision:
        state.outdated.add(robot.name)
    _set_hindrance(state, robot, _hindrance(state, robot, now))


def check_contact(state: FleetState, robot: RobotRecord, now: float) -> None:
    """Stop giving work to a silent robot, and in the end declare it lost."""
    silence = now - robot.heard
    if robot.lost or robot.sequence is None or silence <= state.lease:
        return
    if silence >= state.robot_timeout:
        _declare_lost(state, robot, now)
    _set_hindrance(state, robot, _hindrance(state, robot, now))


def _open(state: FleetState, names: tuple[str, ...]) -> list[Delivery]:
    return [state.ledger.open[name] for name in names if name in state.ledger.open]


def _claim(state: FleetState, robot: RobotRecord, delivery: Delivery, *, loaded: bool) -> None:
    """Follow the robot's word that it has an item, whatever the plan said."""
    if delivery.loaded:
        return
    if delivery.robot != robot.name:
        state.assign(delivery, robot.name)
        state.needs_plan = True
    if loaded:
        delivery.loaded, delivery.promised = True, delivery.on_time
        robot.on_board[delivery.id] = None
        state.outdated.add(robot.name)
        state.ledger.touch(delivery)


def _take_outcome(
    state: FleetState, robot: RobotRecord, task: Task, outcome: TaskOutcome, now: float
) -> None:
    state.needs_plan |= not outcome.success
    why = outcome.reason or "no reason given"
    if task.kind == TaskKind.NAVIGATE and not outcome.success and not outcome.skipped:
        for delivery in state.cargo(robot):
            if delivery.request.destination == task.place:
                _recall(state, delivery, f"{robot.name} could not reach {task.place}: {why}")
    for delivery in _open(state, task.requests):
        is_on_board = delivery.id in robot.on_board
        if task.kind == TaskKind.LOAD:
            if outcome.success:
                _claim(state, robot, delivery, loaded=True)
            elif not delivery.loaded and not outcome.skipped:
                delivery.failed_loads += 1
                if delivery.failed_loads >= MAX_FAILED_LOADS:
                    _recall(state, delivery, f"loading failed {MAX_FAILED_LOADS} times: {why}")
        elif task.kind == TaskKind.DELIVER and outcome.success:
            if is_on_board or not delivery.loaded:
                state.assign(delivery, robot.name)
                delivery.arrive(outcome.started or now)
                state.end(delivery, Ending(DeliveryState.DELIVERED, _remark(delivery)), now)
        elif not is_on_board:
            continue
        elif outcome.success and delivery.recall:
            delivery.forget_estimate()
            state.end(delivery, delivery.recall, now)
        elif delivery.id in robot.status.on_board and outcome.skipped:
            continue
        elif delivery.id in robot.status.on_board and task.kind == TaskKind.DELIVER:
            _recall(state, delivery, f"not handed over at {task.place}: {why}")
        else:
            delivery.forget_estimate()
            reason = f"{robot.name} could not hand it over at {task.place}: {why}; find the item"
            state.end(delivery, Ending(DeliveryState.FAILED, reason), now)


def _remark(delivery: Delivery) -> str:
    if delivery.recall and delivery.recall.state == DeliveryState.CANCELLED:
        return "the cancellation came too late"
    return "" if delivery.on_time else f"{(delivery.eta or 0.0) - delivery.deadline:.0f} s late"


def _recall(state: FleetState, delivery: Delivery, reason: str) -> None:
    delivery.recall = delivery.recall or Ending(DeliveryState.FAILED, reason)
    state.ledger.touch(delivery)


def _hindrance(state: FleetState, robot: RobotRecord, now: float) -> str | None:
    status = robot.status
    if robot.lost:
        return "is lost"
    if now - robot.heard > state.lease:
        return "is silent, or its clock is behind the scheduler's"
    if status.state in (RobotState.NOT_READY, RobotState.FAULT):
        what = "is not ready" if status.state == RobotState.NOT_READY else "has a fault"
        return f"{what}: {status.detail}" if status.detail else what
    if robot.whereabouts(state.travel) is None:
        return f"is on floor {status.floor!r}, from which no way leads to the depot"
    # Their weight is unknown, so its capacity is too.
    if strange := [name for name in status.on_board if state.ledger.find(name) is None]:
        return f"carries items that the scheduler does not know: {', '.join(strange[:5])}"
    if status.task and robot.sequence is None:
        return "is finishing tasks from before the scheduler started"
    return None


def _set_hindrance(state: FleetState, robot: RobotRecord, hindrance: str | None) -> None:
    if (hindrance is None) != (robot.hindrance is None):
        state.needs_plan = True
        state.outdated.add(robot.name)
    robot.hindrance = hindrance


def _declare_lost(state: FleetState, robot: RobotRecord, now: float) -> None:
    robot.lost = True
    robot.book.void_unleased_loads()
    state.settle_offers(robot, now)
    for delivery in _open(state, (*robot.on_board, *sorted(robot.offered))):
        if delivery.id in robot.on_board or not delivery.loaded:
            state.assign(delivery, robot.name)
            delivery.stranded = True
            delivery.forget_estimate()
            state.ledger.touch(delivery)
    state.outdated.add(robot.name)
    state.needs_plan = True


def _welcome_back(state: FleetState, robot: RobotRecord) -> None:
    robot.lost = False
    planned = {name for trip in robot.trips for name in trip}
    for delivery in state.ledger.open.values():
        if delivery.stranded and delivery.robot == robot.name:
            delivery.stranded = False
            state.ledger.touch(delivery)
            if delivery.id not in planned and not state.is_carried(delivery):
                state.assign(delivery, "")
    state.outdated.add(robot.name)
