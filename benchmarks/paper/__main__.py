"""Repeat the paper's experiments. Tables go to standard output, and pictures to --out."""

from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import fmean

import click
import numpy as np

from amr_scheduler.formats.instances.solomon import PERIODS
from amr_scheduler.planning.searches.its import TENURE
from benchmarks.harness import (
    Hospital,
    data_argument,
    hospitals,
    jobs_option,
    print_hardware,
    print_table,
    run_all,
)
from benchmarks.paper import plots, runs, service
from benchmarks.paper.runs import GREEDY, ITS, PAPERS_START, SIZES, TS, VNS

TENURES = (20, 30, 40, 50)
SEARCHES = (ITS, PAPERS_START, TS, VNS, GREEDY)


@dataclass
class Experiments:
    data: Path
    out: Path
    seeds: range
    jobs: int

    def __post_init__(self) -> None:
        every = [i for p, size in product(PERIODS, SIZES) for i in hospitals(self.data, p, size)]
        off_peak = [instance for instance in every if instance.period == "P3"]
        cases = {
            *product(SEARCHES, every, self.seeds, [TENURE]),
            *product([ITS], off_peak, self.seeds, TENURES),
        }
        self._runs = run_all("Searches", runs.search, sorted(cases), self.jobs)

    def runs_of(self, name: str, instance: Hospital, tenure: int = TENURE) -> list[runs.Run]:
        return [self._runs[name, instance, seed, tenure] for seed in self.seeds]

    def cost(self, name: str, instance: Hospital) -> float:
        return fmean(run.score.cost for run in self.runs_of(name, instance))

    def curve(self, name: str, size: int, tenure: int = TENURE) -> list[float]:
        """Return the mean progress off-peak, relative to where I-TS ends."""
        relative = [
            np.array(run.curve) / self.cost(ITS, instance)
            for instance in hospitals(self.data, "P3", size)
            for run in self.runs_of(name, instance, tenure)
        ]
        return list(np.mean(relative, axis=0))

    def tenure(self) -> None:
        panels = {
            f"{size} requests": {f"Tenure {t}": self.curve(ITS, size, t) for t in TENURES}
            for size in SIZES
        }
        plots.curves(self.out / "tenure.png", panels, top=1.2)
        print_table(
            "Final cost by tenure, relative to tenure 40",
            ["P3", *TENURES],
            ([size, *(f"{c[-1] - 1:+.2%}" for c in by.values())] for size, by in panels.items()),
        )

    def comparison(self) -> None:
        panels = {
            f"{size} requests": {n: self.curve(n, size) for n in SEARCHES if n != GREEDY}
            for size in SIZES
        }
        plots.curves(self.out / "convergence.png", panels, top=1.8)
        groups = {f"{p}, {n}": hospitals(self.data, p, n) for n, p in product(SIZES, PERIODS)}
        groups["**All**"] = every = [instance for group in groups.values() for instance in group]

        def row(title: str, group: list[Hospital]) -> list[str]:
            above = (
                fmean(self.cost(n, i) / self.cost(ITS, i) - 1 for i in group) for n in SEARCHES[1:]
            )
            cost = fmean(self.cost(ITS, instance) for instance in group)
            return [title, f"{cost:.1f}", *(f"{share:+.1%}" for share in above)]

        seconds = (fmean(r.seconds for i in every for r in self.runs_of(n, i)) for n in SEARCHES)
        print_table(
            "Mean cost of I-TS, and the others above it",
            ["Period, requests", *SEARCHES],
            [*map(row, groups, groups.values()), ["CPU seconds", *(f"{s:.3f}" for s in seconds)]],
        )

    def optima(self, seconds: float) -> None:
        instances = hospitals(self.data, "P3", 20, True)
        cases = [
            *product(["exact"], instances, [0], [seconds]),
            *product(["default"], instances, self.seeds[:3], [1]),
        ]
        timed, rows = run_all("Exact model", runs.timed, cases, self.jobs), []
        for instance in instances:
            exact, proven, took = timed["exact", instance, 0, seconds]
            default = max(timed["default", instance, seed, 1][0] for seed in self.seeds[:3])
            costs = [runs.search(ITS, instance, seed).score.cost for seed in self.seeds]
            above = (f"{cost / exact - 1:+.2%}" for cost in (min(costs), fmean(costs)))
            proof = f"in {took:.0f} s" if proven else "no"
            rows.append([instance.name, f"{exact:.2f}", proof, *above, f"{default:.2f}"])
        header = [
            "Instance",
            "Exact",
            "Proven",
            "I-TS, best",
            "I-TS, mean",
            "Default, worst at 1 s",
        ]
        print_table(f"Without variance; the exact model has {seconds:g} s", header, rows)


@click.command(help=__doc__)
@data_argument
@jobs_option
@click.option("--out", type=click.Path(path_type=Path), default="build/paper", show_default=True)
@click.option("--quick", is_flag=True, help="One run instead of ten, and 3 s for the exact model.")
@click.option("--service", "only_service", is_flag=True, help="Only the service experiments.")
def main(data: Path, jobs: int, out: Path, quick: bool, only_service: bool) -> None:
    print_hardware()
    out.mkdir(parents=True, exist_ok=True)
    seeds = range(1 if quick else 10)
    service.report(data, out, seeds, jobs)
    if only_service:
        return
    experiments = Experiments(data, out, seeds, jobs)
    experiments.tenure()
    experiments.comparison()
    experiments.optima(3 if quick else 90)


if __name__ == "__main__":
    main()
