"""The moves that would take a robot further: each to a stand, with all that lies on the way."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.fleet.traffic.traveller import Traveller
from amr_scheduler.hospital.floor_plan import FloorPlans, along, length
from amr_scheduler.hospital.passages import door_key, zone_key
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.stands import AT_STAND, SiteStands, Stand, place_key, spot_at
from amr_scheduler.protocol import Task, TaskKind

_BESIDE = 1.2
"""Metres before a pose that will not be free, at which a robot hands over instead."""
_QUEUE = 14.0
"""Metres from a gate within which lay-bys take the robots for which it has no spot."""
_TRIED = 12

Needs = dict[str, str]
"""Keys, each with the end by which the robot leaves if others may follow it, or else ''."""


def elevator_key(name: str) -> str:
    return f"elevator {name}"


def charger_key(name: str) -> str:
    return f"charger {name}"


def _beside_key(place: str) -> str:
    return f"spot beside {place}"


class Gate(NamedTuple):
    """What a robot may have to wait for: a passage, an elevator, or where it is to stop."""

    key: str
    floor: str
    entry: Pose
    spots: list[Stand]


class _Stretch(NamedTuple):
    floor: str
    start: Pose
    end: Pose
    ride: Task | None


class Moves:
    def __init__(self, ways: OpenWays) -> None:
        self._ways, self._site = ways, ways.site
        self.stands = SiteStands(ways.site, ways.intact.floor_plans)
        self._gates: dict[str, tuple[Traveller, FloorPlans, list[Gate]]] = {}
        self._follow = {zone_key(name) for name, zone in ways.site.zones.items() if zone.follow}
        self._spots: dict[tuple[str, str], list[Pose]] = {
            (door_key(name), door.floor): list(door.spots) for name, door in ways.site.doors.items()
        }
        for name, zone in ways.site.zones.items():
            for spot in zone.spots:
                self._spots.setdefault((zone_key(name), spot.floor), []).append(spot.pose)

    def passages_near(self, robot: Traveller, margin: float) -> set[str]:
        floor = robot.status.floor
        plans = self._ways.intact.floor_plans
        return plans[floor].passages.at(robot.pose, margin) if floor in self._site.floors else set()

    def stand_of(self, robot: str, task: Task) -> Stand:
        """Return where a robot stands for a task, or at its end."""
        pose = task.pose
        if task.charger and not self._is_on_place(task):
            return Stand(charger_key(task.charger), task.floor, pose, task.place)
        if not self._is_on_place(task) and pose != self._home(robot).pose:
            return spot_at(task.floor, pose, task.place)
        key = self._key_of_place(task.place) or (task.charger and charger_key(task.charger))
        return Stand(key, task.floor, pose, task.place)

    def ends_leg(self, robot: Traveller, stand: Stand) -> bool:
        last = robot.leg[-1]
        is_beside = stand.key == _beside_key(last.place) and not last.is_trial
        return is_beside or stand == self.stand_of(robot.name, last)

    def ends_drive(self, robot: Traveller, stand: Stand) -> bool:
        """Tell whether a robot's next drive is done at a stand."""
        leg = robot.leg
        drive = next((task for task in leg if task.kind == TaskKind.NAVIGATE), None)
        if drive is None or drive is leg[-1]:
            return self.ends_leg(robot, stand)
        return (stand.arrives, stand.floor) == (drive.place, drive.floor)

    def at_hand(self, robot: Traveller) -> Stand | None:
        """Return the home or the place that a robot stands on, if any."""
        floor, home = robot.status.floor, self._home(robot.name)
        if home.floor == floor and robot.pose.distance_to(home.pose) <= AT_STAND:
            return home
        for name, place in self._site.places.items():
            if place.floor == floor and robot.pose.distance_to(place.pose) <= AT_STAND:
                return Stand(self._key_of_place(name), floor, place.pose, name)
        return None

    def beside(self, robot: Traveller, stand: Stand) -> Stand:
        last = self._stretches(robot)[-1]
        path = self._path(stand.floor, last.start, stand.pose) or [last.start, stand.pose]
        # A charger next to it, say, may have a robot on it too.
        metres = length(path) - _BESIDE
        while metres > 0 and self.stands[stand.floor].is_for_work(along(path, metres), stand.pose):
            metres -= AT_STAND / 2
        pose = along(path, max(0.0, metres))
        return stand._replace(
            key=_beside_key(stand.arrives), pose=replace(pose, yaw=stand.pose.yaw)
        )

    def needs(self, robot: Traveller, stand: Stand) -> Needs | None:
        """Return the passages and elevators up to a stand. None if that is not on its way."""
        needs: Needs = {}
        for floor, start, end, ride in self._stretches(robot):
            is_there = floor == stand.floor and self._cross(floor, start, stand.pose, needs)
            if is_there:
                # A robot that stops in a zone has it to itself.
                inside = self._ways.intact.floor_plans[floor].passages.at(stand.pose)
                return needs | dict.fromkeys(inside, "")
            if ride is None or not self._cross(floor, start, end, needs):
                return None
            needs[elevator_key(ride.elevator)] = ""
        return None

    def gates(self, robot: Traveller) -> list[Gate]:
        """Return what lies ahead of a robot, in order. The last is where it is to stop."""
        # A waiting robot is asked about again whenever any other moves.
        known, plans = self._gates.get(robot.name), self._ways.travel.floor_plans
        if not (known and known[0] is robot and known[1] is plans):
            self._gates[robot.name] = known = robot, plans, self._find_gates(robot)
        return known[2]

    def _find_gates(self, robot: Traveller) -> list[Gate]:
        gates, inside = [], self.passages_near(robot, 0.0)
        for floor, start, end, ride in self._stretches(robot):
            if floor not in self._site.floors:
                continue
            stands, plan = self.stands[floor], self._ways.travel.floor_plans[floor]
            path = (plan.path(start, end) or []) if plan.passages else []
            for key, begins, _ in plan.passages.along(path):
                if key not in inside:
                    spots = stands.spots(self._spots.get((key, floor), ()))
                    gates.append(Gate(key, floor, along(path, max(0.0, begins - AT_STAND)), spots))
            inside = set()
            if ride:
                landing = self._site.elevators[ride.elevator].landings[floor]
                spots = stands.spots(landing.spots, ride.elevator)
                gates.append(Gate(elevator_key(ride.elevator), floor, landing.exit, spots))
        last = robot.leg[-1]
        place, key = self._site.places.get(last.place), self.stand_of(robot.name, last).key
        spots = self.stands[last.floor].spots(place.spots if place and key else ())
        return [*gates, Gate(key, last.floor, last.pose, spots)]

    def before(self, gate: Gate, is_free: Callable[[Stand], bool]) -> Iterator[Stand]:
        """Yield the free stands from which no passage leads to a gate: its spots, then lay-bys."""
        yield from (spot for spot in gate.spots if is_free(spot) and self.is_before(spot, gate))
        if gate.key:
            near = filter(is_free, self.stands[gate.floor].around(gate.entry, _QUEUE))
            yield from (stand for stand in islice(near, _TRIED) if self.is_before(stand, gate))

    def is_before(self, stand: Stand, gate: Gate) -> bool:
        is_own = any(spot.key == stand.key for spot in gate.spots)
        is_near = not stand.arrives and stand.pose.distance_to(gate.entry) <= _QUEUE
        if stand.floor != gate.floor or not (is_own or is_near):
            return False
        # A place in a zone is waited for before the zone, which is a gate of its own.
        plan = self._ways.intact.floor_plans[gate.floor]
        return plan.crossings(stand.pose, gate.entry) == []

    def gate_of(self, stand: Stand, gates: list[Gate]) -> int | None:
        """Return the index of the last gate before which a stand is a place to wait."""
        waits_at = (i for i, gate in enumerate(gates) if self.is_before(stand, gate))
        return max(waits_at, default=None)

    def aside(
        self,
        robot: str,
        floor: str,
        pose: Pose,
        is_free: Callable[[Stand], bool],
        *,
        to_refuge: bool = False,
    ) -> Iterator[tuple[Stand, Needs]]:
        """Yield near stands on a floor that are in nobody's way, with the passages to them."""
        if floor not in self._site.floors:
            return
        stands, home = self.stands[floor], self._home(robot)._replace(arrives="")
        near = [
            *islice(filter(is_free, stands.around(pose)), 3 * _TRIED),
            *[home] * (home.floor == floor),
        ]
        near.sort(key=lambda stand: pose.distance_to(stand.pose))
        is_home = near[:1] == [home] and pose.distance_to(home.pose) <= AT_STAND
        refuges = stands.refuges(pose) if to_refuge and not is_home else ()
        for stand in (*(s for own in refuges for s in islice(filter(is_free, own), _TRIED)), *near):
            needs: Needs = {}
            if self._cross(floor, pose, stand.pose, needs):
                yield stand, dict.fromkeys(needs, "") if to_refuge else needs

    def _home(self, robot: str) -> Stand:
        home = self._site.home(robot)
        return Stand("", home.floor, self._site.goal(home, robot), home.name)

    def _key_of_place(self, name: str) -> str:
        return "" if self._site.is_roomy(name) else place_key(name)

    def _is_on_place(self, task: Task) -> bool:
        place = self._site.places.get(task.place)
        return place is not None and place.pose.distance_to(task.pose) < AT_STAND / 2

    def _stretches(self, robot: Traveller) -> list[_Stretch]:
        """Return its way, floor by floor."""
        floor, start, leg = robot.status.floor, robot.pose, robot.leg
        stretches = []
        for ride in (task for task in leg if task.kind == TaskKind.ELEVATOR):
            landings = self._site.elevators[ride.elevator].landings
            if ride.id == robot.status.task and floor != ride.from_floor:
                # It is getting out. Until it has, nobody else gets the elevator.
                stretches.append(_Stretch("", start, start, ride))
                continue
            end = landings[ride.from_floor].exit
            stretches.append(_Stretch(ride.from_floor, start, end, ride))
            floor, start = ride.floor, ride.pose
        return [*stretches, _Stretch(floor, start, leg[-1].pose if leg else start, None)]

    def _path(self, floor: str, start: Pose, end: Pose) -> list[Pose] | None:
        plans = self._ways.travel.floor_plans
        return plans[floor].path(start, end) if floor in self._site.floors else None

    def _cross(self, floor: str, start: Pose, end: Pose, needs: Needs) -> bool:
        """Add the passages between two poses, and tell whether a path joins them."""
        if floor not in self._site.floors:
            return not floor
        plan = self._ways.travel.floor_plans[floor]
        crossings = plan.crossings(start, end)
        inside = plan.passages.at(start) if plan.closed else set()
        if crossings is None or {c.passage for c in crossings} & plan.closed - inside:
            return False
        for key, _, leaves in crossings:
            needs[key] = ""
            if key in self._follow and (path := plan.path(start, end)):
                needs[key] = self._nearest_end(floor, along(path, leaves)).name
        return True

    def _nearest_end(self, floor: str, pose: Pose) -> Waypoint:
        ends = self._ways.intact.floor_plans[floor].index
        return min(ends, key=lambda at: pose.distance_to(self._site.goal(at)))
