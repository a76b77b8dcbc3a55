"""Where a vehicle is. After a ride it believes itself on the old map, until it has been told."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from amr_scheduler.execution.ports import Localisation
from amr_scheduler.execution.vda5050.state import State, printable
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.vehicle import Vehicle


class _Correction(NamedTuple):
    """It holds wherever a person drives the vehicle before that takes commands again."""

    old_map: str
    believed: Pose
    floor: str
    true: Pose


class Position:
    def __init__(self, vehicle: Vehicle, floors: Iterable[str]) -> None:
        self.floor = ""
        """Empty while it is unknown."""
        self.pose: Pose | None = None
        self.localisation: Localisation | None = None
        """The last pose that needed no correction."""
        self.why_unknown = ""
        self._floors = {vehicle.map_of(floor): floor for floor in floors}
        self._correction: _Correction | None = None

    @property
    def must_be_told(self) -> bool:
        return self._correction is not None

    def correct(self, floor: str, pose: Pose, state: State, now: float) -> None:
        known = self._correction
        if known is None or (known.floor, known.true) != (floor, pose):
            is_wrong = self._floors.get(state.map) != floor
            believed = state.pose or pose
            self._correction = _Correction(state.map, believed, floor, pose) if is_wrong else None
            self.hear(state, now)

    def hear(self, state: State, now: float) -> None:
        correction, self.why_unknown = self._correction, ""
        if correction and state.pose and state.map != correction.old_map:
            correction = self._correction = None
        if correction:
            believed = state.pose or correction.believed
            self.floor = correction.floor
            self.pose = believed.moved(correction.believed, correction.true)
            self.why_unknown = f"the vehicle is being told that it is on floor {self.floor}"
        elif state.pose and state.map in self._floors:
            self.floor, self.pose = self._floors[state.map], state.pose
            self.localisation = Localisation(state.pose, now)
        elif state.pose:
            self.floor = ""
            self.why_unknown = (
                f"the vehicle is on map {printable(state.map)!r}, which is no floor's; "
                "name it under vda5050.maps"
            )
        else:
            self.floor, self.why_unknown = "", "the vehicle has no position; set it on the vehicle"
