"""The planner against today's practice: late deliveries, and the robots that each policy needs."""

from itertools import product
from multiprocessing import Pool

import click

from amr_scheduler.simulation.dispatch import Dispatch
from amr_scheduler.simulation.scenario import Summary, simulate
from benchmarks.live.scenarios import scenario

VARIANTS = [Dispatch(*values) for values in product((6, 3, 12), (7200.0, 1800.0), (240.0, 720.0))]
VARIANTS.remove(Dispatch())
FINALISTS = 2
SMALLEST = {"rounds": 2, "pressing": 3, "appointments": 3}
"""The fleets to begin with, which every policy finds too small or barely enough."""
MOST, LEVEL = 10, 0.98


def best_dispatch(pattern: str, robots: int, days: int) -> Summary:
    """Dispatch gets its best settings for each fleet: the top ones of a day's trial run in full."""

    def run(variant: Dispatch, days: int) -> Summary:
        return simulate(scenario(pattern, robots, policy="dispatch", dispatch=variant), days)

    if (usual := run(Dispatch(), days)).mean("on_time") >= LEVEL:
        return usual
    ranked = sorted(VARIANTS, key=lambda variant: run(variant, 1).mean("late"))
    finalists = (run(variant, days) for variant in ranked[:FINALISTS])
    return min(usual, *finalists, key=lambda summary: summary.mean("late"))


def row(job: tuple[str, str, int]) -> str:
    """Add robots until the level is reached."""
    pattern, policy, days = job
    curve: dict[int, Summary] = {}
    for robots in range(SMALLEST[pattern], MOST + 1):
        if policy == "dispatch":
            curve[robots] = best_dispatch(pattern, robots, days)
        else:
            curve[robots] = simulate(scenario(pattern, robots, policy=policy), days)
        if curve[robots].mean("on_time") >= LEVEL:
            break
    late = ", ".join(f"{robots}: {summary.mean('late'):.1f}" for robots, summary in curve.items())
    needed = robots if curve[robots].mean("on_time") >= LEVEL else f"over {MOST}"
    return f"| {pattern} | {policy} | {late} | {needed} |"


@click.command()
@click.option("--policy", "policies", multiple=True, default=("planner", "dispatch", "greedy"))
@click.option("--days", default=4)
@click.option("--processes", default=2)
def main(policies: tuple[str, ...], days: int, processes: int) -> None:
    click.echo("| Demand | Policy | Robots: late a day | Robots for 98% |\n|---|---|---|---|")
    with Pool(processes) as pool:
        for line in pool.imap(row, product(SMALLEST, policies, [days])):
            click.echo(line)


if __name__ == "__main__":
    main()
