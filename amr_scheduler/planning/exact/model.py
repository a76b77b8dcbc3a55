"""A mixed-integer model of the deterministic case, solved by HiGHS.

Each request has a node for each way of serving it (see ``_Kind``). An arc goes to the next node
directly or by way of a reload. Time and load flow along the arcs, which gives a far tighter
relaxation than big-M constraints do.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from amr_scheduler.errors import InputError
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.exact.program import Program, Terms
from amr_scheduler.planning.problem import DEPOT, RELOAD, Problem, Route

MAX_REQUESTS = 50
TOLERANCE = 1e-3
"""A proof holds to within this cost."""


class _Kind(Enum):
    ON_TIME = auto()
    LATE = auto()
    """Late, and followed by a request that is on time."""
    GIVEN_UP = auto()
    """After the robot's last request that is on time, where the clock no longer matters."""


class _Node(NamedTuple):
    request: int
    kind: _Kind
    earliest: float = -math.inf
    latest: float = math.inf


class _Arc(NamedTuple):
    origin: _Node | None
    """None for a robot's first departure."""
    target: _Node | None
    """None for its last return."""
    loads: bool
    travel: float
    duration: float
    """From the start of the origin's service to the arrival."""


def solve_exactly(
    problem: Problem, budget: Budget, to_beat: float
) -> tuple[list[Route] | None, bool]:
    """Return the best routes found that cost less than ``to_beat``, if any.

    Also return whether it is proven that no others cost less.
    """
    model = _Model(problem)
    values, proven = model.program.solve(budget, to_beat - TOLERANCE)
    if values is None:
        return None, proven
    chosen = [arc for arc, used in model.used.items() if values[used] > 0.5]
    onwards = {arc.origin: arc for arc in chosen}
    routes: list[Route] = []
    for arc in (arc for arc in chosen if arc.origin is None):
        routes.append([])
        while arc.target:
            routes[-1] += [RELOAD] * bool(arc.loads and arc.origin) + [arc.target.request]
            arc = onwards[arc.target]
    return routes + [[] for _ in problem.robots[len(routes) :]], proven


def check_expressible(problem: Problem) -> None:
    """Refuse a problem that the model cannot take."""
    if len(problem.requests) > MAX_REQUESTS:
        raise InputError(
            f"the exact model takes at most {MAX_REQUESTS} requests, not {len(problem.requests)}; "
            "ask for fewer, or use another algorithm"
        )
    robot = problem.robots[0]
    if (
        problem.legs[..., 3].any()
        or len(problem.periods) > 1
        or len(set(problem.robots)) > 1
        or any((robot.place, robot.free.variance, problem.load.mean, problem.load.variance))
        or problem.service_level
        or problem.has_pickups
        or any(r.service.variance or r.second_cost or r.robot is not None for r in problem.requests)
        or any(r.late_second_cost and not problem.hard_windows for r in problem.requests)
    ):
        raise InputError("the exact model needs certain times, no pickups and no hospital additions")


def _is_timed(node: _Node | None) -> bool:
    return node is not None and node.kind != _Kind.GIVEN_UP


def _may_follow(origin: _Node, target: _Node | None) -> bool:
    if target and target.request == origin.request:
        return False
    return origin.kind == _Kind.ON_TIME or _is_timed(target) == (origin.kind == _Kind.LATE)


class _Model:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.robot, self.program = problem, problem.robots[0], Program()
        _, pace, ride = problem.periods[0]
        self.seconds = problem.legs[..., :3] @ (pace, ride, 1.0)
        self.horizon = max(self.robot.free.mean, *(r.opens for r in problem.requests)) + sum(
            request.service.mean + 2 * self.seconds.max() for request in problem.requests
        )
        self.used: dict[_Arc, int] = {}
        self.into: dict[_Node | None, list[_Arc]] = defaultdict(list)
        self.out_of: dict[_Node | None, list[_Arc]] = defaultdict(list)
        self.nodes = list(self._nodes())
        for arc in self._arcs():
            cost = problem.travel_cost * arc.travel
            if arc.target and arc.target.kind != _Kind.ON_TIME:
                cost += problem.request(arc.target.request).late_cost
            self.used[arc] = self.program.whole(1, cost + problem.robot_cost * (arc.origin is None))
            self.into[arc.target].append(arc)
            self.out_of[arc.origin].append(arc)
        self._visit_each_request()
        self._flow_load()
        starts = self._flow_time()
        self._wait_for_items(starts)
        self._forbid_untimed_cycles()

    def _nodes(self) -> Iterator[_Node]:
        last = min(max(request.latest for request in self.problem.requests), self.horizon)
        for number, request in enumerate(self.problem.requests, 1):
            soonest = max(request.earliest, request.ready, self.robot.free.mean)
            if soonest <= request.latest:
                yield _Node(number, _Kind.ON_TIME, soonest, min(request.latest, last))
            if not self.problem.hard_windows:
                yield _Node(number, _Kind.GIVEN_UP)
                if (overdue := max(soonest, request.latest)) <= last - request.service.mean:
                    yield _Node(number, _Kind.LATE, overdue, last - request.service.mean)

    def _arcs(self) -> Iterator[_Arc]:
        for node in self.nodes:
            request = self.problem.request(node.request)
            out, back = self.seconds[DEPOT, request.place], self.seconds[request.place, DEPOT]
            if self.robot.free.mean + out <= node.latest:
                yield _Arc(None, node, True, out, self.robot.free.mean + out)
            if _may_follow(node, None):
                yield _Arc(node, None, False, back, 0.0)
            for target in self.nodes:
                other = self.problem.request(target.request)
                ways = {True: back + self.seconds[DEPOT, other.place]}
                if request.weight + other.weight <= self.robot.capacity:
                    ways[False] = self.seconds[request.place, other.place]
                for loads, travel in ways.items():
                    duration = request.service.mean + travel
                    if _may_follow(node, target) and node.earliest + duration <= target.latest:
                        yield _Arc(node, target, loads, travel, duration)

    def _count(self, arcs: list[_Arc], factor: float = 1.0) -> Terms:
        return [(self.used[arc], factor) for arc in arcs]

    def _visit_each_request(self) -> None:
        for number in range(1, len(self.problem.requests) + 1):
            arcs = [arc for node in self.nodes if node.request == number for arc in self.into[node]]
            self.program.require(self._count(arcs), 1, 1)
        for node in self.nodes:
            balance = self._count(self.into[node]) + self._count(self.out_of[node], -1)
            self.program.require(balance, 0, 0)
        # These totals decide most of the cost, so the solver should be able to branch on them.
        late = [arc for node in self.nodes if node.kind != _Kind.ON_TIME for arc in self.into[node]]
        for arcs, most in (self.out_of[None], len(self.problem.robots)), (late, len(self.nodes)):
            self.program.require([*self._count(arcs), (self.program.whole(most), -1)], 0, 0)

    def _flow(self, arc: _Arc, low: float, high: float) -> int:
        """Return a variable that is within these bounds if the arc is used, and otherwise 0."""
        flow = self.program.real(-math.inf, math.inf)
        self.program.require([(flow, 1), (self.used[arc], -low)], low=0)
        self.program.require([(flow, 1), (self.used[arc], -high)], high=0)
        return flow

    def _flow_load(self) -> None:
        weight = {node: self.problem.request(node.request).weight for node in self.nodes}
        carried = {
            arc: self._flow(
                arc,
                weight[arc.target],
                self.robot.capacity - (weight[arc.origin] if arc.origin and not arc.loads else 0),
            )
            for arc in self.used
            if arc.target
        }
        for node in self.nodes:
            terms = [(carried[arc], 1.0) for arc in self.into[node]]
            terms += [(carried[a], -1) for a in self.out_of[node] if a.target and not a.loads]
            self.program.require(terms + self._count(self.into[node], -weight[node]), 0, 0)

    def _flow_time(self) -> dict[int, Terms]:
        """Return when each request's service starts."""
        began = {}
        for arc in self.used:
            if arc.origin and _is_timed(arc.origin):
                in_time = arc.target.latest - arc.duration if arc.target else math.inf
                began[arc] = self._flow(arc, arc.origin.earliest, min(arc.origin.latest, in_time))
        starts: dict[int, Terms] = defaultdict(list)
        for node in filter(_is_timed, self.nodes):
            start = [(began[arc], 1.0) for arc in self.out_of[node]]
            before = [(began[arc], -1.0) for arc in self.into[node] if arc.origin]
            before += [(self.used[arc], -arc.duration) for arc in self.into[node]]
            self.program.require(start + before, low=0)
            starts[node.request] += start
        return starts

    def _wait_for_items(self, starts: dict[int, Terms]) -> None:
        requests, opening = self.problem.requests, self.robot.free.mean
        last = max(request.ready for request in requests)
        if last <= opening:
            return
        # When all of the trip's items from this request on are ready.
        ready = {
            n: self.program.real(max(r.ready, opening), last) for n, r in enumerate(requests, 1)
        }
        for arc, used in self.used.items():
            if arc.target and arc.loads and _is_timed(arc.target):
                number = arc.target.request
                way = self.seconds[DEPOT, self.problem.request(number).place]
                slack = last - min(opening, 0) + way
                terms = [*starts[number], (ready[number], -1), (used, -slack)]
                self.program.require(terms, low=way - slack)
            elif arc.target and arc.origin and not arc.loads:
                own, later = ready[arc.origin.request], ready[arc.target.request]
                self.program.require(
                    [(own, 1), (later, -1), (used, opening - last)], opening - last
                )

    def _forbid_untimed_cycles(self) -> None:
        # The flow of time rules out every other cycle.
        size = len(self.nodes)
        rank = {node: self.program.real(0, size) for node in self.nodes}
        for arc, used in self.used.items():
            if arc.origin and arc.target and (arc.duration < 1e-3 or not _is_timed(arc.origin)):
                terms = [(rank[arc.target], 1.0), (rank[arc.origin], -1), (used, -size - 1)]
                self.program.require(terms, low=-size)
