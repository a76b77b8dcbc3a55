"""Which task sequence a robot follows, and how far it has come.

A sequence can cross a status on its way. One that drops or postpones a task which the robot has
begun, without the scheduler having known of that, starts from the wrong place or cargo. The robot
then keeps to its old revision, and says so, until the scheduler has caught up.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from amr_scheduler.protocol import Task, TaskOutcome, TaskSequence

STAMP_STEP = 1e-3
"""The least seconds between two statuses' stamps, so that a stamp names one status."""


@dataclass
class _Begun:
    outcome: TaskOutcome | None = None
    reported: float = math.inf
    """The stamp of the first status that told of the task as it now stands."""

    def is_known_to(self, sequence: TaskSequence) -> bool:
        # A sender that does not say what it has seen is taken to have seen everything.
        seen = math.inf if sequence.status_stamp is None else sequence.status_stamp
        return self.reported <= seen + STAMP_STEP / 2


class Agenda:
    def __init__(self) -> None:
        self.followed: TaskSequence | None = None
        self.newest: TaskSequence | None = None
        self._begun: dict[str, _Begun] = {}

    @property
    def outcomes(self) -> tuple[TaskOutcome, ...]:
        return tuple(begun.outcome for begun in self._begun.values() if begun.outcome)

    def resume(self, sequence: TaskSequence | None, outcomes: tuple[TaskOutcome, ...]) -> None:
        self.followed = self.newest = sequence
        self._begun = {outcome.task: _Begun(outcome) for outcome in outcomes}

    def receive(self, sequence: TaskSequence) -> None:
        newest = self.newest
        if newest is None or (sequence.revision, sequence.stamp) >= (newest.revision, newest.stamp):
            self.newest = sequence

    def catch_up(self, committed: str) -> None:
        """Follow the newest sequence, unless it is out of date or drops the ``committed`` task."""
        newest = self.newest
        if newest is None or newest is self.followed:
            return
        listed = {task.id for task in newest.tasks}
        leading = takewhile(self.is_begun, newest.tasks)
        displaced = self._begun.keys() - {task.id for task in leading}
        is_current = all(self._begun[name].is_known_to(newest) for name in displaced)
        if is_current and (not committed or committed in listed):
            self.followed = newest
            self._begun = {name: begun for name, begun in self._begun.items() if name in listed}

    def is_begun(self, task: Task) -> bool:
        return task.id in self._begun

    def to_do(self) -> Iterator[Task]:
        tasks = self.followed.tasks if self.followed else []
        return (task for task in tasks if task.id not in self._begun)

    def begin(self, task: Task) -> None:
        self._begun[task.id] = _Begun()

    def finish(self, outcome: TaskOutcome) -> None:
        self._begun[outcome.task] = _Begun(outcome)

    def note_status(self, stamp: float) -> None:
        for begun in self._begun.values():
            begun.reported = min(begun.reported, stamp)
