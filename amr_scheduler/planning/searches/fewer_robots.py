"""The phase that removes robots, where windows are hard and every request has a pickup."""

from __future__ import annotations

from random import Random

from amr_scheduler.planning import _kernel
from amr_scheduler.planning.problem import Route
from amr_scheduler.planning.searches.threads import Mapper

MOST = 0.5
"""The share of the search that the phase may take, once a plan keeps every window."""
PATIENCE = 0.5
"""An attempt gets this share, over the fewest requests that it has had to leave out."""
_STRETCH = 500


class FewerRobots:
    """Each thread makes its own attempt, and all go on from the first that succeeds."""

    def __init__(self, plan: _kernel.Plan, random: Random, threads: int) -> None:
        self.best_routes: list[Route] = []
        """Of the robots in use. Empty until a plan keeps every window."""
        self._began: float | None = None
        self._bound, self._random = plan.problem, random
        self._attempts = [self._attempt(plan.routes()) for _ in range(threads)]

    def goes_on(self, progress: float) -> bool:
        """``progress`` is the share of the search that is spent."""
        if not self.best_routes:
            return progress < 1
        self._began = progress if self._began is None else self._began
        left_out = min(attempt.fewest_left_out for attempt in self._attempts)
        has_hope = (progress - self._began) * left_out < PATIENCE
        return len(self.best_routes) > 1 and progress < MOST and has_hope

    def advance(self, most: float, mapper: Mapper) -> int:
        """Run a stretch, and return its iterations: about ``most`` at most."""
        each = int(max(min(_STRETCH, most / len(self._attempts)), 1))
        list(mapper(lambda attempt: attempt.run(each), self._attempts))
        for leader in list(self._attempts):
            routes = [route for route in leader.best_routes if route]
            if routes and (not self.best_routes or len(routes) < len(self.best_routes)):
                self.best_routes, self._began = routes, None
                self._attempts = [
                    leader if index == 0 else self._attempt(routes)
                    for index in range(len(self._attempts))
                ]
        return each * len(self._attempts)

    def _attempt(self, routes: list[Route]) -> _kernel.Reduction:
        return _kernel.Reduction(self._bound, routes, self._random.getrandbits(64))
