"""Matches the names that a journal remembers to an edited site, as a request's are matched."""

from __future__ import annotations

from dataclasses import replace

from amr_scheduler.hospital.names import Names
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import Task, TaskSequence


class Respelling:
    """A name that matches none stays as it is."""

    def __init__(self, site: Site) -> None:
        self.floor = Names(site.floors).spelling
        self.elevator = Names(site.elevators).spelling
        self._place = Names({*site.places, *site.junctions, *site.elevators}).spelling

    def task(self, task: Task) -> Task:
        return replace(
            task,
            place=self._place(task.place),
            floor=self.floor(task.floor),
            elevator=self.elevator(task.elevator),
            from_floor=self.floor(task.from_floor),
        )

    def sequence(self, sequence: TaskSequence) -> TaskSequence:
        trips = (replace(t, tasks=tuple(map(self.task, t.tasks))) for t in sequence.trips)
        return replace(sequence, trips=tuple(trips))
