"""The paper's service probabilities, fleets and routes, where lateness costs more than a robot."""

from itertools import product
from pathlib import Path
from statistics import fmean

from amr_scheduler.formats.instances.solomon import PERIODS, USUAL_FACTORS, Factors
from amr_scheduler.planning.problem import trips_of
from amr_scheduler.planning.timetable import service_probability, timetable, timetables
from benchmarks.harness import SOLOMON, Hospital, hospitals, print_table, run_all
from benchmarks.paper import plots, runs
from benchmarks.paper.runs import ITS, SIZES

DEAR_LATENESS = Factors(late_cost=1000.0)


def report(data: Path, out: Path, seeds: range, jobs: int) -> None:
    for factors in (USUAL_FACTORS, DEAR_LATENESS):
        _periods(data, out, seeds, jobs, factors)
    _out_of_reach(data)
    _routes(data, seeds)


def _periods(data: Path, out: Path, seeds: range, jobs: int, factors: Factors) -> None:
    groups = {(p, n): hospitals(data, p, n, False, factors) for n, p in product(SIZES, PERIODS)}
    every = [instance for group in groups.values() for instance in group]
    done = run_all("Service", runs.search, product([ITS], every, seeds), jobs)

    def means(instance: Hospital) -> tuple[float, float, float]:
        own = [done[ITS, instance, seed] for seed in seeds]
        return (
            fmean(run.score.service_probability for run in own),
            fmean(run.score.robots for run in own),
            fmean(len(trips_of(route)) for run in own for route in run.routes if route),
        )

    print_table(
        f"A late request costs {factors.late_cost:g}: service probability (robots, trips of each)",
        ["Period, requests", *SOLOMON],
        (
            [f"{period}, {size}", *("{:.2f} ({:.1f}, {:.1f})".format(*means(i)) for i in group)]
            for (period, size), group in groups.items()
        ),
    )
    if factors == DEAR_LATENESS:
        panels = {
            f"{title}, 100 requests": {p: [means(i)[k] for i in groups[p, 100]] for p in PERIODS}
            for k, title in enumerate(("Service probability", "Robots"))
        }
        plots.bars(out / "periods.png", SOLOMON, panels)


def _direct_chances(instance: Hospital) -> dict[int, float]:
    """Return how likely each request is to be on time, on a robot that takes it alone at once."""
    problem, numbers = instance.load(), range(1, instance.size + 1)
    return {number: timetable(problem, 0, [number]).drops[0].on_time for number in numbers}


def _out_of_reach(data: Path) -> None:
    rows = []
    for instance in sorted(i for period in PERIODS for i in hospitals(data, period)):
        chances = _direct_chances(instance)
        if late := [str(number) for number, chance in chances.items() if chance < 0.5]:
            means = (f"{fmean(list(chances.values())[:size]):.2f}" for size in SIZES)
            rows.append([f"{instance.period}-{instance.path.stem}", ", ".join(late), *means])
    header = ["Instance", "Requests out of reach", *(f"r of the first {size}" for size in SIZES)]
    print_table("With a robot for each request", header, rows)


def _routes(data: Path, seeds: range) -> None:
    rows = []
    for period in PERIODS:
        instance = Hospital(data / "solomon" / "RC101.txt", period, 20, False, DEAR_LATENESS)
        routes = min(runs.search(ITS, instance, seed) for seed in seeds).routes
        for route, table in zip(routes, timetables(instance.load(), routes), strict=True):
            if route:
                arrivals = ", ".join(f"{stop.leg.arrival.mean:.0f}" for stop in table.drops)
                way = " ".join(map(str, [0, *route, 0]))
                rows.append([period, way, arrivals, f"{service_probability([table]):.3f}"])
    print_table("RC101-20", ["Period", "Route", "Expected arrivals (s)", "r"], rows)
