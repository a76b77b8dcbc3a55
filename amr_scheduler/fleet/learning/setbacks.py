"""Lowers a plan's on-time probabilities by what has lately been lost after they were given.

A plan knows nothing of the requests that will come between, nor of queues that will form. So each
fall in a request's probability is counted as it happens, and the next requests of its priority
are expected to lose as much. docs/looking-ahead.md has the method.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container
from dataclasses import dataclass, field

MEMORY = 7200.0
"""Seconds in which what has been seen fades to a third."""
PRIOR = 1.2
"""Exposure that is taken to have passed without a setback."""
_NO_SLACK = 60.0


@dataclass
class _Account:
    exposure: float = 0.0
    lost: float = 0.0
    """Probability that has been lost since it was given, less what has been gained."""
    excess: float = 0.0
    """Of what was said over what happened. It makes up for learning only after the event."""


@dataclass
class _Followed:
    priority: int
    chance: float
    said: dict[bool, float] = field(default_factory=dict)
    """First, and first on board."""


class Setbacks:
    def __init__(self) -> None:
        self._accounts: dict[tuple[int, bool], _Account] = defaultdict(_Account)
        """By priority, and by whether the items were on board."""
        self._followed: dict[str, _Followed] = {}
        self._faded = -math.inf

    def allowed_for(
        self,
        name: str,
        priority: int,
        chance: float,
        exposure: float,
        now: float,
        *,
        on_board: bool,
    ) -> float:
        """Take in the plan's newest probability for a request, and return the one to give."""
        self._fade(now)
        followed = self._followed.setdefault(name, _Followed(priority, chance))
        self._note(followed, chance)
        account = self._accounts[priority, on_board]
        if is_first := on_board not in followed.said:
            account.exposure += chance * exposure
        risk = max(account.lost + account.excess, 0.0) / (account.exposure + PRIOR)
        given = chance * math.exp(-risk * exposure)
        if is_first:
            followed.said[on_board] = given
        return given

    def note_arrival(self, name: str, *, is_on_time: bool) -> None:
        if followed := self._followed.pop(name, None):
            self._note(followed, float(is_on_time))
            for on_board, said in followed.said.items():
                self._accounts[followed.priority, on_board].excess += said - is_on_time

    def keep_only(self, names: Container[str]) -> None:
        self._followed = {name: own for name, own in self._followed.items() if name in names}

    def _note(self, followed: _Followed, chance: float) -> None:
        for on_board in followed.said:
            self._accounts[followed.priority, on_board].lost += followed.chance - chance
        followed.chance = chance

    def _fade(self, now: float) -> None:
        if now > self._faded:
            left = math.exp((self._faded - now) / MEMORY)
            for account in self._accounts.values():
                account.exposure *= left
                account.lost *= left
                account.excess *= math.sqrt(left)
        self._faded = now


def exposure_of(seconds_to_go: float, slack: float, open_per_robot: float) -> float:
    """Return how much can still go wrong: more with a long way to go, and in a busy fleet."""
    to_go = max(seconds_to_go, 0.0)
    return open_per_robot * to_go / (to_go + max(slack, 0.0) + _NO_SLACK)
