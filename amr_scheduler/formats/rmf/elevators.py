"""Elevators from a building's lifts. Where drawing and lanes disagree, the lanes decide."""

from __future__ import annotations

import cmath
import math
from collections.abc import Sequence
from typing import Any

from amr_scheduler.errors import InputError
from amr_scheduler.formats.rmf.building import Building, Key
from amr_scheduler.formats.rmf.lifts import Lift


class Elevators:
    def __init__(self, building: Building, floors: Sequence[str], notes: list[str]) -> None:
        self._building, self._notes = building, notes
        self._neighbours: dict[Key, set[Key]] = {key: set() for key in building.vertices}
        for start, end in building.lanes:
            self._neighbours[start].add(end)
            self._neighbours[end].add(start)
        self.cabins: dict[Key, str] = {}
        """The elevator of each vertex that is in one."""
        inside, entries = {name: self._inside(name) for name in building.lifts}, {}
        for name in sorted(inside, key=lambda name: self._claim(name, inside[name]), reverse=True):
            own = [key for key in inside[name] if key not in self.cabins]
            served = {
                floor: keys for floor in floors if (keys := [k for k in own if k[0] == floor])
            }
            if len(served) > 1:
                self.cabins |= dict.fromkeys(own, name)
                entries[name] = self._entry(name, served)
            elif rivals := [self.cabins[key] for key in inside[name] if key in self.cabins]:
                notes.append(f"left out lift {name!r}: it is in the shaft of {rivals[0]!r}")
            else:
                notes.append(f"left out lift {name!r}: lanes enter it on fewer than two levels")
        self.entries = {name: entries[name] for name in building.lifts if name in entries}
        self._pass_over_broken_lifts()

    def _inside(self, name: str) -> list[Key]:
        """Find its vertices by geometry, as Open-RMF does, and not by ``lift_cabin``."""
        lift, lifts = self._building.lifts[name], self._building.lifts.values()
        beside = [other for other in lifts if not lift.holds(other.at)]

        def is_its_own(key: Key) -> bool:
            at, own_name, given = self._building.vertices[key]
            # On a level without a door, a lane may also just lead over the shaft.
            is_dead_end = len(self._neighbours[key]) == 1 and not own_name
            return (
                lift.holds(at)
                and (key[0] in lift.doors or is_dead_end or given.get("lift_cabin") == name)
                and not any(abs(o.at - at) < abs(lift.at - at) and o.holds(at) for o in beside)
            )

        return [key for key in self._building.vertices if key[0] in lift.reach and is_its_own(key)]

    def _claim(self, name: str, inside: list[Key]) -> tuple[int, ...]:
        """Of lifts in one shaft, the one with the greatest claim is the real one."""
        lift, vertices = self._building.lifts[name], self._building.vertices
        marked = sum(vertices[key].parameters.get("lift_cabin") == name for key in inside)
        return len(lift.doors.keys() & {level for level, _ in inside}), marked, lift.is_simulated

    def _entry(self, name: str, served: dict[str, list[Key]]) -> dict[str, Any]:
        lift = self._building.lifts[name]
        sides = {floor: self._door(name, floor, inside) for floor, inside in served.items()}
        cabins = {floor: self._cabin(lift, floor, side) for floor, side in sides.items()}
        first = next(iter(served))
        width, depth = (lift.depth, lift.width) if sides[first].real else (lift.width, lift.depth)
        entry = {**cabins[first], "width": width, "depth": depth, "floors": list(served)}
        if others := {f: {"cabin": cabin} for f, cabin in cabins.items() if cabin != cabins[first]}:
            entry["landings"] = others
        return entry

    def _door(self, name: str, floor: str, inside: list[Key]) -> complex:
        lift, vertices = self._building.lifts[name], self._building.vertices
        within = set(inside)
        crossings = [(a, b) for a in inside for b in sorted(self._neighbours[a] - within)]
        # The exit is where robots get out, so a lane that only leads in counts last.
        outwards = [lane for lane in crossings if lane in self._building.lanes] or crossings
        used = [lift.side(*(lift.seen(vertices[key].at) for key in lane)) for lane in outwards]
        drawn = [lift.side(0, door) for door in lift.doors.get(floor, ())]
        side = next((side for side in (*drawn, *used) if side in used), drawn[0] if drawn else 1j)
        if len(set(used)) > 1:
            self._notes.append(
                f"lanes leave lift {name!r} on several sides on {floor}; robots use only the door "
                f"at yaw {self._cabin(lift, floor, side)['yaw']:g}"
            )
        elif used and set(drawn) != {side}:
            how = "among several" if side in drawn else "although it is not drawn there"
            self._notes.append(f"took the door of lift {name!r} on {floor} from its lane, {how}")
        return side

    def _cabin(self, lift: Lift, floor: str, side: complex) -> dict[str, float]:
        transform = self._building.frames[floor].transform
        yaw = math.remainder(lift.yaw + cmath.phase(side) + transform.turn, math.tau)
        return {**xy(transform(lift.at)), "yaw": round(yaw, 4) + 0.0}

    def _pass_over_broken_lifts(self) -> None:
        """One that cannot be read is needed only if a floor is left without any elevator."""
        broken, used = self._building.broken_lifts, self._building.frames.keys()
        if broken and len(used) > 1 and used - {level for level, _ in self.cabins}:
            raise InputError(broken[0])
        self._notes += [f"left out {cause}" for cause in broken]


def xy(point: complex) -> dict[str, float]:
    return {"x": round(point.real, 4) + 0.0, "y": round(point.imag, 4) + 0.0}
