"""Who has had a hand in a delivery. An empty name is nobody, or somebody who gave none."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple


class Confirmation(NamedTuple):
    """A person's word, on its way to a robot or taken by it, until the robot reports the result."""

    by: str
    is_taken: bool = False


@dataclass(frozen=True)
class Custody:
    requested_by: str = ""
    fingerprint: str = ""
    """Of the request as it was written, in which a time like ``+20`` is the same each time."""
    cancelled_by: str = ""
    confirming: Confirmation | None = None
    confirmed_by: str = ""
    confirmed: float = 0.0
    """Its last load or hand-over: by whom, and when."""
    ended_by: str = ""
