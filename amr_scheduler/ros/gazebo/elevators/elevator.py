"""Works one elevator's cabin and doors, by what Gazebo shows of them and of the robots.

The cabin moves only while every door is seen closed. A door opens only where the cabin is seen to
stand level, and never closes on a robot.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

from amr_scheduler.execution.ports import ElevatorRequest
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Place, Site
from amr_scheduler.protocol import ElevatorState
from amr_scheduler.ros.gazebo.elevators.motion import Motion
from amr_scheduler.simulation.world.delays import Delays
from amr_scheduler.simulation.world.elevator import SimulatedElevator
from amr_scheduler.worlds.building.shafts import Position, Shaft
from amr_scheduler.worlds.building.shapes import THICKNESS
from amr_scheduler.worlds.models.elevator import (
    CABIN_DOOR,
    carriage_of,
    doors_of,
    stroke_of,
)
from amr_scheduler.worlds.models.leaves import DOOR_SECONDS

MANOEUVRING = 11.0
"""Seconds of a site's ``wait`` that the robot itself takes to get in and out, under Nav2."""
_DOOR_MOVEMENTS = 3
"""For which a rider waits: open, close and open."""
_LEVEL, _AJAR = 0.02, 0.01
"""Metres by which a cabin, and a door, may be off and count as there."""
_DOOR_EDGE = 0.05
"""Metres before the landing's door within which a robot holds it open."""
_LONGEST_STEP = 0.1
"""Seconds. On a busy computer the cabin runs late, rather than leap to catch up."""


class GazeboElevator:
    def __init__(self, site: Site, name: str, shaft: Shaft, delays: Delays) -> None:
        self.carriage = carriage_of(shaft)
        self._site, self._shaft, self._doors = site, shaft, doors_of(shaft)
        self._orders = SimulatedElevator(site, name, delays)
        """Decides which requests are obeyed, and draws their times."""
        self._before = self._orders.state
        self._floor = self._orders.state.floor
        """Where the cabin stands, or last stood."""
        self._start = self._command = shaft.stops[self._floor]
        self._joints: Mapping[str, float] = {}
        self._motion: Motion | None = None
        self._ride = self._elapsed = self._opens_at = self._now = 0.0
        self._opens = self._is_held = False

    @property
    def is_seen(self) -> bool:
        return bool(self._joints)

    @property
    def is_closed(self) -> bool:
        return all(opening < _AJAR for opening in self._openings())

    @property
    def state(self) -> ElevatorState:
        return replace(self._orders.state, floor=self._floor, moving=self._motion is not None)

    def see(self, joints: Mapping[str, float]) -> None:
        """Take the joints' positions, by the names of their commands."""
        self._joints = joints

    def receive(self, request: ElevatorRequest, now: float) -> None:
        orders, state = self._orders, self._orders.state
        is_other_wish = request.ends_session or request.floor != state.destination
        if (
            self._is_held
            and orders.due < math.inf
            and request.session == state.session
            and is_other_wish
        ):
            # A robot keeps the cabin from leaving, so the holder may think again.
            orders.state, orders.due = replace(self._before, doors_open=False), math.inf
        before, was_idle = orders.state, orders.due == math.inf
        orders.receive(request, now)
        if was_idle and orders.due < math.inf:
            self._before, self._ride, self._opens_at = before, orders.due - now, now
            if request.session != before.session:
                self._ride = 0.0
                self._opens_at = orders.due - _DOOR_MOVEMENTS * DOOR_SECONDS - MANOEUVRING

    def step(self, now: float, robots: Mapping[str, Place]) -> dict[str, float]:
        """Return the commands, by their topics under the carriage's."""
        seconds, self._now = min(max(now - self._now, 0.0), _LONGEST_STEP), now
        state = self._orders.state
        if self._motion:
            self._move(self._motion, seconds)
        is_there = not self._motion and self._floor == state.destination
        is_wanted = is_there and bool(state.session) and now >= self._opens_at
        self._is_held = not is_wanted and not self.is_closed and self._is_in_doorway(robots)
        was_opening, self._opens = self._opens, is_wanted or self._is_held
        if is_wanted and min(self._openings()) > stroke_of(self._shaft) - _AJAR:
            self._orders.arrive()
        elif not (is_there or self._motion or was_opening) and self.is_closed:
            path = self._shaft.path(self._floor, state.destination)
            self._motion, self._elapsed = Motion(path, self._ride), 0.0
        return self._commands()

    def _move(self, motion: Motion, seconds: float) -> None:
        self._elapsed += seconds
        self._command = motion.command(self._elapsed, self.carriage)
        goal = self._orders.state.destination
        off = [self._joints[axis] - at for axis, at in self._axes(self._shaft.stops[goal]).items()]
        if self._elapsed >= motion.seconds and math.hypot(*off) < _LEVEL:
            self._floor, self._motion = goal, None

    def _axes(self, position: Position) -> dict[str, float]:
        axes = self.carriage.axes
        return {axis: getattr(position, axis) - getattr(self._start, axis) for axis in axes}

    def _commands(self) -> dict[str, float]:
        commands = self._axes(self._command) | dict.fromkeys(self._doors.values(), 0.0)
        opening = stroke_of(self._shaft) if self._opens else 0.0
        return commands | {CABIN_DOOR: opening, self._doors[self._floor]: opening}

    def _openings(self) -> list[float]:
        """Return how far the cabin's door and its landing's are open."""
        return [self._joints[door] for door in (CABIN_DOOR, self._doors[self._floor])]

    def _is_in_doorway(self, robots: Mapping[str, Place]) -> bool:
        elevator, cabin = self._shaft.elevator, self._shaft.cabins[self._floor]
        for name, place in robots.items():
            at, size = place.pose.moved(cabin, Pose()), self._site.robots[name].size
            beyond, reach = at.x - elevator.depth / 2, size.reach(at.yaw)
            is_across = -reach < beyond < reach + THICKNESS + _DOOR_EDGE
            if place.floor == self._floor and is_across and abs(at.y) < elevator.width / 2:
                return True
        return False
