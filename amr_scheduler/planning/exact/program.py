"""A mixed-integer program, written row by row and solved by scipy's HiGHS."""

from __future__ import annotations

import math

from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import csc_matrix

from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.exact import highs

Terms = list[tuple[int, float]]
"""Variables with their coefficients."""

_GRACE_SECONDS = 1.0


class Program:
    def __init__(self) -> None:
        self._columns: list[tuple[float, float, float, bool]] = []
        self._rows: list[tuple[float, float]] = []
        self._entries: list[tuple[int, int, float]] = []

    def whole(self, most: int, cost: float = 0.0) -> int:
        self._columns.append((cost, 0, most, True))
        return len(self._columns) - 1

    def real(self, low: float, high: float) -> int:
        self._columns.append((0, low, high, False))
        return len(self._columns) - 1

    def require(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        self._entries += [(len(self._rows), variable, factor) for variable, factor in terms]
        self._rows.append((low, high))

    def solve(self, budget: Budget, most: float) -> highs.Answer:
        """Return the cheapest values found that cost at most ``most``, and whether that is final.

        A budget's iterations are nodes of the search tree.
        """
        self.require([(i, column[0]) for i, column in enumerate(self._columns)], high=most)
        options: dict[str, float] = {"mip_rel_gap": 0.0}
        if budget.iterations is not None:
            options["node_limit"] = min(budget.iterations, 2**31 - 1)
        costs, low, high, whole = zip(*self._columns, strict=True)
        rows, columns, factors = zip(*self._entries, strict=True)
        matrix = csc_matrix((factors, (rows, columns)), (len(self._rows), len(costs)), float)
        arguments = {
            "c": costs,
            "integrality": whole,
            "bounds": Bounds(low, high),
            "constraints": LinearConstraint(matrix, *zip(*self._rows, strict=True)),
            "options": options,
        }
        overdue = budget.elapsed + budget.seconds_left + _GRACE_SECONDS
        return highs.solve(
            arguments, budget.seconds_left, lambda: budget.stop.is_set() or budget.elapsed > overdue
        )
