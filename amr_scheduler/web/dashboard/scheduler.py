"""What the routes need of a scheduler."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Sequence
from typing import NamedTuple, Protocol, TypeVar

from amr_scheduler.fleet.deliveries.custody import Custody
from amr_scheduler.fleet.deliveries.orders import Order
from amr_scheduler.fleet.deliveries.register import AuditEntry
from amr_scheduler.fleet.deliveries.status import DeliveryStatus
from amr_scheduler.hospital.request import Request
from amr_scheduler.storage import JournalError
from amr_scheduler.web.dashboard.board import Scene
from amr_scheduler.web.dashboard.refusal import RefusalError

_MOST_WAITING = 100

Answer = TypeVar("Answer")


class NoAnswerError(Exception):
    """The scheduler has not answered, and may or may not have acted."""


class History(NamedTuple):
    status: DeliveryStatus
    events: Sequence[AuditEntry]


class Scheduler(Protocol):
    """``submit`` and ``give`` return why they are refused, or None."""

    @property
    def is_connected(self) -> bool: ...

    def scene(self) -> Scene: ...

    async def submit(self, request: Request, custody: Custody) -> str | None: ...

    async def give(self, order: Order) -> str | None: ...

    async def history(self, name: str) -> History | None: ...


class Line:
    """Asks the scheduler, unless it is out of reach or has enough to answer already."""

    def __init__(self, scheduler: Scheduler) -> None:
        self._scheduler, self._waiting = scheduler, 0

    async def ask(self, question: Callable[[], Awaitable[Answer]], **about: str) -> Answer:
        if not self._scheduler.is_connected:
            reason = "the scheduler is out of reach; nothing was sent"
            raise RefusalError(503, reason, about=about)
        if self._waiting >= _MOST_WAITING:
            raise RefusalError(429, "the scheduler is busy; nothing was sent", about=about)
        self._waiting += 1
        try:
            return await question()
        except NoAnswerError as error:
            reason = "the scheduler did not answer, and may have acted; repeat it with this id"
            raise RefusalError(504, reason, about=about) from error
        except JournalError as error:
            raise RefusalError(503, str(error), about=about) from error
        finally:
            self._waiting -= 1

    async def history(self, name: str) -> History | None:
        # A ROS string holds neither, and so no request has them in its id.
        if not name or "\0" in name or name.encode(errors="ignore").decode() != name:
            return None
        return await self.ask(lambda: self._scheduler.history(name), id=name)
