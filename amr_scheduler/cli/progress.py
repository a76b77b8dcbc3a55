"""A progress bar on a terminal, and silence in a pipe."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_STEP = 0.002
"""Work reports thousands of times a second, and smaller steps than this cannot be seen."""


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float], None] | None]:
    """Yield a function that shows what is being done and what share is done; None in a pipe."""
    # Rich's own test would also draw into a pipe when FORCE_COLOR is set.
    if not sys.stderr.isatty():
        yield None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None)
        shown = "", 0.0

        def show(what: str, share: float) -> None:
            nonlocal shown
            if what != shown[0]:
                bar.reset(task, total=1.0, completed=0, description=what)
            elif share < shown[1] + _STEP:
                return
            bar.update(task, completed=share)
            shown = what, share

        yield show
