"""The tasks that one robot has been given, and may therefore still carry out.

A task stays in the book until its outcome is in, or until the robot has reported a revision
without it. So the loads in the book name exactly the requests that no other robot may be offered.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from amr_scheduler.protocol import Task, TaskKind
from amr_scheduler.values import changed

FASTEST = 0.25
"""No robot is assumed to do its tasks in less than this share of their expected time."""
STEADY_SECONDS = 15.0
"""A postponed load keeps its time unless that moves by more; a new time costs a revision.

The old time was chosen for the same items, so it is not before they are ready."""
_HIGHEST_REVISION = 2**63
"""Leaves room above whatever a robot reports, in a message's 64 bits."""


@dataclass
class Entry:
    task: Task
    withdrawn: int | None = None
    """The first revision without it."""
    leased: bool = False
    """A load that the robot could begin before its lease ends."""
    void: bool = False
    """A load that a lost robot cannot have begun."""


@dataclass
class TaskBook:
    robot: str
    revision: int = 0
    confirmed: int = 0
    """The revision that the robot last reported."""
    offer_revision: int = 0
    """The revision that last changed which requests the robot is to load."""
    order: tuple[str, ...] = ()
    """The ids in the newest revision."""
    entries: dict[str, Entry] = field(default_factory=dict)

    @property
    def listed(self) -> list[Task]:
        """The tasks of the newest revision that have no outcome yet."""
        return [self.entries[name].task for name in self.order if name in self.entries]

    def task(self, name: str) -> Task | None:
        return self.entries[name].task if name in self.entries else None

    def offered(self) -> set[str]:
        """Return the requests that the robot might load."""
        return _loaded_by([entry.task for entry in self.entries.values() if not entry.void])

    def note_pose(self, task: Task) -> None:
        """Note the spot at which a drive is to end."""
        if entry := self.entries.get(task.id):
            entry.task = changed(entry.task, pose=task.pose)

    def close(self, name: str) -> Task | None:
        """Take out a task that has an outcome. None means that the outcome is no news."""
        return self.entries.pop(name).task if name in self.entries else None

    def confirm(self, revision: int, under_way: str) -> None:
        """Take out what a robot that reports this revision and task will never carry out."""
        self.confirmed = min(revision, _HIGHEST_REVISION)
        self.entries = {
            name: entry
            for name, entry in self.entries.items()
            if entry.withdrawn is None or entry.withdrawn > revision or name == under_way
        }

    def void_unleased_loads(self) -> None:
        for entry in self.entries.values():
            entry.void = not entry.leased

    def issue(self, tasks: Sequence[Task], now: float) -> None:
        """List these tasks, under the ids that they had, in a new revision if they differ."""
        # Above the robot's too, which may follow a revision from before a restart.
        revision = max(self.revision, self.confirmed) + 1
        listed, named = self.listed, self._name(tasks, revision, now)
        is_same = len(listed) == len(self.order) and _orders(named, now) == _orders(listed, now)
        if is_same and self.revision >= max(self.confirmed, 1):
            revision = self.revision
        if _loaded_by(named) != _loaded_by(listed):
            self.offer_revision = revision
        for entry in self.entries.values():
            entry.withdrawn = entry.withdrawn or revision
        for task in named:
            leased = task.id in self.entries and self.entries[task.id].leased
            self.entries[task.id] = Entry(task, leased=leased)
        self.revision, self.order = revision, tuple(task.id for task in named)

    def lease(self, heard: float, load_until: float) -> None:
        """Note which loads a robot that was last heard at ``heard`` could begin in time."""
        soonest = heard
        for index, task in enumerate(self.listed):
            entry = self.entries[task.id]
            # Until the robot confirms this revision, it may be following an older order of tasks.
            still = entry.leased and self.confirmed < self.revision
            entry.leased = still or max(soonest, task.not_before or soonest) <= load_until
            if index:  # The first may be all but done.
                soonest += FASTEST * task.duration

    def _name(self, tasks: Sequence[Task], revision: int, now: float) -> list[Task]:
        # A load or a hand-over keeps its id wherever it moves, so that it cannot run twice. A drive
        # keeps it only while all before it is unchanged: the robot skips ids that it has done.
        handling = {e.task.action: e.task for e in self.entries.values() if e.task.requests}
        remaining = self.listed
        ids = [task.id for task in remaining]
        if tasks and tasks[0].id in ids:
            remaining = remaining[ids.index(tasks[0].id) :]
        named, same = [], True
        for index, task in enumerate(tasks):
            same = same and index < len(remaining) and remaining[index].action == task.action
            old = task if task.id else remaining[index] if same else handling.get(task.action)
            if old is None:
                named.append(changed(task, id=f"{self.robot}-{revision}-{index + 1}"))
                continue
            is_steady = abs(_begins(task, now) - _begins(old, now)) <= STEADY_SECONDS
            not_before = (
                old.not_before
                if is_steady and old.not_before and task.not_before
                else task.not_before
            )
            named.append(changed(task, id=old.id, not_before=not_before))
        return named


def _begins(task: Task, now: float) -> float:
    return max(task.not_before or now, now)


def _orders(tasks: Sequence[Task], now: float) -> list[tuple[str, float]]:
    return [(task.id, _begins(task, now)) for task in tasks]


def _loaded_by(tasks: Sequence[Task]) -> set[str]:
    return {name for task in tasks if task.kind == TaskKind.LOAD for name in task.requests}
