"""One robot's share of the plan, brought in line with what has happened since it was made."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from amr_scheduler.fleet.delivery import Delivery
from amr_scheduler.fleet.robot_record import RobotRecord
from amr_scheduler.fleet.state import FleetState
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.planning.problem import WEIGHT_TOLERANCE
from amr_scheduler.planning.site_problem import RobotStart

Trips = list[list[Delivery]]


class Share(NamedTuple):
    trips: Trips
    start: RobotStart
    travel: Travel
    """Based where the robot is to end up: the depot, its charger, or where it is cut off."""


def share_of(state: FleetState, robot: RobotRecord, now: float) -> Share | None:
    """Return None if nothing can be planned from where the robot is."""
    start = robot.start(state.conditions.intact, now)
    travel = state.travel
    if start and start.waypoint not in travel.reachable:
        travel = travel.based_at(start.waypoint)
    charger = state.charger(robot)
    if robot.must_charge and not robot.lost and charger in travel.reachable:
        travel = travel.based_at(charger)

    cargo, held = [], 0.0
    for delivery in state.cargo(robot):
        is_cut_off = state.target(delivery) not in travel.reachable
        if is_cut_off:
            held += delivery.request.weight
            delivery.forget_estimate()
        else:
            cargo.append(delivery)
        state.hold_up(
            delivery, _why_held(state, robot, delivery) if is_cut_off or robot.is_stuck else ""
        )
    room = state.site.robots[robot.name].capacity - held
    trips = _trips(state, robot, cargo, room, _keeps_loads(state, robot, travel, now))
    robot.trips = [[delivery.id for delivery in trip] for trip in trips]
    return Share(trips, replace(start, held=held), travel) if start else None


def _why_held(state: FleetState, robot: RobotRecord, delivery: Delivery) -> str:
    target = state.target(delivery)
    if robot.is_stuck or target in state.travel.reachable:
        return f"{robot.name} {robot.hindrance}"
    return state.conditions.why_cut_off(target.floor)


def _keeps_loads(state: FleetState, robot: RobotRecord, travel: Travel, now: float) -> bool:
    # A robot that is merely silent keeps its work: it cannot confirm giving any up.
    is_wanted = robot.hindrance is None or robot.lost or state.is_silent(robot, now)
    return is_wanted and not robot.out_of_service and travel.depot == state.travel.depot


def _trips(
    state: FleetState, robot: RobotRecord, cargo: list[Delivery], room: float, keeps_loads: bool
) -> Trips:
    carried = {delivery.id for delivery in cargo}

    def stays(delivery: Delivery, may_load: bool) -> bool:
        if delivery.robot != robot.name or state.is_carried(delivery):
            return delivery.id in carried
        is_loadable = not delivery.recall and state.target(delivery) in state.travel.reachable
        # A lost robot keeps only the loads that it may have begun.
        if may_load and is_loadable and delivery.stranded == robot.lost:
            return True
        if not delivery.stranded:
            state.assign(delivery, "")
            state.needs_plan = True
        return False

    listed = (
        [state.ledger.open[n] for n in trip if n in state.ledger.open] for trip in robot.trips
    )
    trips = [[delivery for delivery in trip if stays(delivery, keeps_loads)] for trip in listed]
    planned = {delivery.id for trip in trips for delivery in trip}
    trips.insert(0, [delivery for delivery in cargo if delivery.id not in planned])
    if not _fit(trips, cargo, room):
        loads = ([d for d in trip if d.id not in carried] for trip in trips)
        trips = [cargo, *([d for d in load if stays(d, _fit([load], [], room))] for load in loads)]
    return [trip for trip in trips if trip]


def _fit(trips: Trips, cargo: list[Delivery], room: float) -> bool:
    weights = {delivery.id: delivery.request.weight for delivery in cargo}
    for trip in trips:
        new = [delivery.request.weight for delivery in trip if delivery.id not in weights]
        if new and sum(new) + sum(weights.values()) > room + 2 * WEIGHT_TOLERANCE:
            return False
        for delivery in trip:
            weights.pop(delivery.id, None)
    return True
