"""Plans that are annealed side by side, and borrow trips from each other.

Each round runs one stretch of annealing for each member, on whichever thread is free. All seeds are
drawn beforehand, so the outcome does not depend on which thread finishes first.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random
from statistics import fmean
from typing import NamedTuple

from amr_scheduler.planning import _kernel
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.problem import Problem, Route
from amr_scheduler.planning.searches.recombination import Recombination, is_worthwhile
from amr_scheduler.planning.searches.start import completed
from amr_scheduler.planning.searches.threads import Mapper


class Climate(NamedTuple):
    hot: float
    cold: float
    """The first and last temperature, as shares of what a request costs in travel and robots."""
    warped_share: float
    """Of the time, in which members should be late for a hard window, or lack a request."""
    member_iterations: int = 500
    """Iterations for each request that pay for one member."""
    survivors: float = 0.4
    """The share of the members that is left at the end."""


USUAL = Climate(0.5, 0.05, 0.2)
FEWEST_ROBOTS = Climate(2.0, 0.3, 0.5)
"""For hard windows with pickups. With no robot to spare, good plans lie far apart."""
RECOMBINING = Climate(0.4, 0.08, 0.2, member_iterations=350, survivors=0.8)
"""Recombination lives on varied trips, and cold members make few new ones."""
WARM_UP = 100
"""With fewer iterations for each request than this, there is no time to cool down from hot."""
MOST_MEMBERS = 32
ROUNDS = 100
PART_ROBOTS = 4
"""The fewest busy robots that are worth a thread of their own."""
TRIALS_FROM, TRIALS_UNTIL, TRIAL_LENGTH = 0.1, 0.7, 0.1
"""When a member tries to do with fewer robots, and for how long, as shares of the search."""


class Job(NamedTuple):
    routes: list[Route]
    robots: Sequence[int]
    donor: list[Route]
    seed: int


@dataclass
class Member:
    routes: list[Route]
    cost: float
    """The mean over its last stretch."""
    fallback: Member | None = None
    """What it was before it gave up robots on trial."""
    next_decision: float = TRIALS_FROM
    on_time: list[Route] | None = None
    """The best routes of its last stretch, if any kept every hard window."""


class Population:
    def __init__(
        self, problem: Problem, plan: _kernel.Plan, iterations: float, random: Random, threads: int
    ) -> None:
        """``iterations`` is about how many there will be in all."""
        self.best_cost, self.best_routes = plan.cost, plan.routes()
        self._problem, self._bound, self._random = problem, plan.problem, random
        size, busy = len(problem.requests), sum(map(bool, self.best_routes))
        leaves_out = problem.hard_windows and problem.has_pickups
        climate = FEWEST_ROBOTS if leaves_out else USUAL
        self._recombination = None
        if is_worthwhile(problem, self.best_routes, iterations):
            self._recombination = Recombination(self._bound, size, iterations, random)
            climate = RECOMBINING
        members = min(max(round(iterations / size / climate.member_iterations), 1), MOST_MEMBERS)
        # Too little time for several members is best spent on one, with its robots shared out.
        # A request that is left out would be in no part.
        is_shared = members == 1 and not leaves_out
        self._parts = max(min(threads, busy // PART_ROBOTS), 1) if is_shared else 1
        self._threads = threads if self._parts == 1 else 1
        self._first_size = self._whole_rounds(members)
        self._members = [Member(self.best_routes, plan.cost) for _ in range(self._first_size)]
        # Long enough to outweigh a round's overhead, which threads add to, and short enough to
        # notice Ctrl-C.
        each = iterations / self._first_size
        shortest = max(min(each / 30, 900), 50) if self._threads > 1 else 50
        self._stretch = int(min(max(each / ROUNDS, shortest), 2_000))
        self._scale = (plan.travel * problem.travel_cost + busy * problem.robot_cost) / size
        self._climate = climate
        self._hot = max(climate.hot * min(iterations / size / WARM_UP, 1.0), climate.cold)
        self._warp_cost = 5 * (self._scale if leaves_out else problem.travel_cost)

    def advance(self, progress: float, most: float, budget: Budget, mapper: Mapper) -> int:
        """Run a round at this share of the search, and return its iterations: at most ``most``."""
        self._cull(progress)
        if self._problem.robot_cost:
            self._members = [self._try_fewer_robots(m, progress) for m in self._members]
        jobs = [job for member in self._members for job in self._jobs(member, progress)]
        iterations = int(max(min(self._stretch, most / len(jobs)), 1))
        temperature = self._scale * self._hot * (self._climate.cold / self._hot) ** progress

        def run(job: Job) -> _kernel.Outcome:
            return _kernel.anneal(
                self._bound,
                warp_cost=self._warp_cost,
                iterations=iterations,
                temperature=temperature,
                seconds=0 if budget.stop.is_set() else budget.seconds_left,
                notes_trips=self._recombination is not None,
                **job._asdict(),
            )

        outcomes = list(mapper(run, jobs))
        for index, member in enumerate(self._members):
            self._record(member, outcomes[index * self._parts : (index + 1) * self._parts])
        excess = fmean(outcome.warped_share for outcome in outcomes) - self._climate.warped_share
        self._warp_cost = min(max(self._warp_cost * math.exp(excess / 2), 1e-3), 1e6)
        if self._recombination:
            self._recombination.collect(outcomes)
            self._recombine(self._recombination, progress, budget, mapper)
        return sum(outcome.iterations for outcome in outcomes)

    def _recombine(
        self, recombination: Recombination, progress: float, budget: Budget, mapper: Mapper
    ) -> None:
        members = [member for member in self._members if member.on_time]
        if not members or not recombination.take_turn(progress):
            return
        plans = [member.on_time for member in members if member.on_time]
        improved = recombination.improve(plans, budget, mapper)
        for member, routes in zip(members, improved, strict=True):
            member.routes, member.cost = routes, _kernel.Plan(self._bound, routes).cost
            if member.cost < self.best_cost:
                self.best_cost, self.best_routes = member.cost, routes

    def _whole_rounds(self, members: float) -> int:
        """Round a number of members so that no thread stands idle."""
        return self._threads * max(round(members / self._threads), 1)

    def _cull(self, progress: float) -> None:
        self._members.sort(key=lambda member: (member.fallback or member).cost)
        share = self._climate.survivors**progress
        del self._members[self._whole_rounds(self._first_size * share) :]

    def _try_fewer_robots(self, member: Member, progress: float) -> Member:
        """Dissolve the shortest routes, and go back if annealing does not make up for it in time.

        A long route cannot be emptied in one change: the others need time to adapt.
        """
        if member.fallback and member.cost < member.fallback.cost:
            return Member(member.routes, member.cost, None, progress)
        if progress < member.next_decision:
            return member
        if member.fallback:
            member.fallback.next_decision = progress + TRIAL_LENGTH
            return member.fallback
        busy = sorted((route for route in member.routes if route), key=len)
        if progress > TRIALS_UNTIL or len(busy) < 2:
            return member
        dissolved = busy[: 1 + len(busy) // 20]
        kept = [[] if route in dissolved else route for route in member.routes]
        plan = completed(self._problem, self._bound, kept)
        return Member(plan.routes(), plan.cost, member, progress + TRIAL_LENGTH)

    def _jobs(self, member: Member, progress: float) -> list[Job]:
        random, routes = self._random, member.routes
        if self._parts == 1:
            others = [other.routes for other in self._members if other is not member]
            # Early borrowing would make the members alike before each has found its own good trips.
            borrows = others and random.random() < progress**2
            donor = random.choice(others) if borrows else []
            return [Job(routes, range(len(routes)), donor, random.getrandbits(64))]
        dealt = sorted(range(len(routes)), key=lambda robot: (not routes[robot], random.random()))
        parts = [set(dealt[part :: self._parts]) for part in range(self._parts)]
        return [
            Job(
                [route if robot in part else [] for robot, route in enumerate(routes)],
                sorted(part),
                [],
                random.getrandbits(64),
            )
            for part in parts
        ]

    def _record(self, member: Member, parts: Sequence[_kernel.Outcome]) -> None:
        member.routes = _joined(part.routes for part in parts)
        member.cost = sum(part.mean_cost for part in parts)
        cost = sum(part.best_cost for part in parts)
        member.on_time = _joined(part.best_routes for part in parts) if cost < math.inf else None
        if member.on_time and cost < self.best_cost:
            self.best_cost, self.best_routes = cost, member.on_time


def _joined(parts: Iterable[list[Route]]) -> list[Route]:
    return [max(routes, key=len) for routes in zip(*parts, strict=True)]
