"""Whether a robot is fit for new work, and what its silence means for the deliveries."""

from __future__ import annotations

from amr_scheduler.fleet.robot_record import RobotRecord
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.hospital.site import Battery
from amr_scheduler.protocol import ElevatorPhase, RobotState, TaskKind


def review(state: FleetState, robot: RobotRecord, now: float) -> None:
    """Decide anew whether a robot is lost, must charge, must give up its task, and gets work."""
    before = (
        robot.lost,
        robot.must_charge,
        robot.abandoned,
        robot.hindrance is None,
        robot.is_stuck,
    )
    is_lost = now - max(robot.heard, state.listening_since) >= state.settings.robot_timeout
    if is_lost and robot.book.revision and not robot.lost:
        _declare_lost(state, robot, now)
    elif robot.lost and now - robot.heard < state.settings.robot_timeout:
        _welcome_back(state, robot, now)
    _check_battery(state, robot)
    robot.abandoned = robot.status.task if _is_pointless(state, robot) else ""
    stuck = _why_stuck(state, robot)
    robot.is_stuck, robot.hindrance = (
        stuck is not None,
        stuck or _why_unavailable(state, robot, now),
    )
    if before != (
        robot.lost,
        robot.must_charge,
        robot.abandoned,
        robot.hindrance is None,
        robot.is_stuck,
    ):
        state.needs_plan = True
        state.outdated.add(robot.name)


def battery_of(state: FleetState, robot: RobotRecord) -> Battery:
    return state.site.robots[robot.name].battery or Battery()


def _check_battery(state: FleetState, robot: RobotRecord) -> None:
    charge, battery = robot.status.battery, battery_of(state, robot)
    if not 0 <= charge < battery.charged:
        robot.must_charge = False
        return
    # What is left once the next trip is done. The one under way is finished in any case.
    seconds, loads = 0.0, 0
    for task in robot.book.listed:
        loads += task.kind == TaskKind.LOAD and task.id != robot.status.task
        if loads > 1:
            break
        seconds += task.duration
    robot.must_charge |= charge - bool(loads) * seconds / (3600 * battery.hours) < battery.low


def _is_pointless(state: FleetState, robot: RobotRecord) -> bool:
    if robot.turn:
        return True
    task = robot.book.task(robot.status.task)
    if task and task.kind == TaskKind.ELEVATOR:
        is_inside = robot.status.elevator_phase == ElevatorPhase.INSIDE
        return task.elevator in state.conditions.closed and not is_inside
    return task is not None and task.kind == TaskKind.CHARGE and not robot.must_charge


def _why_stuck(state: FleetState, robot: RobotRecord) -> str | None:
    """Return why nobody can say when a robot will deliver what it carries."""
    status, task = robot.status, robot.task
    if robot.lost:
        return "is lost"
    if status.state in (RobotState.NOT_READY, RobotState.FAULT):
        what = "is not ready" if status.state == RobotState.NOT_READY else "has a fault"
        return f"{what}: {status.detail:.300}" if status.detail else what
    if task and task.elevator in state.conditions.closed:
        return f"is in elevator {task.elevator}, which {state.conditions.closed[task.elevator]}"
    if robot.whereabouts(state.conditions.intact) is None:
        return f"is on floor {status.floor!r:.80}, from which no way leads to the depot"
    return None


def _why_unavailable(state: FleetState, robot: RobotRecord, now: float) -> str | None:
    status = robot.status
    if not robot.has_reported:
        return "has not reported"
    if state.is_silent(robot, now):
        return "is silent, or its clock is behind the scheduler's"
    if robot.out_of_service:
        return "is out of service"
    if state.conditions.closed:
        where = robot.whereabouts(state.conditions.intact)
        if where and where.waypoint not in state.travel.reachable:
            return f"cannot come home: {state.conditions.why_cut_off(where.waypoint.floor)}"
    if robot.must_charge:
        return f"must charge to {battery_of(state, robot).charged:.0%}"
    # Their weight is unknown, so its capacity is too.
    others = (
        name
        for name in status.on_board
        if name not in robot.on_board and name not in robot.taken_off
    )
    if strange := [name for name in others if not state.ledger.knows(name)]:
        return f"carries items that the scheduler does not know: {', '.join(strange):.300}"
    if status.task and not robot.book.revision:
        return "is finishing tasks from before the scheduler started"
    return None


def _declare_lost(state: FleetState, robot: RobotRecord, now: float) -> None:
    robot.lost = True
    robot.book.void_unleased_loads()
    state.settle_offers(robot, now)
    for name in robot.on_board | dict.fromkeys(sorted(robot.offered)):
        delivery = state.ledger.open.get(name)
        if delivery and (name in robot.on_board or not delivery.loaded):
            state.assign(delivery, robot.name)
            delivery.stranded = True
            delivery.forget_estimate()
            state.ledger.record(delivery, now)


def _welcome_back(state: FleetState, robot: RobotRecord, now: float) -> None:
    robot.lost = False
    planned = {name for trip in robot.trips for name in trip}
    for delivery in state.ledger.open.values():
        if delivery.stranded and delivery.robot == robot.name:
            delivery.stranded = False
            if delivery.id not in planned and not state.is_carried(delivery):
                state.assign(delivery, "")
            state.ledger.record(delivery, now)
