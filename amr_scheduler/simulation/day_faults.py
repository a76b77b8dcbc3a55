"""Things that go wrong during a simulated day. With infinite seconds, one lasts for ever."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from random import Random

from amr_scheduler.simulation.day import Day
from amr_scheduler.simulation.world import faults

SHORTEST, LONGEST = 30.0, 900.0
UNRELIABILITY = 0.2
_NAV2_FAULTS, _ELEVATOR_FAULTS = (
    [name for name, fault in faults.FAULTS.items() if fault.target == target]
    for target in ("robot", "elevator")
)


def partition(day: Day, robot: str, seconds: float) -> None:
    day.network.out_of_contact.add(robot)
    day.at(day.now + seconds, lambda: day.network.reconnect(robot, day.now))


def bad_network(day: Day, seconds: float) -> None:
    day.network.unreliability = UNRELIABILITY
    day.at(day.now + seconds, lambda: setattr(day.network, "unreliability", 0.0))


def wrong_clock(day: Day, robot: str, error: float, seconds: float) -> None:
    day.clock_errors[robot] = error
    day.at(day.now + seconds, lambda: day.clock_errors.pop(robot, None))


def closure(day: Day, name: str, seconds: float) -> None:
    day.fleet.set_closed(name, True, day.now + seconds if seconds < math.inf else None, day.now)
    # So that the day goes on until it has opened.
    day.at(day.now + seconds, lambda: None)


def cause(day: Day, fault: str, target: str, seconds: float) -> None:
    """Cause one of the world's faults."""
    day.at(day.now + seconds, faults.begin(day.world, fault, target))


def strike(day: Day, random: Random) -> None:
    """Cause one fault now. The day must have journals."""
    robot, seconds = random.choice(list(day.executors)), random.uniform(SHORTEST, LONGEST)
    choices: list[Callable[[], None]] = [
        lambda: partition(day, robot, seconds),
        lambda: bad_network(day, seconds),
        lambda: day.restart_executor(robot),
        day.restart_scheduler,
    ]
    for kinds in (_NAV2_FAULTS, _NAV2_FAULTS, _ELEVATOR_FAULTS):
        kind = random.choice(kinds)
        if targets := faults.targets(day.world, kind):
            # For longer, these would fail every request on the robot.
            lasts = (
                seconds / 10 if kind in ("blocked", "stops_short", "wedged", "halted") else seconds
            )
            choices.append(partial(cause, day, kind, random.choice(targets), lasts))
    random.choice(choices)()


def inject(day: Day, count: int, span: Sequence[float], random: Random) -> None:
    """Have ``count`` faults strike at random moments within a span of time."""
    for _ in range(count if day.executors else 0):
        day.at(random.uniform(*span), lambda: strike(day, random))
