"""I-TS, the improved tabu search of Cheng, Zhao, Yuan and Wu (2023), Algorithm 2."""

from __future__ import annotations

from random import Random

import numpy as np

from amr_scheduler.planning._kernel import Move, Operator, Plan

ITERATIONS = 500
TENURE = 40
REFRESH = 10
"""Iterations between updates of the operators' probabilities."""
OPERATORS = (Operator.SWAP, Operator.TWO_OPT, Operator.RELOCATION)

# The paper leaves these open; docs/search.md lists our choices.
BEST_REWARD, OTHER_REWARD = 1.0, 0.2
VIOLATION = 0.5
"""A request violates its window when it is late with a higher probability than this."""
SAMPLE = 20
"""The most requests whose moves one iteration tries."""

IMPROVEMENT = 1e-6


class ImprovedTabuSearch:
    """Changes ``plan`` one move at a time, and remembers the best that it has been."""

    def __init__(self, plan: Plan, size: int, random: Random, tenure: int = TENURE) -> None:
        self.plan = plan
        self.best_cost, self.best_routes = plan.cost, plan.routes()
        self.iteration = 0
        self.weights = dict.fromkeys(OPERATORS, 1.0)
        self._roulette = list(self.weights.values())
        # The iteration until which a pair is tabu, which saves counting every entry down.
        self._tabu = {op: np.zeros((size + 1, size + 1), np.int32) for op in OPERATORS}
        self._requests = list(range(1, size + 1))
        self._random, self._tenure = random, tenure

    def step(self) -> Move | None:
        """Run one iteration, and return its move if it had one."""
        operator = self._draw_operator()
        move = self._find_move(operator)
        self.iteration += 1
        if move is not None:
            self.plan.apply(move)
            a, b = move.requests
            self._tabu[operator][a, b] = self._tabu[operator][b, a] = self.iteration + self._tenure
            if self.plan.cost < self.best_cost - IMPROVEMENT:
                self.best_cost, self.best_routes = self.plan.cost, self.plan.routes()
                self.weights[operator] += BEST_REWARD
            else:
                self.weights[operator] += OTHER_REWARD
        if self.iteration % REFRESH == 0:
            self._roulette = list(self.weights.values())
        return move

    def _draw_operator(self) -> Operator:
        return self._random.choices(OPERATORS, self._roulette)[0]

    def _find_move(self, operator: Operator) -> Move | None:
        # The starred moves come first. A request that cannot be saved would keep them the only
        # ones for ever, so the plain moves are tried whenever no starred one improves the plan.
        move = self._choose(operator, guided=True)
        return self._choose(operator, guided=False) if move is None or move.delta > 0 else move

    def _choose(self, operator: Operator, *, guided: bool) -> Move | None:
        requests = self._requests
        if guided and operator != Operator.TWO_OPT:
            requests = self.plan.violating(VIOLATION)
        if len(requests) > SAMPLE:
            requests = self._random.sample(requests, SAMPLE)
        best, best_allowed = self.plan.scan(
            operator, requests, guided, self._tabu[operator], self.iteration
        )
        aspires = best is not None and self.plan.cost + best.delta < self.best_cost - IMPROVEMENT
        return best if aspires else best_allowed
