"""The ways of giving out work that a simulation can compare."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import count

from amr_scheduler.fleet.plans.cycle import Proposal, Snapshot, propose
from amr_scheduler.planning.budget import Budget
from amr_scheduler.planning.search import Search

Policy = Callable[[Snapshot], Proposal]
NAMES = ("planner", "greedy", "dispatch", "batch", "hindsight")
FORESIGHT = 3600.0
"""Seconds before a request is ready from which ``hindsight`` plans it.

A whole day at once is more than a cycle's search can handle.
"""
EFFORT = 4
"""So many times the usual iterations go into each of its larger problems."""


def planner(search: Search, iterations: int, seconds: float | None = None) -> Policy:
    seeds = count(search.seed)
    return lambda snapshot: propose(
        snapshot, Budget(iterations, seconds), replace(search, seed=next(seeds))
    )


def greedy(snapshot: Snapshot) -> Proposal:
    """The paper's insertion alone, done afresh in each cycle."""
    return propose(snapshot, Budget(0), Search("greedy"), warm=False)
