"""What the fleet has yet to do about the events so far. Any part of it may add to that."""

from __future__ import annotations

from collections.abc import Iterator


class ToDo:
    def __init__(self) -> None:
        self.needs_plan = False
        """Something has happened that should not wait for the next planning period."""
        self.needs_insertion = False
        """A STAT request should not even wait for a search."""
        self._outdated: set[str] = set()
        self._unshown: set[str] = set()
        self._unsaved: set[str] = set()

    @property
    def unsaved(self) -> frozenset[str]:
        """The robots that may differ from what the journal has."""
        return frozenset(self._unsaved)

    def plan(self, *, at_once: bool = False) -> None:
        self.needs_plan = True
        self.needs_insertion |= at_once

    def note_planning(self) -> None:
        self.needs_plan = self.needs_insertion = False

    def sequence(self, *robots: str) -> None:
        """Have these robots' task sequences worked out again. An empty name is nobody."""
        self._outdated.update(filter(None, robots))

    def robots_to_sequence(self) -> Iterator[str]:
        """Yield them until none is left; working out one robot's can outdate another's."""
        while self._outdated:
            yield (robot := min(self._outdated))
            self._outdated.discard(robot)

    def show_to_traffic(self, robot: str) -> None:
        """Have the reservations look again at where a robot is, and where it is going."""
        self._unshown.add(robot)

    def robots_to_show(self) -> list[str]:
        robots, self._unshown = sorted(self._unshown), set()
        return robots

    def save(self, *robots: str) -> None:
        self._unsaved.update(robots)

    def note_saved(self) -> None:
        self._unsaved.clear()
