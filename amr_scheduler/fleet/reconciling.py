"""Takes a snapshot for a planning cycle, and reconciles its result with what happened meanwhile."""

from __future__ import annotations

from dataclasses import replace

from amr_scheduler.fleet.cycle import Assignment, Snapshot
from amr_scheduler.fleet.delivery import Delivery
from amr_scheduler.fleet.share import share_of
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.planning.site_problem import OpenRequest, RobotStart


def take_snapshot(state: FleetState, now: float) -> Snapshot:
    starts: dict[str, RobotStart] = {}
    requests: dict[str, OpenRequest] = {}
    for name, robot in state.robots.items():
        if robot.hindrance is None and (share := share_of(state, robot, now)):
            starts[name] = share.start
            carried = (d for trip in share.trips for d in trip if state.is_carried(d))
            requests |= {d.id: replace(state.open_request(d), estimate=d.eta) for d in carried}
    room = {name: state.site.robots[name].capacity - start.held for name, start in starts.items()}
    most = max(room.values(), default=None)
    for delivery in state.ledger.open.values():
        if _can_move(state, delivery):
            tied_to = _tied_to(state, delivery)
            state.hold_up(delivery, _obstacle(state, delivery, room, room.get(tied_to or "", most)))
            if not delivery.waits_for:
                requests[delivery.id] = state.open_request(delivery, tied_to)
    assignment = {
        name: [
            [item for item in trip if item in requests and requests[item].robot in (None, name)]
            for trip in state.robots[name].trips
        ]
        for name in starts
    }
    state.needs_plan = state.needs_insertion = False
    level = state.settings.service_level
    return Snapshot(
        state.travel, now, list(requests.values()), list(starts.values()), assignment, level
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
    for name, trips in assignment.items():
        if state.robots[name].trips != trips:
            state.robots[name].trips = trips
            state.outdated.add(name)


def _can_move(state: FleetState, delivery: Delivery) -> bool:
    return not (delivery.stranded or delivery.recall or state.is_carried(delivery))


def _obstacle(
    state: FleetState, delivery: Delivery, available: dict[str, float], room: float | None
) -> str:
    if (target := state.target(delivery)) not in state.travel.reachable:
        return state.conditions.why_cut_off(target.floor)
    if delivery.offered_to and delivery.offered_to not in available:
        return f"waiting for {delivery.offered_to} to confirm that it has not loaded the item"
    if room is None:
        return "no robot is available"
    return "no available robot can carry its weight" if delivery.request.weight > room else ""


def _tied_to(state: FleetState, delivery: Delivery) -> str | None:
    # A robot that has not confirmed its last change of work would hold up the next one too.
    if not delivery.offered_to:
        return None
    book = state.robots[delivery.offered_to].book
    return delivery.offered_to if book.confirmed < book.offer_revision else None
