"""The owners of all that robots share, and what a task's outcome means for them."""

from __future__ import annotations

from collections.abc import Callable

from amr_scheduler.fleet.traffic.chargers import Chargers
from amr_scheduler.fleet.traffic.departures import Departures
from amr_scheduler.fleet.traffic.elevator_queues import ElevatorQueues
from amr_scheduler.fleet.traffic.grants import Grants
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.fleet.traffic.spots import Spots
from amr_scheduler.protocol import RobotState, RobotStatus, Task, TaskKind, TaskOutcome


class Traffic:
    def __init__(self, ways: OpenWays, is_stuck: Callable[[str], bool]) -> None:
        self.ways = ways
        self.grants = Grants()
        self.queues = ElevatorQueues(ways.site, self.grants, is_stuck)
        self.chargers = Chargers()
        self.spots = Spots(ways.site)
        self.departures = Departures(ways.site)

    def note(
        self,
        status: RobotStatus,
        task: Task,
        outcome: TaskOutcome,
        now: float,
        *,
        is_robots_fault: bool,
        is_drive: bool,
    ) -> None:
        is_ride = task.kind == TaskKind.ELEVATOR
        if outcome.success and is_ride:
            self.ways.closures.trust(task.elevator)
        elif not (outcome.success or outcome.skipped):
            self.spots.release(status.name)
            # A robot whose own Nav2 is down, or that cannot move, says nothing about the elevator.
            if is_ride and status.state != RobotState.NOT_READY and not is_robots_fault:
                boarder = status.name if is_drive else ""
                self.ways.closures.avoid(task.elevator, outcome.cause, now, boarder)
