"""Which of the elevators' states are fresh.

An adapter can go on repeating the last state of an elevator that has stopped answering it. So a
state is fresh while its own time advances, or, from an adapter that sets none, while it comes.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from amr_scheduler.protocol import ElevatorState


class _Heard(NamedTuple):
    state: ElevatorState
    stamp: float | None
    fresh_at: float


class ElevatorStates:
    def __init__(self) -> None:
        self._heard: dict[str, _Heard] = {}

    def hear(self, state: ElevatorState, stamp: float | None, now: float) -> bool:
        """Tell whether it is fresh. The elevator's clock is compared only with itself."""
        last = self._heard.get(state.elevator)
        is_fresh = stamp is None or (last is not None and stamp != last.stamp)
        fresh_at = now if is_fresh else last.fresh_at if last else -math.inf
        self._heard[state.elevator] = _Heard(state, stamp, fresh_at)
        return is_fresh

    def fresh(self, elevator: str, since: float) -> ElevatorState | None:
        heard = self._heard.get(elevator)
        return heard.state if heard and heard.fresh_at >= since else None
