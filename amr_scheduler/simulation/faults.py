"""Things that go wrong during a simulated day. Each of them ends again."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from amr_scheduler.simulation.day import Day

SHORTEST, LONGEST = 30.0, 900.0
UNRELIABILITY = 0.2


def partition(day: Day, robot: str, seconds: float) -> None:
    day.network.out_of_contact.add(robot)
    day.at(day.now + seconds, lambda: day.network.reconnect(robot, day.now))


def bad_network(day: Day, seconds: float) -> None:
    day.network.unreliability = UNRELIABILITY
    day.at(day.now + seconds, lambda: setattr(day.network, "unreliability", 0.0))


def outage(day: Day, elevator: str, mode: str, seconds: float) -> None:
    day.world.elevators[elevator].set_outage(mode, day.now)
    day.at(day.now + seconds, lambda: day.world.elevators[elevator].set_outage("", day.now))


def nav2_down(day: Day, robot: str, seconds: float) -> None:
    day.world.robots[robot].set_active(False)
    day.at(day.now + seconds, lambda: day.world.robots[robot].set_active(True))


def blocked(day: Day, robot: str, seconds: float) -> None:
    day.world.robots[robot].is_blocked = True
    day.at(day.now + seconds, lambda: setattr(day.world.robots[robot], "is_blocked", False))


def strike(day: Day, random: Random) -> None:
    """Cause one fault now. The day must have journals."""
    robot, seconds = random.choice(list(day.executors)), random.uniform(SHORTEST, LONGEST)
    faults = [
        lambda: partition(day, robot, seconds),
        lambda: bad_network(day, seconds),
        lambda: nav2_down(day, robot, seconds),
        lambda: blocked(day, robot, seconds / 10),
        lambda: day.restart_executor(robot),
        day.restart_scheduler,
    ]
    if elevators := list(day.world.elevators):
        elevator, mode = random.choice(elevators), random.choice(("fire", "offline", "emergency"))
        faults.append(lambda: outage(day, elevator, mode, seconds))
    random.choice(faults)()


def inject(day: Day, count: int, span: Sequence[float], random: Random) -> None:
    """Have ``count`` faults strike at random moments within a span of time."""
    for _ in range(count if day.executors else 0):
        day.at(random.uniform(*span), lambda: strike(day, random))
