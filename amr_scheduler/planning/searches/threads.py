"""How a search hands jobs to its threads."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Protocol, TypeVar

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")


class Mapper(Protocol):
    """``map``, or that of a pool of threads."""

    def __call__(
        self, run: Callable[[_Job], _Result], jobs: Iterable[_Job], /
    ) -> Iterable[_Result]: ...
