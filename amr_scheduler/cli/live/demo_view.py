"""The demo's progress and outcome: a live table on a terminal, and plain lines in a pipe."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from statistics import fmean

from rich.console import Group
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.text import Text

from amr_scheduler.cli.tables import add_row, console, printable, table
from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Site
from amr_scheduler.protocol import TaskKind
from amr_scheduler.ros.bringup.demo import Progress
from amr_scheduler.web.drawings.timeline import doing

_LINE_SECONDS = 300.0


class DemoView(Live):
    def __init__(self, site: Site, requests: Sequence[Request]) -> None:
        super().__init__(console=console(), auto_refresh=False, transient=True)
        self._site, self._names = site, {request.id for request in requests}
        self._has_told_address = False
        self._last_line = -math.inf

    def show(self, progress: Progress) -> None:
        if progress.dashboard and not self._has_told_address:
            self._has_told_address = True
            self.console.print(f"Dashboard: {progress.dashboard}")
        total = self._total(progress)
        states = Counter(status.state for status in progress.deliveries.values())
        waiting = states[DeliveryState.QUEUED] + states[DeliveryState.PLANNED]
        line = (
            f"{self._site.local(progress.now):%H:%M}  {waiting:3} waiting  "
            f"{states[DeliveryState.ON_BOARD]:3} on board  "
            f"{states[DeliveryState.DELIVERED]:3} of {total} delivered"
        )
        if self.console.is_terminal:
            robots = table("Robot", "Floor", ">Items", ">Trips", "Doing")
            for name, status in sorted(progress.robots.items()):
                trips = progress.trips[name]
                task = progress.tasks.get(status.task)
                what = status.detail or (doing(task, status.elevator_phase) if task else "idle")
                add_row(robots, (name, status.floor, len(status.on_board), trips, what))
            bar = ProgressBar(total, states[DeliveryState.DELIVERED], width=56)
            self.update(Group(Text(line), bar, Text("\n"), robots), refresh=True)
        elif progress.now >= self._last_line + _LINE_SECONDS:
            self._last_line = progress.now
            print(line, flush=True)

    def print_outcome(self, progress: Progress) -> bool:
        """Print the figures, and return whether every request was delivered."""
        statuses, total = progress.deliveries.values(), self._total(progress)
        delivered = [status for status in statuses if status.state == DeliveryState.DELIVERED]
        lines = {"Delivered": f"{len(delivered)} of {total}"}
        kinds = Counter(status.request.category for status in delivered)
        if any(kinds):
            lines["By category"] = ", ".join(f"{k or 'none'} {n}" for k, n in kinds.most_common())
        if delivered:
            on_time = sum(status.on_time for status in delivered)
            lines["On time"] = f"{on_time:.0f} ({on_time / len(delivered):.1%})"
            lines["Promised on time"] = (
                f"{fmean(status.promised or 0.0 for status in delivered):.1%}"
            )
        each = ", ".join(f"{r} {progress.trips[r]}" for r in sorted(progress.robots))
        lines["Trips"] = f"{progress.trips.total()} ({each})"
        lines["Elevator rides"] = str(progress.count(TaskKind.ELEVATOR))
        print()
        for label, value in lines.items():
            print(printable(f"{label:18}{value}"))
        for status in statuses:
            if status.state.is_final and status.state != DeliveryState.DELIVERED:
                print(printable(f"{status.request.id} is {status.state.name}: {status.reason}"))
        return len(delivered) == total

    def _total(self, progress: Progress) -> int:
        """The file's requests, and any that were made on the dashboard."""
        return len(self._names | progress.deliveries.keys())
