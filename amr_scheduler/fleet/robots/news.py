"""What a robot's statuses, and its silence, mean for the items. The deliveries act on it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from amr_scheduler.fleet.robots.tracker import Finished
from amr_scheduler.protocol import Task, TaskKind, TaskOutcome


@dataclass(frozen=True)
class UnderWay:
    task: Task | None


@dataclass(frozen=True)
class Offered:
    """The items that it might yet load."""

    items: set[str]


@dataclass(frozen=True)
class Loading:
    item: str


@dataclass(frozen=True)
class Loaded:
    item: str
    moment: float


@dataclass(frozen=True)
class NotLoaded:
    item: str
    cause: str


@dataclass(frozen=True)
class Reached:
    place: str


@dataclass(frozen=True)
class NotReached:
    place: str
    cause: str


@dataclass(frozen=True)
class Delivered:
    item: str
    arrived: float
    moment: float


@dataclass(frozen=True)
class Returned:
    item: str
    moment: float


@dataclass(frozen=True)
class NotHandedOver:
    item: str
    place: str
    cause: str


@dataclass(frozen=True)
class Missing:
    item: str
    cause: str


@dataclass(frozen=True)
class CannotLeave:
    """The robot does not move from a place."""

    place: str


@dataclass(frozen=True)
class Lost:
    """Of the robot."""


@dataclass(frozen=True)
class Back:
    """Of the robot."""


ItemNews = Loading | Loaded | NotLoaded | Delivered | Returned | NotHandedOver | Missing
News = UnderWay | Offered | Reached | NotReached | CannotLeave | Lost | Back | ItemNews


def news_of(finished: Finished, on_board: Collection[str], now: float) -> Iterator[News]:
    task, outcome, is_robots_fault, *_ = finished
    if task.kind == TaskKind.NAVIGATE and outcome.success:
        yield Reached(task.place)
    elif task.kind == TaskKind.NAVIGATE and not (outcome.skipped or is_robots_fault):
        yield NotReached(task.place, outcome.cause)
    for item in dict.fromkeys(task.requests):
        if outcome.success:
            # An item can have been withdrawn from a load.
            if task.hands_over or item in (outcome.requests or task.requests):
                yield _of_success(task, outcome, item, now)
        elif news := _of_failure(task, outcome, item, item in on_board):
            yield news


def _of_success(task: Task, outcome: TaskOutcome, item: str, now: float) -> ItemNews:
    started, finished = (min(moment or now, now) for moment in (outcome.started, outcome.finished))
    if task.kind == TaskKind.DELIVER:
        return Delivered(item, started, finished)
    return Loaded(item, finished) if task.kind == TaskKind.LOAD else Returned(item, finished)


def _of_failure(task: Task, outcome: TaskOutcome, item: str, is_on_board: bool) -> ItemNews | None:
    if task.kind == TaskKind.LOAD:
        # A person may have confirmed some of the items.
        return None if outcome.skipped or is_on_board else NotLoaded(item, outcome.cause)
    if not is_on_board:
        return Missing(item, outcome.cause)
    return None if outcome.skipped else NotHandedOver(item, task.place, outcome.cause)
