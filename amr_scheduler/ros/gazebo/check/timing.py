"""How long the robots' drives and rides took, beside what the site file predicts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from amr_scheduler.fleet.plans.timetable_tasks import doorway
from amr_scheduler.hospital.site import Site, Waypoint
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.protocol import ElevatorPhase, RobotStatus, Task, TaskKind, TaskSequence


class Timing:
    """A ride counts from the call, without the queue. A drive that is given up does not count."""

    def __init__(self, site: Site) -> None:
        self._site, self._travel = site, Travel(site)
        self._tasks: dict[str, Task] = {}
        self._ended: set[str] = set()
        self._called: dict[str, float] = {}
        self._at: dict[str, Waypoint | None] = {name: site.home(name) for name in site.robots}
        self._doing: dict[str, str] = {}
        self._seconds: dict[str, list[tuple[float, float]]] = defaultdict(list)

    def note_sequence(self, sequence: TaskSequence) -> None:
        self._tasks |= {task.id: task for task in sequence.tasks}

    def note_status(self, status: RobotStatus) -> None:
        robot = status.name
        if status.elevator_phase >= ElevatorPhase.CALLING and status.stamp is not None:
            self._called.setdefault(status.task, status.stamp)
        for outcome in status.outcomes:
            task = self._tasks.get(outcome.task)
            if task is None or task.id in self._ended:
                continue
            self._ended.add(task.id)
            origin, target = self._at.get(robot), Waypoint(task.place, task.floor)
            self._at[robot] = target if outcome.success else None
            if outcome.success and origin and origin != target and outcome.finished:
                began = self._called.get(task.id, outcome.started or 0.0)
                kind = "rides" if task.kind == TaskKind.ELEVATOR else "drives"
                self._seconds[kind].append(
                    (self._predicted(robot, origin, target), outcome.finished - began)
                )
        before, self._doing[robot] = self._doing.get(robot), status.task
        if before and before != status.task and before not in self._ended:
            self._at[robot] = None

    def lines(self) -> Iterator[str]:
        for kind, pairs in sorted(self._seconds.items()):
            predicted, measured = map(sum, zip(*pairs, strict=True))
            yield (
                f"{kind}: {len(pairs)} took {measured:.0f} s, and the site file predicts "
                f"{predicted:.0f} s off-peak ({measured / predicted - 1:+.0%})"
            )

    def _predicted(self, robot: str, origin: Waypoint, target: Waypoint) -> float:
        # The model's drives end in the cabin, but it is the ride that gets the robot in and out.
        site, way = self._site, self._travel.way(origin, target)
        doorways = (doorway(site, origin) + doorway(site, target)) * site.pace_of(robot)
        seconds = self._travel.seconds_along(way, site.robots[robot].speed)
        return max(seconds - doorways if origin.floor == target.floor else seconds + doorways, 1.0)
