"""Where simulated robots waited for each other, and what would help there."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from amr_scheduler.simulation.figures import DayResult

_CURES = {
    "zone": "Room to pass, a second way, or letting robots follow each other",
    "door": "A quicker door, or a second way",
    "elevator": "Another elevator",
    "place": "Shorter hand-overs, or a second place there",
    "charger": "Another charger",
    "spot": "More spots",
}


class Wait(NamedTuple):
    key: str
    """What was waited for, such as ``zone link``."""
    seconds: float
    """The mean per day, of all robots together."""
    cure: str


def waits_of(days: Sequence[DayResult]) -> list[Wait]:
    """The longest come first."""
    means: dict[str, float] = defaultdict(float)
    for day in days:
        for key, seconds in day.waited.items():
            means[key] += seconds / len(days)
    waits = (Wait(key, n, _CURES.get(key.partition(" ")[0], "")) for key, n in means.items() if n)
    return sorted(waits, key=lambda wait: (-wait.seconds, wait.key))
