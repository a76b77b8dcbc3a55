"""Takes a snapshot for a planning cycle, and reconciles its result with what happened meanwhile."""

from __future__ import annotations

from amr_scheduler.fleet.cycle import Assignment, Snapshot
from amr_scheduler.fleet.delivery import Delivery
from amr_scheduler.fleet.sequencing import current_trips
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.planning.site_problem import OpenRequest, RobotStart


def take_snapshot(state: FleetState, now: float) -> Snapshot:
    starts: dict[str, RobotStart] = {}
    requests: dict[str, OpenRequest] = {}
    for name, robot in state.robots.items():
        if robot.hindrance is None and (start := robot.start(state.travel, now)):
            starts[name] = start
            current_trips(state, robot, now)
            requests |= {
                delivery.id: state.open_request(delivery) for delivery in state.cargo(robot)
            }
    capacity = max((state.travel.site.robots[name].capacity for name in starts), default=-1.0)
    for delivery in state.ledger.open.values():
        if _can_move(state, delivery):
            delivery.waits_for = _obstacle(delivery, starts, capacity)
            if delivery.waits_for:
                state.ledger.touch(delivery)
            else:
                requests[delivery.id] = state.open_request(delivery, _tied_to(state, delivery))
    assignment = {
        name: [
            [item for item in trip if item in requests and requests[item].robot in (None, name)]
            for trip in state.robots[name].trips
        ]
        for name in starts
    }
    state.needs_plan = False
    return Snapshot(
        state.travel,
        now,
        list(requests.values()),
        list(starts.values()),
        assignment,
        state.service_level,
    )


def adopt(state: FleetState, assignment: Assignment) -> None:
    """Follow a proposal as far as it still can be followed."""
    chosen = {
        name: robot
        for robot, trips in assignment.items()
        if state.robots[robot].hindrance is None
        for trip in trips
        for name in trip
    }
    for delivery in state.ledger.open.values():
        if _can_move(state, delivery) and (delivery.id in chosen or delivery.robot in assignment):
            state.assign(delivery, chosen.get(delivery.id, ""))
    for robot, trips in assignment.items():
        state.robots[robot].trips = trips
        state.outdated.add(robot)


def _can_move(state: FleetState, delivery: Delivery) -> bool:
    return not (delivery.stranded or delivery.recall or state.is_carried(delivery))


def _obstacle(delivery: Delivery, starts: dict[str, RobotStart], capacity: float) -> str:
    if delivery.offered_to and delivery.offered_to not in starts:
        return f"waiting for {delivery.offered_to} to confirm that it has not loaded the item"
    if not starts:
        return "no robot is available"
    return "no available robot can carry its weight" if delivery.request.weight > capacity else ""


def _tied_to(state: FleetState, delivery: Delivery) -> str | None:
    # A robot that has not confirmed its last change of work would hold up the next one too.
    if not delivery.offered_to:
        return None
    book = state.robots[delivery.offered_to].book
    return delivery.offered_to if book.confirmed < book.offer_revision else None
