"""A door that obeys each request, and Open-RMF's supervisor in front of it."""

from __future__ import annotations

import math

from amr_scheduler.execution.ports import DoorMode, DoorRequest
from amr_scheduler.hospital.site import Door
from amr_scheduler.simulation.world.delays import Delays

CLOSING_SECONDS = 2.0


class SimulatedDoor:
    def __init__(self, door: Door, delays: Delays, *, is_supervised: bool) -> None:
        self.door, self.mode, self.due = door, DoorMode.CLOSED, math.inf
        self.sessions: set[str] = set()
        """Those that have asked for it to open, and not yet to close. They never expire."""
        self.is_jammed = False
        """It does not open."""
        self.is_offline = False
        """It does not open, and says so."""
        self._delays, self._is_supervised, self._opens = delays, is_supervised, False

    @property
    def shown(self) -> DoorMode:
        return DoorMode.OFFLINE if self.is_offline else self.mode

    def receive(self, request: DoorRequest, now: float) -> None:
        (self.sessions.add if request.opens else self.sessions.discard)(request.session)
        opens = bool(self.sessions) if self._is_supervised else request.opens
        if opens != self._opens and not (opens and (self.is_jammed or self.is_offline)):
            seconds = self._delays.draw(self.door.wait) if opens else CLOSING_SECONDS
            self._opens, self.mode, self.due = opens, DoorMode.MOVING, now + seconds

    def arrive(self) -> None:
        self.mode, self.due = DoorMode.OPEN if self._opens else DoorMode.CLOSED, math.inf
