"""Lives one of a scenario's counted days again, for a closer look than its figures give."""

from __future__ import annotations

from collections.abc import Callable

from amr_scheduler.fleet.learning import LearnedTimes
from amr_scheduler.simulation.day import Day
from amr_scheduler.simulation.scenario import Scenario, live


def replay(
    scenario: Scenario, number: int, on_progress: Callable[[float], object] = lambda share: None
) -> Day:
    """The day is the same as it was in ``simulate``, unless a search reaches its time limit."""
    learned = LearnedTimes() if scenario.learn else None
    for lesson in range(scenario.learning_days if learned else 0):
        learned = live(scenario, -1 - lesson, learned).fleet.learned
    return live(scenario, number, learned, on_progress)
