from collections.abc import Sequence
from enum import Enum

import numpy as np
from numpy.typing import NDArray

from amr_scheduler.planning import problem as model

class Problem:
    def __init__(self, problem: model.Problem, /) -> None: ...

class Operator(Enum):
    SWAP = 0
    TWO_OPT = 1
    RELOCATION = 2

class Move:
    @property
    def delta(self) -> float: ...
    @property
    def requests(self) -> tuple[int, int]: ...

class Plan:
    def __init__(self, problem: Problem, routes: Sequence[model.Route], /) -> None: ...
    @property
    def cost(self) -> float: ...
    @property
    def travel(self) -> float: ...
    @property
    def problem(self) -> Problem: ...
    def routes(self) -> list[model.Route]: ...
    def violating(self, chance: float, /) -> list[int]: ...
    def append_greedily(self, requests: Sequence[int], reloading: bool, /) -> None: ...
    def insert_cheapest(self, requests: Sequence[int], /) -> None: ...
    def scan(
        self,
        operator: Operator,
        requests: Sequence[int],
        guided: bool,
        tabu: NDArray[np.int32],
        iteration: int,
        /,
    ) -> tuple[Move | None, Move | None]: ...
    def apply(self, move: Move, /) -> None: ...

class Outcome:
    routes: list[model.Route]
    cost: float
    best_routes: list[model.Route]
    best_cost: float
    mean_cost: float
    warped_share: float
    iterations: int

class Reduction:
    best_routes: list[model.Route]
    fewest_left_out: int
    def __init__(self, problem: Problem, routes: Sequence[model.Route], seed: int, /) -> None: ...
    def run(self, iterations: int, /) -> None: ...

class Shortlist:
    def recombine(
        self, routes: Sequence[model.Route], work: int, seconds: float, seed: int
    ) -> list[model.Route]: ...

class TripPool:
    def __init__(self, problem: Problem, /) -> None: ...
    def collect(self, outcome: Outcome, /) -> None: ...
    def shortlist(self, routes: Sequence[model.Route], /) -> Shortlist | None: ...

def anneal(
    problem: Problem,
    routes: Sequence[model.Route],
    robots: Sequence[int],
    donor: Sequence[model.Route],
    warp_cost: float,
    iterations: int,
    temperature: float,
    seconds: float,
    seed: int,
    notes_trips: bool = False,
) -> Outcome: ...
