"""The owners of all that robots share, and what a task's outcome means for them."""

from __future__ import annotations

from collections.abc import Callable

from amr_scheduler.fleet.traffic.chargers import Chargers
from amr_scheduler.fleet.traffic.departures import Departures
from amr_scheduler.fleet.traffic.elevator_queues import ElevatorQueues
from amr_scheduler.fleet.traffic.open_ways import OpenWays
from amr_scheduler.fleet.traffic.reservations import Reservations
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.passages import door_key
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.stands import place_key
from amr_scheduler.protocol import RobotState, RobotStatus, Task, TaskKind, TaskOutcome


class Traffic:
    def __init__(self, ways: OpenWays, is_stuck: Callable[[str], bool]) -> None:
        self.ways = ways
        self.reservations = Reservations(ways)
        self.queues = ElevatorQueues(ways.site, self.reservations, is_stuck)
        self.chargers = Chargers()
        self.departures = Departures(ways.site)

    def expected_wait(self, robot: str) -> Normal:
        """Return how long a drive will wait for the robots that are ahead of it for a pose."""
        wait, site = self.reservations.wait_of(robot), self.ways.travel.site
        if wait is None or not wait.key.startswith(place_key("")):
            return Normal(0.0)
        # The one that is there is taken to be half done, and may be anywhere in its work.
        service = site.service
        begun = Normal(service.mean / 2, service.variance + service.mean**2 / 12)
        return begun + service * self.reservations.ahead_of(robot)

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
        elif outcome.success and task.moves:
            self.ways.closures.note_reached(Waypoint(task.place, task.floor))
        elif outcome.door in self.ways.site.doors:
            self.ways.closures.avoid(door_key(outcome.door), outcome.cause, now, "")
        elif task.charger and not (task.moves or outcome.success or outcome.skipped):
            self.chargers.avoid(task.charger, f"has failed {status.name} ({outcome.cause})", now)
        elif task.moves and not (outcome.success or outcome.skipped):
            self.reservations.note_failure(status.name, now)
            # A robot whose own Nav2 is down, or that cannot move, says nothing about the elevator.
            if is_ride and status.state != RobotState.NOT_READY and not is_robots_fault:
                boarder = status.name if is_drive else ""
                self.ways.closures.avoid(task.elevator, outcome.cause, now, boarder)
