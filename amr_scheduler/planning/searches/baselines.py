"""The searches with which the paper compares I-TS. An iteration scans as many moves as in I-TS."""

from __future__ import annotations

from random import Random

import numpy as np

from amr_scheduler.planning._kernel import Move, Operator, Plan
from amr_scheduler.planning.searches.its import IMPROVEMENT, OPERATORS, SAMPLE, ImprovedTabuSearch

SHAKES = (1, 2, 3, 5, 8)
"""The number of random moves that leads into each of VNS's neighbourhoods."""


class PlainTabuSearch(ImprovedTabuSearch):
    """I-TS without its starred moves and its adaptive roulette."""

    def _draw_operator(self) -> Operator:
        return self._random.choice(OPERATORS)

    def _find_move(self, operator: Operator) -> Move | None:
        return self._choose(operator, guided=False)


class VariableNeighbourhoodSearch:
    """Descends with each operator in turn, then shakes the best plan, harder after each failure."""

    def __init__(self, plan: Plan, size: int, random: Random) -> None:
        self.plan = plan
        self.best_cost, self.best_routes = plan.cost, plan.routes()
        self.iteration = 0
        self._nothing_tabu = np.zeros((size + 1, size + 1), np.int32)
        self._requests, self._random = range(1, size + 1), random
        self._operator = self._shakes = 0

    def step(self) -> None:
        self.iteration += 1
        move = self._best_move(OPERATORS[self._operator], SAMPLE)
        if move is not None and move.delta < 0:
            self.plan.apply(move)
            self._operator = 0
            if self.plan.cost < self.best_cost - IMPROVEMENT:
                self.best_cost, self.best_routes = self.plan.cost, self.plan.routes()
                self._shakes = 0
        elif self._operator + 1 < len(OPERATORS):
            self._operator += 1
        else:
            self._shake()

    def _shake(self) -> None:
        self.plan = Plan(self.plan.problem, self.best_routes)
        for _ in range(SHAKES[self._shakes % len(SHAKES)]):
            if move := self._best_move(self._random.choice(OPERATORS), 1):
                self.plan.apply(move)
        self._operator, self._shakes = 0, self._shakes + 1

    def _best_move(self, operator: Operator, sample: int) -> Move | None:
        requests = self._random.sample(self._requests, min(sample, len(self._requests)))
        return self.plan.scan(operator, requests, False, self._nothing_tabu, 0)[0]
