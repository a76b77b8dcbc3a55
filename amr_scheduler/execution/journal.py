"""An executor's journal: all that it needs to go on after a crash."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, replace
from pathlib import Path

from amr_scheduler.errors import InputError
from amr_scheduler.execution.locating import Fix
from amr_scheduler.execution.ports import ElevatorRequest
from amr_scheduler.execution.riding import Cabin
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import Task, TaskOutcome, TaskSequence
from amr_scheduler.respelling import Respelling
from amr_scheduler.storage import Database, Format, from_json, to_json

FORMAT = Format(
    owner="an executor",
    application_id=0x414D5245,
    version=1,
    tables="CREATE TABLE robot (name TEXT PRIMARY KEY, data TEXT NOT NULL);",
)

_CELL = 0.5
"""Metres and radians of movement that are worth a write. A localiser recovers from less."""


@dataclass(frozen=True)
class Checkpoint:
    fix: Fix
    on_board: tuple[str, ...]
    sequence: TaskSequence | None
    outcomes: tuple[TaskOutcome, ...]
    task: Task | None
    started: float
    cabin: Cabin | None
    sessions: tuple[ElevatorRequest, ...]
    doors: tuple[str, ...] = ()
    """Those that it may have left open."""
    docked: bool = False

    @property
    def facts(self) -> tuple[object, ...]:
        """What must not be lost. A renewed lease or a new estimate is not worth a write."""
        revision, task = self.sequence and self.sequence.revision, self.task and self.task.id
        floor, pose, localiser = self.fix.floor, self.fix.pose, self.fix.localiser
        cell = pose and (pose.x // _CELL, pose.y // _CELL, pose.yaw // _CELL)
        where = floor, cell, localiser
        held = self.cabin, self.sessions, self.doors, self.docked
        return where, self.on_board, revision, self.outcomes, task, held

    def fitted_to(self, site: Site) -> Checkpoint:
        """Match its names to a site that may have been edited, or say what that lacks."""
        spell = Respelling(site)
        floor, task = spell.floor(self.fix.floor), self.task and spell.task(self.task)
        remedy = "put it back, or move the journal away once the robot is empty and give 'floor'"
        if floor not in site.floors:
            raise InputError(
                f"the journal has the robot on floor {floor!r}, which the site lacks; {remedy}"
            )
        if self.cabin and task and task.elevator not in site.elevators:
            raise InputError(
                f"the journal has the robot in elevator {task.elevator!r}, which the site lacks; "
                f"{remedy}"
            )
        sessions = (
            replace(r, elevator=spell.elevator(r.elevator), floor=spell.floor(r.floor))
            for r in self.sessions
        )
        return replace(
            self,
            fix=replace(self.fix, floor=floor),
            sequence=self.sequence and spell.sequence(self.sequence),
            task=task,
            cabin=self.cabin and replace(self.cabin, floor=spell.floor(self.cabin.floor)),
            sessions=tuple(r for r in sessions if r.elevator in site.elevators),
        )


class ExecutorJournal:
    def __init__(self, path: Path | None, robot: str) -> None:
        self._database, self._robot = Database(path, FORMAT), robot

    def of(self, robot: str) -> ExecutorJournal:
        """Return another robot's journal in the same file. Closing either closes both."""
        other = copy(self)
        other._robot = robot
        return other

    def close(self) -> None:
        self._database.close()

    def read(self) -> Checkpoint | None:
        with self._database.reading():
            query = "SELECT data FROM robot WHERE name = ?"
            row = self._database.connection.execute(query, [self._robot]).fetchone()
            return from_json(Checkpoint, row[0]) if row else None

    def write(self, checkpoint: Checkpoint) -> None:
        with self._database.transaction() as connection:
            connection.execute(
                "REPLACE INTO robot VALUES (?, ?)", [self._robot, to_json(checkpoint)]
            )
