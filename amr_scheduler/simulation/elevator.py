"""An elevator that obeys requests as the one in rmf_simulation does, without a supervisor."""

from __future__ import annotations

import math
from dataclasses import replace

from amr_scheduler.execution.ports import ElevatorRequest, ElevatorState
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.simulation.delays import Delays

CABIN_RADIUS = 1.0


class SimulatedElevator:
    def __init__(self, site: Site, name: str, delays: Delays) -> None:
        self.landings = site.elevators[name].landings
        self.due = math.inf
        """When the command under way ends."""
        lowest = min(self.landings, key=site.floors.index)
        self.state = ElevatorState(name, lowest, lowest)
        self._site, self._delays = site, delays
        self._left = math.inf

    def holds(self, floor: str, pose: Pose) -> bool:
        """Tell whether a pose on a floor is in this elevator's shaft."""
        return (
            floor in self.landings and pose.distance_to(self.landings[floor].cabin) < CABIN_RADIUS
        )

    def is_open_at(self, floor: str) -> bool:
        return self.state.floor == floor and self.state.doors_open

    def receive(self, request: ElevatorRequest, now: float) -> None:
        """Drop a request while busy. Otherwise obey it, even if another session holds the cabin."""
        state = self.state
        if state.outage or self.due < math.inf or request.floor not in self.landings:
            return
        if request.ends_session:
            self.state = replace(state, session="", doors_open=False)
            return
        if request.session != state.session:
            # The site's wait stands for the whole call, from wherever the cabin is.
            seconds = self._delays.draw(self._site.elevators[state.elevator].wait)
        elif request.floor != state.floor:
            seconds = self._delays.ride(now, self._site.levels_between(state.floor, request.floor))
        else:
            return
        self.due = now + seconds
        moves = request.floor != state.floor
        self.state = replace(
            state,
            session=request.session,
            destination=request.floor,
            doors_open=False,
            moving=moves,
        )

    def set_outage(self, outage: str, now: float) -> None:
        """Stop where it is, or with '' go on."""
        if outage and not self.state.outage:
            self._left, self.due = self.due - now, math.inf
        elif self.state.outage and not outage:
            self.due = now + self._left
        self.state = replace(self.state, outage=outage)

    def arrive(self) -> None:
        self.due = math.inf
        self.state = replace(
            self.state, floor=self.state.destination, doors_open=True, moving=False
        )
