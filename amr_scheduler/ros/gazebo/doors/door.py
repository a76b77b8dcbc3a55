"""One door in Gazebo: what its leaves are told, and what it reports. It obeys the last request."""

from __future__ import annotations

from amr_scheduler.execution.ports import DoorMode
from amr_scheduler.hospital.site import Door
from amr_scheduler.simulation.world.delays import Delays
from amr_scheduler.worlds.models.leaves import DOOR_SECONDS, stroke_for

_THERE = 0.01
"""Metres from the end of its stroke within which a leaf has arrived."""


class GazeboDoor:
    def __init__(self, door: Door, delays: Delays) -> None:
        self._wait, self._stroke, self._delays = door.wait, stroke_for(door.width), delays
        self._position = 0.0
        self._opens_at: float | None = None

    @property
    def mode(self) -> DoorMode:
        if self._opens_at is None:
            return DoorMode.CLOSED if self._position < _THERE else DoorMode.MOVING
        return DoorMode.OPEN if self._position > self._stroke - _THERE else DoorMode.MOVING

    def request(self, now: float, *, opens: bool) -> None:
        if not opens:
            self._opens_at = None
        elif self._opens_at is None:
            # The site's wait includes the stroke. One that is still closing turns back at once.
            is_closed = self.mode == DoorMode.CLOSED
            self._opens_at = now + (self._delays.draw(self._wait) - DOOR_SECONDS) * is_closed

    def step(self, now: float, position: float) -> float:
        """Take in where the leaves are, and return their command."""
        self._position = position
        return self._stroke if self._opens_at is not None and now >= self._opens_at else 0.0
