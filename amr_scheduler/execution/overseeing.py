"""Keeps up with a vehicle, which knows its own position, and which a person may drive away."""

from __future__ import annotations

from amr_scheduler.execution.locating import Fix, Locator
from amr_scheduler.execution.ports import HANDLING_DISTANCE, VehicleControl
from amr_scheduler.execution.riding import Rider
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import Task, TaskKind


class Overseer:
    def __init__(self, site: Site, vehicle: VehicleControl, locator: Locator, rider: Rider) -> None:
        self._site, self._vehicle, self._locator, self._rider = site, vehicle, locator, rider
        self._has_left_floor = False
        """During the ride under way, and not by its elevator."""

    def follow(self) -> None:
        """Take the vehicle's word for its floor, except in a cabin: there the elevator knows."""
        floor, pose, locator = self._vehicle.floor, self._vehicle.pose, self._locator
        locator.is_in_transit = self._rider.is_shut_in
        self._has_left_floor &= self._rider.cabin is not None
        if not (floor and pose) or locator.is_located:
            return
        has_found_itself = floor == locator.fix.floor and not self._vehicle.why_not_ready()
        if has_found_itself or not (self._rider.cabin and self._is_in_a_cabin(floor, pose)):
            self._has_left_floor |= floor != locator.fix.floor and self._rider.cabin is not None
            locator.accept(floor, pose)

    def why_gone(self, task: Task, began: Fix) -> str:
        """Return why a task cannot go on from where the vehicle is, or ''."""
        fix, cabin = self._locator.fix, self._rider.cabin
        if fix.pose is None or began.pose is None:
            return ""
        if cabin is None:
            is_away = (
                task.kind != TaskKind.NAVIGATE
                and fix.pose.distance_to(began.pose) > HANDLING_DISTANCE
            )
            is_gone = is_away or fix.floor != began.floor
        else:
            landing = self._site.elevators[task.elevator].landings.get(fix.floor)
            own = {task.from_floor: [cabin.outside], task.floor: [task.pose]}.get(fix.floor, [])
            ends = [*own, landing.exit, *landing.spots[:1]] if landing else []
            is_gone = (
                self._has_left_floor
                or landing is None
                or fix.pose.distance_to(landing.cabin)
                > max(map(landing.cabin.distance_to, ends)) + HANDLING_DISTANCE
            )
        return "the vehicle was driven away" if is_gone else ""

    def _is_in_a_cabin(self, floor: str, pose: Pose) -> bool:
        elevators = (e for e in self._site.elevators.values() if floor in e.landings)
        return any(elevator.holds(elevator.landings[floor].cabin, pose) for elevator in elevators)
