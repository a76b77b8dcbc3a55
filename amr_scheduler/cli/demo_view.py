"""The demo's progress and outcome: a live table on a terminal, and plain lines in a pipe."""

from __future__ import annotations

import math
from collections import Counter
from statistics import fmean

from rich.console import Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.text import Text

from amr_scheduler.cli.tables import add_row, console, printable, table
from amr_scheduler.fleet.delivery import DeliveryState
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import ElevatorPhase, RobotStatus, TaskKind
from amr_scheduler.ros.demo import Progress

_LINE_SECONDS = 300.0
_DOING = {
    TaskKind.LOAD: "loading at",
    TaskKind.NAVIGATE: "driving to",
    TaskKind.DELIVER: "delivering at",
    TaskKind.UNLOAD: "unloading at",
    TaskKind.CHARGE: "charging at",
}
_RIDING = {ElevatorPhase.QUEUING: "queuing for", ElevatorPhase.CALLING: "calling"}


class DemoView(Live):
    def __init__(self, site: Site, total: int) -> None:
        super().__init__(console=console(), auto_refresh=False, transient=True)
        self._site, self._total = site, total
        self._last_line = -math.inf

    def show(self, progress: Progress) -> None:
        states = Counter(status.state for status in progress.deliveries.values())
        waiting = states[DeliveryState.QUEUED] + states[DeliveryState.PLANNED]
        line = (
            f"{self._site.local(progress.now):%H:%M}  {waiting:3} waiting  "
            f"{states[DeliveryState.ON_BOARD]:3} on board  "
            f"{states[DeliveryState.DELIVERED]:3} of {self._total} delivered"
        )
        if self.console.is_terminal:
            robots = table("Robot", "Floor", ">Items", ">Trips", "Doing")
            for name, status in sorted(progress.robots.items()):
                trips = progress.count(TaskKind.LOAD, name)
                add_row(
                    robots,
                    (name, status.floor, len(status.on_board), trips, _doing(status, progress)),
                )
            bar = ProgressBar(self._total, states[DeliveryState.DELIVERED], width=56)
            self.update(Group(Text(line), bar, Text("\n"), robots), refresh=True)
        elif progress.now >= self._last_line + _LINE_SECONDS:
            self._last_line = progress.now
            print(line, flush=True)

    def print_outcome(self, progress: Progress) -> bool:
        """Print the figures, and return whether every request was delivered."""
        statuses = progress.deliveries.values()
        delivered = [status for status in statuses if status.state == DeliveryState.DELIVERED]
        lines = {"Delivered": f"{len(delivered)} of {self._total}"}
        if delivered:
            on_time = sum(status.on_time for status in delivered)
            lines["On time"] = f"{on_time:.0f} ({on_time / len(delivered):.1%})"
            lines["Promised on time"] = (
                f"{fmean(status.promised or 0.0 for status in delivered):.1%}"
            )
        each = ", ".join(f"{r} {progress.count(TaskKind.LOAD, r)}" for r in sorted(progress.robots))
        lines["Trips"] = f"{progress.count(TaskKind.LOAD)} ({each})"
        lines["Elevator rides"] = str(progress.count(TaskKind.ELEVATOR))
        print()
        for label, value in lines.items():
            print(f"{label:18}{value}")
        for status in statuses:
            if status.state.is_final and status.state != DeliveryState.DELIVERED:
                print(printable(f"{status.request.id} is {status.state.name}: {status.reason}"))
        return len(delivered) == self._total


def _doing(status: RobotStatus, progress: Progress) -> str:
    task = progress.tasks.get(status.task)
    if task is None:
        return status.detail or "idle"
    if task.kind == TaskKind.ELEVATOR:
        return (
            f"{_RIDING.get(status.elevator_phase, 'riding')} {task.elevator} to floor {task.floor}"
        )
    return f"{_DOING[task.kind]} {task.place}"
