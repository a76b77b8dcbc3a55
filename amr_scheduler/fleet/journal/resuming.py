"""Puts a fleet back as its journal left it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from amr_scheduler.errors import InputError
from amr_scheduler.fleet.deliveries.deliveries import Deliveries
from amr_scheduler.fleet.deliveries.life import Event
from amr_scheduler.fleet.deliveries.status import DeliveryState, Ending
from amr_scheduler.fleet.journal.journal import Contents
from amr_scheduler.fleet.robots.robot import FleetRobot, Memory
from amr_scheduler.fleet.robots.task_book import TaskBook
from amr_scheduler.fleet.traffic.holdings import Holdings
from amr_scheduler.fleet.traffic.moves import elevator_key
from amr_scheduler.fleet.traffic.traffic import Traffic
from amr_scheduler.hospital.request import fault_in_destination, why_cut_off, why_unservable
from amr_scheduler.protocol import RobotStatus
from amr_scheduler.respelling import Respelling


def memory_of(robot: str, contents: Contents, spell: Respelling) -> Memory:
    record = contents.robots.get(robot)
    if record is None:
        return Memory(TaskBook(robot), RobotStatus(robot))
    entries = {n: replace(e, task=spell.task(e.task)) for n, e in record.book.entries.items()}
    status = replace(record.status, floor=spell.floor(record.status.floor))
    return replace(record, book=replace(record.book, entries=entries), status=status)


def resume(
    contents: Contents,
    robots: Mapping[str, FleetRobot],
    deliveries: Deliveries,
    traffic: Traffic,
    now: float,
) -> None:
    """The site file may have changed meanwhile; nothing is dropped silently for that."""
    _require_robots_with_items(contents, robots)
    deliveries.restore(contents.deliveries)
    for name, robot in robots.items():
        if record := contents.robots.get(name):
            deliveries.restore_items(name, record.trips, record.on_board, robot.tracker.task)
    for name, robot in robots.items():
        deliveries.offer(name, robot.offered, now)
        if record := contents.robots.get(name):
            rides = [t.elevator for t in robot.book.listed[:1] if t.elevator and record.has_grant]
            held = record.held or Holdings(way=dict.fromkeys(map(elevator_key, rides), ""))
            traffic.reservations.restore(name, held, now)
            _resume_charging(robot, traffic)
    for delivery in list(deliveries.open.values()):
        request, travel = delivery.request, traffic.ways.intact
        if delivery.is_loaded:
            reason = fault_in_destination(request.destination, travel.site.places)
            reason = reason or why_cut_off(request.destination, travel)
        else:
            reason = why_unservable(request, travel, delivery.received)
        if reason and delivery.may(Event.RECALL):
            ending = Ending(DeliveryState.FAILED, f"the site has changed: {reason}")
            deliveries.recall(delivery, ending, now)


def _resume_charging(robot: FleetRobot, traffic: Traffic) -> None:
    charger = next((task.charger for task in robot.book.listed if task.charger), None)
    if outlet := next((o for o in robot.charging.outlets if o.charger == charger), None):
        traffic.chargers.restore(robot.name, outlet)
        robot.set_charging_turn(outlet)


def _require_robots_with_items(contents: Contents, robots: Mapping[str, FleetRobot]) -> None:
    is_open = {delivery.id for delivery in contents.deliveries if not delivery.ending}
    for name, record in contents.robots.items():
        if name not in robots and is_open & {*record.on_board, *record.book.offered()}:
            raise InputError(
                f"the journal has items that {name!r} has or may have, and the site has no such "
                "robot; put it back, and remove it once its items are delivered or settled"
            )
