"""An elevator that obeys requests as the one in rmf_simulation does, without a supervisor."""

from __future__ import annotations

import math
from dataclasses import replace

from amr_scheduler.execution.ports import ElevatorRequest
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import ElevatorState
from amr_scheduler.simulation.world.delays import Delays


class SimulatedElevator:
    def __init__(self, site: Site, name: str, delays: Delays) -> None:
        self.landings = site.elevators[name].landings
        self.due = math.inf
        """When the command under way ends."""
        self.opened = -math.inf
        """When its doors last did."""
        lowest = min(self.landings, key=site.floors.index)
        self.state = ElevatorState(
            name, lowest, lowest, floors=tuple(sorted(self.landings, key=site.floors.index))
        )
        self._site, self._delays = site, delays
        self._left = math.inf
        self._began = 0.0
        self.is_deaf = False
        """It drops every request."""
        self.is_silent = False
        """It drops every request, and sends no state."""
        self.frozen: tuple[ElevatorState, float] | None = None
        """It drops every request, and its adapter repeats this state with this time."""
        self.dropped: set[str] = set()
        """The floors for which it drops requests."""
        self.knows_motion = True

    def holds(self, floor: str, pose: Pose) -> bool:
        """Tell whether a pose on a floor is in this elevator's shaft."""
        landing, elevator = self.landings.get(floor), self._site.elevators[self.state.elevator]
        return landing is not None and elevator.holds(landing.cabin, pose)

    def nearest_floor(self, now: float) -> str:
        """Return the floor that its state message shows, which changes on the way."""
        is_nearly_there = self.state.moving and now - self._began > self.due - now
        return self.state.destination if is_nearly_there else self.state.floor

    def is_open_at(self, floor: str) -> bool:
        return self.state.floor == floor and self.state.doors_open

    def receive(self, request: ElevatorRequest, now: float) -> None:
        """Drop a request while busy. Otherwise obey it, even if another session holds the cabin."""
        state = self.state
        if self.is_deaf or self.is_silent or self.frozen or request.floor in self.dropped:
            return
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
        self._began, self.due = now, now + seconds
        moves = request.floor != state.floor
        self.state = replace(
            state,
            session=request.session,
            destination=request.floor,
            doors_open=False,
            moving=moves,
        )

    def set_outage(self, outage: str, now: float) -> None:
        """Stop where it is, or with '' go on. In a fire it goes to its lowest floor, and opens."""
        if outage and not self.state.outage:
            self._left, self.due = self.due - now, math.inf
        elif self.state.outage and not outage:
            self.due = min(self.due, now + self._left)
        self.state = replace(self.state, outage=outage)
        lowest = min(self.landings, key=self._site.floors.index)
        if outage == "fire" and not self.is_open_at(lowest):
            levels = max(1, self._site.levels_between(self.state.floor, lowest))
            self._began, self._left, self.due = now, math.inf, now + self._delays.ride(now, levels)
            self.state = replace(self.state, destination=lowest, doors_open=False, moving=True)

    def arrive(self) -> None:
        self.opened, self.due = self.due, math.inf
        self.state = replace(
            self.state, floor=self.state.destination, doors_open=True, moving=False
        )
