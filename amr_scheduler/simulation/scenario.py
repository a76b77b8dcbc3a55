"""Lives the same day of requests many times, and sums up what happened."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ProcessPoolExecutor
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from multiprocessing import get_context
from random import Random
from statistics import fmean, stdev

from scipy.special import stdtrit

from amr_scheduler.errors import InputError
from amr_scheduler.fleet.deliveries.status import DeliveryState, DeliveryStatus
from amr_scheduler.fleet.learning.times import LearnedTimes
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Priority, Site
from amr_scheduler.planning.search import DAY_ITERATIONS, Search
from amr_scheduler.protocol import TaskKind
from amr_scheduler.simulation import day_faults, policies
from amr_scheduler.simulation.batch import Batch
from amr_scheduler.simulation.day import Day
from amr_scheduler.simulation.dispatch import Dispatch
from amr_scheduler.simulation.world.world import World

MAX_DAYS = 62
"""The longest span of requests that is simulated."""
_Z_95 = 1.959964
_CAUSES = 3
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

    def __post_init__(self) -> None:
        for request in self.requests:
            if max(request.ready or 0.0, request.earliest or 0.0) > self.start + MAX_DAYS * DAY:
                raise InputError(
                    f"request {request.id!r} is more than {MAX_DAYS} days after the start, which "
                    "is the most that can be simulated; check its date"
                )


@dataclass(frozen=True)
class DayResult:
    requests: int
    rejected: dict[str, str]
    """The reasons, by id."""
    delivered: int
    late: int
    """Accepted, and not delivered on time."""
    promised_on_time: float
    """The mean probability that was promised at loading."""
    travel_seconds: float
    trips: int
    elevator_rides: int
    cost: float
    conflicts: int = 0
    """Times that two robots were where only one fits."""
    waited: dict[str, float] = field(default_factory=dict)
    """Seconds that robots waited for each other, by what they waited for."""
    why_undelivered: dict[str, str] = field(default_factory=dict)
    """By id, why an accepted request was not delivered."""

    @property
    def waiting_seconds(self) -> float:
        return sum(self.waited.values())

    @property
    def undelivered(self) -> int:
        return len(self.why_undelivered)

    @property
    def on_time(self) -> float:
        """The share of the accepted requests."""
        accepted = self.requests - len(self.rejected)
        return 1 - self.late / accepted if accepted else float(not self.requests)


@dataclass(frozen=True)
class Summary:
    days: Sequence[DayResult]

    def mean(self, figure: str) -> float:
        return fmean(getattr(day, figure) for day in self.days)

    def interval(self, figure: str) -> tuple[float, float] | None:
        """Return the 95% confidence interval of a mean, by Student's t; None for a single day."""
        values = [getattr(day, figure) for day in self.days]
        if len(values) < 2:
            return None
        reach = float(stdtrit(len(values) - 1, 0.975)) * stdev(values) / math.sqrt(len(values))
        return max(0.0, fmean(values) - reach), fmean(values) + reach

    def on_time_interval(self) -> tuple[float, float] | None:
        """Cover Wilson's interval too: a few days without a late delivery do not prove 100%."""
        over_days, share = self.interval("on_time"), self.mean("on_time")
        count = sum(day.requests - len(day.rejected) for day in self.days)
        if over_days is None or not count:
            return over_days
        pull = _Z_95**2 / count
        centre = (share + pull / 2) / (1 + pull)
        reach = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
        low, high = min(over_days[0], centre - reach), max(over_days[1], centre + reach)
        return max(0.0, low), min(1.0, high)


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
    day = Day(
        scenario.site,
        world,
        _policy(scenario, seed),
        learned=learned,
        journals=scenario.faults > 0,
        is_sound=not scenario.faults,
    )
    day.expect(scenario.requests)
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


def result_of(day: Day, requests: int) -> DayResult:
    site, record = day.site, day.record
    statuses = record.statuses.values()
    rejected = {s.request.id: s.reason for s in statuses if s.state == DeliveryState.REJECTED}
    delivered = [s for s in statuses if s.state == DeliveryState.DELIVERED]
    ended = [(record.tasks[name].kind, outcome) for name, (_, outcome) in record.outcomes.items()]
    moves = (o for kind, o in ended if kind in (TaskKind.NAVIGATE, TaskKind.ELEVATOR))
    travel = sum((outcome.finished or 0.0) - (outcome.started or 0.0) for outcome in moves)
    cost = site.costs.robot * len(site.robots) + site.costs.travel_second * travel
    for status in statuses:
        if status.deadline is not None:
            rule, request = site.priorities[Priority(status.request.priority)], status.request
            arrived = status.eta if status.state == DeliveryState.DELIVERED else None
            if arrived is None or arrived > status.deadline:
                minutes = ((arrived or status.deadline) - status.deadline) / 60
                cost += rule.factor * (site.costs.late + site.costs.late_minute * minutes)
            if arrived and rule.second:
                opens = max(t or 0.0 for t in (request.ready, request.earliest, day.start))
                cost += rule.second * (arrived - opens)
    promises = [s.promised for s in delivered if s.promised is not None]
    return DayResult(
        requests=requests,
        rejected=rejected,
        delivered=len(delivered),
        late=requests - len(rejected) - sum(s.on_time == 1 for s in delivered),
        promised_on_time=fmean(promises) if promises else float(not requests),
        travel_seconds=travel,
        trips=_trips(day),
        elevator_rides=sum(kind == TaskKind.ELEVATOR and o.success for kind, o in ended),
        cost=cost,
        conflicts=len(day.world.surroundings.conflicts),
        waited=dict(record.waited),
        why_undelivered={
            s.request.id: _why_undelivered(day, s)
            for s in statuses
            if s.state not in (DeliveryState.DELIVERED, DeliveryState.REJECTED)
        },
    )


def _trips(day: Day) -> int:
    """One begins with each load at the depot, and with each load of an empty robot."""
    trips, on_board = 0, {robot: set[str]() for robot in day.site.robots}
    for name, (robot, outcome) in day.record.outcomes.items():
        task = day.record.tasks[name]
        if outcome.success and task.kind == TaskKind.LOAD:
            trips += task.place == day.site.depot or not on_board[robot]
            on_board[robot].update(outcome.requests)
        elif outcome.success:
            on_board[robot].difference_update(outcome.requests)
    return trips


def _why_undelivered(day: Day, status: DeliveryStatus) -> str:
    why = f"{status.state.name}: {status.reason}" if status.reason else status.state.name
    if status.state.is_final:
        return why
    subject = f"robot {status.robot}" if status.robot else "robot "
    alerts = (c for c in day.fleet.checks(day.now) if c.level and c.subject.startswith(subject))
    causes = (f"{c.subject} {c.message}" for c in alerts if c.message not in why)
    return "; ".join([f"still {why}", *islice(causes, _CAUSES)])


def _counted_day(
    scenario: Scenario,
    learned: LearnedTimes | None,
    number: int,
    on_progress: Callable[[float], object] = lambda share: None,
) -> DayResult:
    day = live(scenario, number, deepcopy(learned), on_progress)
    return result_of(day, len(scenario.requests))


def _policy(scenario: Scenario, seed: int) -> policies.Policy:
    if scenario.policy == "planner":
        return policies.planner(Search(seed=seed), scenario.iterations, scenario.time_limit)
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
