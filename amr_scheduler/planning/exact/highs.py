"""Runs HiGHS as a program of its own, because it cannot be interrupted and prints stray lines.

It is started as a script, not forked: the caller has threads. Nor through ``multiprocessing``,
which would import the caller's main module again.
"""

from __future__ import annotations

import pickle
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from scipy.optimize import milp

_OPTIMAL, _INFEASIBLE = 0, 2

Answer = tuple[list[float] | None, bool]
"""The best values found, and whether that is final."""


def solve(arguments: dict[str, Any], seconds: float, gives_up: Callable[[], bool]) -> Answer:
    """``arguments`` are those of ``scipy.optimize.milp``."""
    with TemporaryDirectory() as folder:
        question, answer = Path(folder, "question"), Path(folder, "answer")
        question.write_bytes(pickle.dumps((arguments, time.time() + seconds)))
        command = [sys.executable, __file__, str(question), str(answer)]
        # In a session of its own, so that Ctrl-C reaches only the caller.
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, start_new_session=True) as child:
            try:
                while child.poll() is None:
                    if gives_up():
                        return None, False
                    time.sleep(0.02)
            finally:
                child.kill()
        if child.returncode:
            raise RuntimeError(f"HiGHS has failed, with exit status {child.returncode}")
        found: Answer = pickle.loads(answer.read_bytes())
        return found


def _main(question: Path, answer: Path) -> None:
    arguments, deadline = pickle.loads(question.read_bytes())
    arguments["options"]["time_limit"] = max(deadline - time.time(), 0.0)
    result = milp(**arguments)
    values = None if result.x is None else result.x.tolist()
    answer.write_bytes(pickle.dumps((values, result.status in (_OPTIMAL, _INFEASIBLE))))


if __name__ == "__main__":
    _main(*map(Path, sys.argv[1:]))
