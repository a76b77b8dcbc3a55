"""What people tell a fleet to do, other than to deliver something."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

from amr_scheduler.errors import did_you_mean


class Verb(Enum):
    """Each value is the name of a command, of a route, and of a service under ``orders/``."""

    CANCEL = "cancel"
    CONFIRM = "confirm"
    SETTLE = "settle"
    ROBOT = "robot"
    CLOSE = "close"


@dataclass(frozen=True)
class Order:
    """Mirrors the service ``GiveOrder``, which says which verb reads which field."""

    verb: Verb
    by: str = ""
    id: str = ""
    robot: str = ""
    place: str = ""
    settlement: int = 0
    note: str = ""
    in_service: bool = False
    name: str = ""
    closed: bool = False
    until: float | None = None


class OrderEntry(NamedTuple):
    """A row of the audit trail for an order that is about no request in the journal."""

    time: float
    action: str
    """``closed``, ``opened``, ``in_service``, ``out_of_service`` or ``settled``."""
    name: str
    by: str

    @classmethod
    def of(cls, order: Order, now: float) -> OrderEntry:
        if order.verb == Verb.CLOSE:
            return cls(now, "closed" if order.closed else "opened", order.name, order.by)
        action = "in_service" if order.in_service else "out_of_service"
        return cls(now, action, order.robot, order.by)


def unknown_id(name: str) -> str:
    return f"no request has the id {name!r:.80}"


def unknown_robot(name: str, robots: Iterable[str]) -> str:
    return f"the site has no robot {name!r:.80}{did_you_mean(name[:80], robots)}"
