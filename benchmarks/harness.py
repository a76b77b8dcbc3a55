"""What the planner's benchmarks share: instances, checked runs, a progress bar and tables."""

import os
import platform
import re
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import click
from rich.console import Console
from rich.progress import track

from amr_scheduler.formats.instances.solomon import USUAL_FACTORS, Factors, load_solomon
from amr_scheduler.formats.instances.vrplib import load_vrplib
from amr_scheduler.planning.problem import Problem, Route
from benchmarks.checker import InfeasibleError, Score, check_hospital, check_multitrip

Result = TypeVar("Result")

SOLOMON = ("C108", "C208", "R101", "R202", "RC101", "RC202")

data_argument = click.argument("data", type=click.Path(True, False, path_type=Path))
seeds_option = click.option("--seeds", type=click.IntRange(1), default=3, show_default=True)
jobs_option = click.option(
    "--jobs", type=click.IntRange(1), default=1, help="Single-thread runs to make at a time."
)


class Hospital(NamedTuple):
    """An instance of the hospital benchmark."""

    path: Path
    period: str = "P1"
    size: int = 100
    deterministic: bool = False
    factors: Factors = USUAL_FACTORS

    @property
    def name(self) -> str:
        return f"{self.period}-{self.path.stem}-{self.size}"

    def load(self) -> Problem:
        return load_solomon(
            self.path,
            self.period,
            self.size,
            deterministic=self.deterministic,
            factors=self.factors,
        )

    def score(self, routes: Sequence[Route]) -> Score:
        return check_hospital(
            self.path, self.period, self.size, routes, not self.deterministic, self.factors
        )

    def cost(self, routes: Sequence[Route]) -> float:
        return self.score(routes).cost


class Multitrip(NamedTuple):
    path: Path
    size: int
    best_known: float

    def load(self) -> Problem:
        return load_vrplib(self.path)

    def cost(self, routes: Sequence[Route]) -> float:
        """It is infinite for an infeasible plan."""
        try:
            return check_multitrip(self.path, routes)
        except InfeasibleError:
            return float("inf")

    def gap(self, routes: Sequence[Route]) -> float:
        """Return the percentage above the best known cost."""
        return 100 * (self.cost(routes) / self.best_known - 1)


def hospitals(data: Path, *rest: Any) -> list[Hospital]:
    paths = [data / "solomon" / f"{name}.txt" for name in SOLOMON]
    for path in paths:
        if not path.exists():
            raise click.UsageError(f"{path} is missing; docs/benchmarks.md says where to get it")
    return [Hospital(path, *rest) for path in paths]


def multitrips(data: Path) -> list[Multitrip]:
    instances = []
    for path in sorted((data / "multitrip").glob("*.vrp")):
        solution = path.with_suffix(".sol")
        cost = re.search(r"Cost:? *(\d+)", solution.read_text() if solution.exists() else "")
        if cost is None:
            raise click.UsageError(f"{solution} must state the best known cost")
        instances.append(Multitrip(path, len(load_vrplib(path).requests), int(cost[1]) / 10))
    if not instances:
        raise click.UsageError(f"{data / 'multitrip'} has no .vrp files")
    return sorted(instances, key=lambda instance: instance.size)


def run_all(
    title: str, run: Callable[..., Result], cases: Iterable[tuple[Any, ...]], jobs: int
) -> dict[tuple[Any, ...], Result]:
    """Return ``run(*case)`` for each case."""
    cases = list(cases)
    with ProcessPoolExecutor(jobs) as pool:
        results = pool.map(run, *zip(*cases, strict=True))
        shown = track(results, title, len(cases), console=Console(stderr=True), transient=True)
        return dict(zip(cases, shown, strict=True))


def print_table(title: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    """Print a Markdown table."""
    print(f"\n## {title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def print_hardware() -> None:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    name = model[1] if model else platform.machine()
    print(f"{name}, {os.cpu_count()} CPUs, Python {platform.python_version()}")
