"""Lives the same day of requests many times."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from multiprocessing import get_context
from random import Random

from amr_scheduler.errors import InputError
from amr_scheduler.fleet.learning.demand import History
from amr_scheduler.fleet.learning.times import LearnedTimes
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Site
from amr_scheduler.planning.search import DAY_ITERATIONS, Search
from amr_scheduler.simulation import day_faults, policies
from amr_scheduler.simulation.batch import Batch
from amr_scheduler.simulation.day import Day
from amr_scheduler.simulation.dispatch import Dispatch
from amr_scheduler.simulation.figures import DayResult, Summary, result_of
from amr_scheduler.simulation.world.world import World

MAX_DAYS = 62
"""The longest span of requests that is simulated."""
_LAST_TRIP = 1800.0
"""A guess at how long a day goes on after its last request, for progress alone."""


@dataclass(frozen=True)
class Scenario:
    site: Site
    requests: Sequence[Request]
    start: float
    policy: str = "planner"
    seed: int = 0
    iterations: int = DAY_ITERATIONS
    time_limit: float | None = None
    """Wall seconds for each cycle. A run that reaches it does not repeat."""
    dispatch: Dispatch | None = None
    """Other settings for a policy that is a dispatcher."""
    world: Site | None = None
    """The building's true times, if the site file is wrong about them."""
    skewed: bool = False
    faults: int = 0
    learn: bool = True
    learning_days: int = 0
    """Days that are lived first, and not counted. Each counted day starts from what they taught."""
    history: History = ()
    """Only the planner uses it."""

    def __post_init__(self) -> None:
        for request in self.requests:
            if max(request.ready or 0.0, request.earliest or 0.0) > self.start + MAX_DAYS * DAY:
                raise InputError(
                    f"request {request.id!r} is more than {MAX_DAYS} days after the start, which "
                    "is the most that can be simulated; check its date"
                )


def simulate(
    scenario: Scenario,
    days: int,
    processes: int = 1,
    on_progress: Callable[[float], object] = lambda share: None,
) -> Summary:
    """Live independent days. The result does not depend on the number of processes."""
    lessons = scenario.learning_days if scenario.learn else 0

    def within(days_done: int) -> Callable[[float], object]:
        return lambda share: on_progress((days_done + share) / (lessons + days))

    learned = _learned_beforehand(scenario, within)
    results: list[DayResult] = []
    if min(processes, days) <= 1:
        lived = (_counted_day(scenario, learned, n, within(lessons + n)) for n in range(days))
    else:
        lived = _in_processes(partial(_counted_day, scenario, learned), days, processes)
    for result in lived:
        results.append(result)
        on_progress((lessons + len(results)) / (lessons + days))
    return Summary(results)


def replay(
    scenario: Scenario, number: int, on_progress: Callable[[float], object] = lambda share: None
) -> Day:
    """Live a counted day again. It is the same, unless a search reaches its time limit."""
    learned = _learned_beforehand(scenario, lambda _: lambda share: None)
    return live(scenario, number, learned, on_progress)


def _learned_beforehand(
    scenario: Scenario, progress_of: Callable[[int], Callable[[float], object]]
) -> LearnedTimes | None:
    learned = LearnedTimes() if scenario.learn else None
    for number in range(scenario.learning_days if learned else 0):
        learned = live(scenario, -1 - number, learned, progress_of(number)).fleet.learned
    return learned


def live(
    scenario: Scenario,
    number: int,
    learned: LearnedTimes | None,
    on_progress: Callable[[float], object] = lambda share: None,
) -> Day:
    """Return one day, run until every request has ended or for a day past the last window."""
    seed = Random(f"{scenario.seed} {number}").getrandbits(31)
    truth = replace(scenario.world or scenario.site, robots=scenario.site.robots)
    world = World(truth, seed, now=scenario.start, skewed=scenario.skewed)
    looks_ahead = scenario.policy == "planner" and (scenario.learn or scenario.history)
    day = Day(
        scenario.site,
        world,
        _policy(scenario, seed),
        learned=learned,
        history=scenario.history if looks_ahead else None,
        journals=scenario.faults > 0,
        is_sound=not scenario.faults,
    )
    day.expect(scenario.requests, policies.FORESIGHT * (scenario.policy == "hindsight"))
    times = [t for r in scenario.requests for t in (r.ready, r.earliest) if t is not None]
    last = max([scenario.start, *times])
    day_faults.inject(
        day, scenario.faults, (scenario.start, last + day_faults.LONGEST), Random(seed)
    )

    def is_over() -> bool:
        on_progress(min(1.0, (day.now - scenario.start) / (last + _LAST_TRIP - scenario.start)))
        return day.is_over

    day.run(last + DAY, is_over)
    day.close()
    return day


def _counted_day(
    scenario: Scenario,
    learned: LearnedTimes | None,
    number: int,
    on_progress: Callable[[float], object] = lambda share: None,
) -> DayResult:
    day = live(scenario, number, deepcopy(learned), on_progress)
    return result_of(day, len(scenario.requests))


def _policy(scenario: Scenario, seed: int) -> policies.Policy:
    if scenario.policy in ("planner", "hindsight"):
        iterations = scenario.iterations * (1 if scenario.policy == "planner" else policies.EFFORT)
        return policies.planner(Search(seed=seed), iterations, scenario.time_limit)
    if scenario.policy == "greedy":
        return policies.greedy
    return scenario.dispatch or (Batch() if scenario.policy == "batch" else Dispatch())


def _in_processes(
    function: Callable[[int], DayResult], days: int, processes: int
) -> Generator[DayResult, None, None]:
    pool = ProcessPoolExecutor(min(processes, days), get_context("forkserver"))
    try:
        yield from pool.map(function, range(days))
    finally:
        pool.shutdown(cancel_futures=True)
