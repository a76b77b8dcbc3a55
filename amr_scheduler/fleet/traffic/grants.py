"""Whose turn it is to call each elevator."""

from __future__ import annotations

from collections.abc import Container

from amr_scheduler.protocol import Task


class Grants:
    """First come, first served, and one robot at a time."""

    def __init__(self) -> None:
        self._waiting: dict[str, tuple[str, str]] = {}
        """Each robot's elevator and task, in the order of their coming."""
        self._holders: dict[str, str] = {}
        self._since: dict[str, float] = {}

    def granted_to(self, robot: str) -> str:
        """Return the elevator that a robot may call, or ''."""
        elevator, _ = self._waiting.get(robot, ("", ""))
        return elevator if self._holders.get(elevator) == robot else ""

    def since(self, robot: str, elevator: str) -> float | None:
        """Return when a robot got the elevator, if it has it."""
        return self._since[elevator] if self._holders.get(elevator) == robot else None

    def want(self, robot: str, first: Task | None) -> None:
        """Say what a robot's first task is. Only a ride puts it in a queue."""
        elevator, task = (first.elevator, first.id) if first else ("", "")
        if self._waiting.get(robot) == (elevator, task):
            return
        self._holders.pop(self.granted_to(robot), None)
        self._waiting.pop(robot, None)
        if elevator:
            self._waiting[robot] = elevator, task

    def assign(self, silent: Container[str], now: float) -> list[str]:
        """Give each free elevator to the next robot in contact, and return those robots."""
        granted = []
        for robot, (elevator, _) in self._waiting.items():
            if elevator not in self._holders and robot not in silent:
                self._holders[elevator], self._since[elevator] = robot, now
                granted.append(robot)
        return granted
