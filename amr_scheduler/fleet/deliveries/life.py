"""A delivery's life, as a table of stages and of the events that lead from one to the next.

An item that is on board never changes robots, except through its origin or by an operator's word. A
request that is recalled, because it is cancelled or has failed, ends once its item is known to be
back there. Nothing follows the end. Users see the coarser ``DeliveryState``.
"""

from __future__ import annotations

from enum import Enum, auto


class Stage(Enum):
    QUEUED = auto()
    PLANNED = auto()
    ON_BOARD = auto()
    WITHDRAWN = auto()
    """Recalled, while a robot might yet load it."""
    RETURNING = auto()
    """Recalled, and on board."""
    # The last four again, while the robot is lost.
    STRANDED_PLANNED = auto()
    STRANDED_ON_BOARD = auto()
    STRANDED_WITHDRAWN = auto()
    STRANDED_RETURNING = auto()
    HANDING_BACK = auto()
    """On a robot that cannot leave its origin, to go with another."""
    HELD = auto()
    """It may have gone out in a time that the journal has missed."""
    ENDED = auto()


class Event(Enum):
    ASSIGN = auto()
    UNASSIGN = auto()
    LOAD = auto()
    DELIVER = auto()
    RECALL = auto()
    RETURN = auto()
    """The item is known to be at its origin, or at the depot in place of that."""
    HAND_BACK = auto()
    HOLD = auto()
    MISS = auto()
    """Its robot no longer has it."""
    LOSE_ROBOT = auto()
    FIND_ROBOT = auto()
    SETTLE = auto()
    RESEND = auto()


_S, _E = Stage, Event

TRANSITIONS: dict[Stage, dict[Event, Stage]] = {
    _S.QUEUED: {
        _E.ASSIGN: _S.PLANNED,
        _E.RECALL: _S.WITHDRAWN,
        _E.HOLD: _S.HELD,
    },
    _S.PLANNED: {
        _E.ASSIGN: _S.PLANNED,
        _E.UNASSIGN: _S.QUEUED,
        _E.LOAD: _S.ON_BOARD,
        _E.DELIVER: _S.ENDED,
        _E.RECALL: _S.WITHDRAWN,
        _E.LOSE_ROBOT: _S.STRANDED_PLANNED,
        _E.HOLD: _S.HELD,
    },
    _S.ON_BOARD: {
        _E.DELIVER: _S.ENDED,
        _E.RECALL: _S.RETURNING,
        _E.HAND_BACK: _S.HANDING_BACK,
        _E.RETURN: _S.QUEUED,
        _E.HOLD: _S.HELD,
        _E.MISS: _S.ENDED,
        _E.LOSE_ROBOT: _S.STRANDED_ON_BOARD,
        _E.SETTLE: _S.ENDED,
        _E.RESEND: _S.QUEUED,
    },
    _S.WITHDRAWN: {
        _E.ASSIGN: _S.WITHDRAWN,
        _E.UNASSIGN: _S.WITHDRAWN,
        _E.LOAD: _S.RETURNING,
        _E.DELIVER: _S.ENDED,
        _E.RETURN: _S.ENDED,
        _E.LOSE_ROBOT: _S.STRANDED_WITHDRAWN,
    },
    _S.RETURNING: {
        _E.DELIVER: _S.ENDED,
        _E.RETURN: _S.ENDED,
        _E.MISS: _S.ENDED,
        _E.LOSE_ROBOT: _S.STRANDED_RETURNING,
        _E.SETTLE: _S.ENDED,
        _E.RESEND: _S.ENDED,
    },
    _S.STRANDED_PLANNED: {
        _E.ASSIGN: _S.STRANDED_PLANNED,
        _E.UNASSIGN: _S.QUEUED,
        _E.LOAD: _S.ON_BOARD,
        _E.DELIVER: _S.ENDED,
        _E.RECALL: _S.STRANDED_WITHDRAWN,
        _E.HOLD: _S.HELD,
        _E.LOSE_ROBOT: _S.STRANDED_PLANNED,
        _E.FIND_ROBOT: _S.PLANNED,
        _E.SETTLE: _S.ENDED,
        _E.RESEND: _S.QUEUED,
    },
    _S.STRANDED_ON_BOARD: {
        _E.DELIVER: _S.ENDED,
        _E.RECALL: _S.STRANDED_RETURNING,
        _E.RETURN: _S.QUEUED,
        _E.HOLD: _S.HELD,
        _E.MISS: _S.ENDED,
        _E.LOSE_ROBOT: _S.STRANDED_ON_BOARD,
        _E.FIND_ROBOT: _S.ON_BOARD,
        _E.SETTLE: _S.ENDED,
        _E.RESEND: _S.QUEUED,
    },
    _S.STRANDED_WITHDRAWN: {
        _E.ASSIGN: _S.STRANDED_WITHDRAWN,
        _E.UNASSIGN: _S.WITHDRAWN,
        _E.LOAD: _S.RETURNING,
        _E.DELIVER: _S.ENDED,
        _E.RETURN: _S.ENDED,
        _E.LOSE_ROBOT: _S.STRANDED_WITHDRAWN,
        _E.FIND_ROBOT: _S.WITHDRAWN,
        _E.SETTLE: _S.ENDED,
        _E.RESEND: _S.ENDED,
    },
    _S.STRANDED_RETURNING: {
        _E.DELIVER: _S.ENDED,
        _E.RETURN: _S.ENDED,
        _E.MISS: _S.ENDED,
        _E.LOSE_ROBOT: _S.STRANDED_RETURNING,
        _E.FIND_ROBOT: _S.RETURNING,
        _E.SETTLE: _S.ENDED,
        _E.RESEND: _S.ENDED,
    },
    _S.HANDING_BACK: {
        _E.RETURN: _S.QUEUED,
        _E.DELIVER: _S.ENDED,
        _E.RECALL: _S.RETURNING,
        _E.MISS: _S.ENDED,
        _E.LOSE_ROBOT: _S.STRANDED_ON_BOARD,
        _E.HOLD: _S.HELD,
        _E.SETTLE: _S.ENDED,
        _E.RESEND: _S.QUEUED,
    },
    _S.HELD: {
        # Only by a robot's word that it has the item.
        _E.ASSIGN: _S.PLANNED,
        _E.SETTLE: _S.ENDED,
        _E.RESEND: _S.QUEUED,
    },
    _S.ENDED: {},
}


class TransitionError(RuntimeError):
    """The scheduler has tried what a delivery's life does not allow. It is a bug."""


def after(delivery: str, stage: Stage, event: Event) -> Stage:
    if event not in TRANSITIONS[stage]:
        raise TransitionError(f"delivery {delivery!r} is {stage.name}, so it cannot {event.name}")
    return TRANSITIONS[stage][event]
