"""The phase that removes robots, where windows are hard and every request has a pickup."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from random import Random

from amr_scheduler.planning import _kernel
from amr_scheduler.planning.problem import Route

_STRETCH = 500


class FewerRobots:
    """Each thread makes its own attempt, and all go on from the first that succeeds."""

    def __init__(self, plan: _kernel.Plan, random: Random, threads: int) -> None:
        self.best_routes: list[Route] = []
        """Of the robots in use. Empty until a plan keeps every window."""
        self.since_success = 0
        """Iterations."""
        self._bound, self._random = plan.problem, random
        self._attempts = [self._attempt(plan.routes()) for _ in range(threads)]

    @property
    def is_finished(self) -> bool:
        return len(self.best_routes) == 1

    @property
    def fewest_left_out(self) -> int:
        return min(attempt.fewest_left_out for attempt in self._attempts)

    def advance(self, most: float, mapper: Callable[..., Iterable[None]]) -> int:
        """Run a stretch, and return its iterations: about ``most`` at most."""
        each = int(max(min(_STRETCH, most / len(self._attempts)), 1))
        list(mapper(lambda attempt: attempt.run(each), self._attempts))
        self.since_success += each * len(self._attempts)
        for leader in list(self._attempts):
            routes = [route for route in leader.best_routes if route]
            if routes and (not self.best_routes or len(routes) < len(self.best_routes)):
                self.best_routes, self.since_success = routes, 0
                self._attempts = [
                    leader if index == 0 else self._attempt(routes)
                    for index in range(len(self._attempts))
                ]
        return each * len(self._attempts)

    def _attempt(self, routes: list[Route]) -> _kernel.Reduction:
        return _kernel.Reduction(self._bound, routes, self._random.getrandbits(64))
