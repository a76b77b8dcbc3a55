"""The ways in which simulated robots and elevators misbehave, as real ones do."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from amr_scheduler.errors import InputError, did_you_mean
from amr_scheduler.execution.ports import ElevatorRequest
from amr_scheduler.simulation.world.world import World

End = Callable[[], None]

ABORT_SECONDS = 4.0
CANCEL_SECONDS = 3.0
MAP_SECONDS = 20.0
SHORT_METRES = 0.9
"""NavFn's tolerance on both axes, and the goal checker's."""
STRANGER = "another_fleet/robot"


class Fault(NamedTuple):
    target: str
    """``robot``, ``elevator``, ``place``, ``door``, or ``site`` for one that needs none."""
    begin: Callable[[World, str], End]


def _quirk(name: str, value: object, world: World, robot: str) -> End:
    quirks = world.robots[robot].quirks
    setattr(quirks, name, value)
    return lambda: setattr(quirks, name, getattr(type(quirks), name))


def _deactivated(world: World, robot: str) -> End:
    world.robots[robot].set_active(False)
    return lambda: world.robots[robot].set_active(True)


def _restart(world: World, robot: str) -> End:
    world.robots[robot].kill()
    return world.robots[robot].launch


def _obstacle(kind: str, world: World, place: str) -> End:
    places: set[str] = getattr(world.surroundings, kind)

    def change(how: Callable[[str], None]) -> None:
        how(place)
        for robot in world.robots.values():
            robot.feel_charger()

    change(places.add)
    return lambda: change(places.discard)


def _halted(world: World, robot: str) -> End:
    world.robots[robot].halt()
    return _quirk("is_blocked", True, world, robot)


def _frozen(world: World, elevator: str) -> End:
    cabin = world.elevators[elevator]
    cabin.frozen = cabin.state, world.now
    return lambda: setattr(cabin, "frozen", None)


def _without_top_floor(admits: bool, world: World, elevator: str) -> End:
    cabin = world.elevators[elevator]
    floors = tuple(sorted(cabin.landings, key=world.site.floors.index))
    cabin.dropped.add(floors[-1])
    cabin.state = replace(cabin.state, floors=floors[:-1] if admits else floors)

    def end() -> None:
        cabin.dropped.clear()
        cabin.state = replace(cabin.state, floors=floors)

    return end


def _outage(mode: str, world: World, elevator: str) -> End:
    world.elevators[elevator].set_outage(mode, world.now)
    return lambda: world.elevators[elevator].set_outage("", world.now)


def _switch(name: str, value: bool, world: World, elevator: str) -> End:
    setattr(world.elevators[elevator], name, value)
    return lambda: setattr(world.elevators[elevator], name, not value)


def _door(name: str, world: World, door: str) -> End:
    setattr(world.doors[door], name, True)
    return lambda: setattr(world.doors[door], name, False)


def _alarm(world: World, _: str) -> End:
    world.fire = True
    return lambda: setattr(world, "fire", False)


def _taken(world: World, elevator: str) -> End:
    cabin = world.elevators[elevator]

    def end() -> None:
        if supervisor := world.supervisors.get(elevator):
            supervisor.receive(ElevatorRequest(elevator, STRANGER, "", ends_session=True))
        # A request could be dropped, and its owner would repeat it until this is so.
        if cabin.state.session == STRANGER:
            cabin.state = replace(cabin.state, session="")

    if not cabin.state.session:
        world.send(ElevatorRequest(elevator, STRANGER, cabin.state.floor))
    return end


FAULTS = {
    "blocked": Fault("robot", partial(_quirk, "is_blocked", True)),
    "rejecting": Fault("robot", partial(_quirk, "rejects", True)),
    "deactivated": Fault("robot", _deactivated),
    "restart": Fault("robot", _restart),
    "slow_cancel": Fault("robot", partial(_quirk, "cancel_seconds", CANCEL_SECONDS)),
    "slow_map": Fault("robot", partial(_quirk, "map_seconds", MAP_SECONDS)),
    "broken_map": Fault("robot", partial(_quirk, "has_broken_maps", True)),
    "stops_short": Fault("robot", partial(_quirk, "short_metres", SHORT_METRES)),
    "wedged": Fault("robot", partial(_quirk, "is_wedged", True)),
    "overloaded": Fault("robot", partial(_quirk, "abort_seconds", ABORT_SECONDS)),
    "lagging_pose": Fault("robot", partial(_quirk, "lags", True)),
    "door_marks": Fault("robot", partial(_quirk, "marks_doors", True)),
    "strays": Fault("robot", partial(_quirk, "strays", True)),
    "halted": Fault("robot", _halted),
    "battery_unknown": Fault("robot", partial(_quirk, "battery_reading", -1.0)),
    "battery_full": Fault("robot", partial(_quirk, "battery_reading", 1.0)),
    "unattended": Fault("place", partial(_obstacle, "unattended")),
    "dead_charger": Fault("place", partial(_obstacle, "unpowered")),
    "unreachable": Fault("place", partial(_obstacle, "unreachable")),
    "occupied": Fault("place", partial(_obstacle, "occupied")),
    "fire": Fault("elevator", partial(_outage, "fire")),
    "offline": Fault("elevator", partial(_outage, "offline")),
    "emergency": Fault("elevator", partial(_outage, "emergency")),
    "deaf": Fault("elevator", partial(_switch, "is_deaf", True)),
    "silent": Fault("elevator", partial(_switch, "is_silent", True)),
    "frozen": Fault("elevator", _frozen),
    "motion_unknown": Fault("elevator", partial(_switch, "knows_motion", False)),
    "floor_missing": Fault("elevator", partial(_without_top_floor, True)),
    "floor_ignored": Fault("elevator", partial(_without_top_floor, False)),
    "taken": Fault("elevator", _taken),
    "door_jammed": Fault("door", partial(_door, "is_jammed")),
    "door_offline": Fault("door", partial(_door, "is_offline")),
    "fire_alarm": Fault("site", _alarm),
}


def targets(world: World, fault: str) -> list[str]:
    site = world.site
    known = {"robot": [*site.robots], "elevator": [*site.elevators], "place": [*site.places]}
    return (known | {"door": [*site.doors], "site": [""]})[FAULTS[fault].target]


def begin(world: World, fault: str, target: str) -> End:
    """Cause a fault, and return what ends it."""
    if fault not in FAULTS:
        raise InputError(f"unknown fault {fault!r:.80}; the faults are {', '.join(FAULTS)}")
    if target not in (known := targets(world, fault)):
        if (kind := FAULTS[fault].target) == "site":
            raise InputError(f"{fault} is a fault of the whole site; leave its target empty")
        raise InputError(f"the site has no {kind} {target!r:.80}{did_you_mean(target[:80], known)}")
    return FAULTS[fault].begin(world, target)
