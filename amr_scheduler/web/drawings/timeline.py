"""Lays out robots' tasks along a time axis. Positions are percentages of its width."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from typing import NamedTuple

from amr_scheduler.protocol import ElevatorPhase, Task, TaskKind, TaskOutcome
from amr_scheduler.web.pages import chance
from amr_scheduler.web.risk import AT_RISK, Risk, risk_at

_Z_90 = 1.645
_TICK_MINUTES = (5, 10, 15, 30, 60, 120, 240)
_MOST_TICKS = 7
# The width of a letter, as a percentage of an axis on a wide screen and on a narrow one or paper.
_LETTER = {"wide": 0.7, "narrow": 1.1}
_MOVES = (TaskKind.NAVIGATE, TaskKind.ELEVATOR)


class Bar(NamedTuple):
    x: float
    width: float
    kind: str
    title: str


class Arrival(NamedTuple):
    x: float
    low: float
    high: float
    """From ``low`` to here, 9 in 10 arrivals fall."""
    risk: Risk
    place: str
    title: str


class Label(NamedTuple):
    x: float
    text: str
    screen: str


class Lane(NamedTuple):
    bars: list[Bar]
    arrivals: list[Arrival]
    labels: list[Label]


@dataclass(frozen=True)
class Axis:
    begin: float
    end: float
    zone: tzinfo
    _minutes: dict[float, str] = field(default_factory=dict, init=False, repr=False, compare=False)
    """The computer's own time zone is slow to ask, and every lane has the same few minutes."""

    def x(self, moment: float) -> float:
        return round(100 * min(1.0, max(0.0, (moment - self.begin) / (self.end - self.begin))), 2)

    def clock(self, moment: float) -> str:
        if (minute := moment // 60) not in self._minutes:
            self._minutes[minute] = f"{datetime.fromtimestamp(moment, self.zone):%H:%M}"
        return self._minutes[minute]

    def ticks(self) -> list[tuple[float, str]]:
        minutes = (self.end - self.begin) / 60
        step = 60 * next((m for m in _TICK_MINUTES if minutes / m <= _MOST_TICKS), 360)
        first = round_down(self.begin, step, self.zone)
        moments = (first + step * n for n in range(math.ceil((self.end - first) / step) + 1))
        return [(self.x(t), self.clock(t)) for t in moments if self.begin <= t <= self.end]

    def lane(self, tasks: Iterable[Task], level: float = AT_RISK) -> Lane:
        bars, arrivals, pickups = [], [], []
        for task in tasks:
            if task.eta is None:
                continue
            begin, end = span(task)
            if end > self.begin and begin < self.end:
                title = f"{self.clock(begin)} {doing(task)}"
                width = round(self.x(end) - self.x(begin), 2)
                bars.append(Bar(self.x(begin), width, task.kind.name.lower(), title))
                if task.kind == TaskKind.LOAD:
                    pickups.append((self.x((begin + end) / 2), f"from {task.place}"))
            if task.kind == TaskKind.DELIVER and self.begin <= task.eta < self.end:
                arrivals.append(self._arrival(task, task.eta, level))
        worst_first = sorted(arrivals, key=lambda arrival: -arrival.risk)
        named = [(arrival.x, arrival.place) for arrival in worst_first] + pickups
        return Lane(bars, arrivals, list(_labels(named)))

    def _arrival(self, task: Task, eta: float, level: float) -> Arrival:
        reach = _Z_90 * task.eta_sd
        title = f"{', '.join(task.requests)} at {task.place}, {self.clock(eta)}"
        if reach:
            title += f" ± {reach / 60:.1f} min, {chance(task.on_time)} on time"
        low, high = self.x(eta - reach), self.x(eta + reach)
        return Arrival(self.x(eta), low, high, risk_at(task.on_time, level), task.place, title)


def round_down(moment: float, step: float, zone: tzinfo) -> float:
    """Round on the zone's clocks, which may be half an hour off UTC's."""
    offset = datetime.fromtimestamp(moment, zone).utcoffset()
    return moment - (moment + (offset.total_seconds() if offset else 0.0)) % step


def span(task: Task) -> tuple[float, float]:
    """Return when a task begins and ends. A move's ``eta`` is its end."""
    eta = task.eta or 0.0
    begin = eta - task.duration if task.kind in _MOVES else max(eta, task.not_before or eta)
    return begin, begin + task.duration


def as_it_happened(task: Task, begin: float, end: float) -> Task:
    """Return a task with these times in place of its estimates."""
    eta = end if task.kind in _MOVES else begin
    return replace(task, eta=eta, eta_sd=0.0, not_before=None, duration=max(0.0, end - begin))


def as_reported(task: Task, outcome: TaskOutcome, deadline: float | None) -> Task:
    if outcome.started is None or outcome.finished is None:
        return replace(task, eta=None)
    on_time = float(deadline is None or outcome.started <= deadline)
    return replace(as_it_happened(task, outcome.started, outcome.finished), on_time=on_time)


def doing(task: Task, phase: ElevatorPhase = ElevatorPhase.NONE) -> str:
    if task.kind == TaskKind.ELEVATOR:
        waits = {ElevatorPhase.QUEUING: "queuing for", ElevatorPhase.CALLING: "calling"}
        return f"{waits.get(phase, 'riding')} {task.elevator} to floor {task.floor}"
    verbs = {
        TaskKind.LOAD: "loading at",
        TaskKind.NAVIGATE: "driving to",
        TaskKind.DELIVER: "delivering at",
        TaskKind.UNLOAD: "unloading at",
        TaskKind.CHARGE: "charging at",
    }
    return f"{verbs[task.kind]} {task.place}"


def _labels(named: list[tuple[float, str]]) -> Iterator[Label]:
    """Write as many as fit without touching, the first ones first."""
    for screen, letter in _LETTER.items():
        taken: list[tuple[float, float]] = []
        for wanted, text in named:
            half = letter * (len(text) + 1) / 2
            x = min(max(wanted, half), 100 - half)
            if half < 50 and all(abs(x - other) >= half + reach for other, reach in taken):
                taken.append((x, half))
                yield Label(round(x, 2), text, screen)
