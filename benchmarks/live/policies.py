"""The planner against today's practice: late deliveries, and the robots that each policy needs."""

from functools import cache
from itertools import product

import click

from amr_scheduler.simulation.policies import Dispatch
from amr_scheduler.simulation.scenario import Summary, simulate
from amr_scheduler.simulation.sizing import smallest_fleet
from benchmarks.demand import PATTERNS
from benchmarks.live.scenarios import scenario

VARIANTS = [Dispatch(*values) for values in product((6, 3, 12), (7200.0, 1800.0), (240.0, 720.0))]
GUESS, MOST = 4, 20


def compare(pattern: str, policies: tuple[str, ...], days: int, processes: int) -> None:
    def run(robots: int, days: int, **changes: object) -> Summary:
        return simulate(scenario(pattern, robots, **changes), days, processes)

    def best_dispatch(robots: int) -> Dispatch:
        """Dispatch gets, for each fleet, whichever of its settings does best on the first days."""
        late = {}
        for variant in VARIANTS:
            late[variant] = run(robots, 2, policy="dispatch", dispatch=variant).mean("late")
            if not late[variant]:
                break
        return min(late, key=late.__getitem__)

    @cache
    def of(policy: str, robots: int) -> Summary:
        if policy != "dispatch":
            return run(robots, days, policy=policy)
        best = best_dispatch(robots)
        summary = run(robots, days, policy=policy, dispatch=best)
        click.echo(f"{pattern}, {robots} robots: {summary.mean('late')} late with {best}", err=True)
        return summary

    def needs(policy: str, level: float) -> int | None:
        return smallest_fleet(level, GUESS, MOST, lambda n: of(policy, n), neighbours=False).robots

    strained = (needs("dispatch", 0.95 + 1e-9) or MOST + 1) - 1
    for policy in policies:
        late = of(policy, strained).mean("late")
        cells = (pattern, strained, policy, f"{late:.1f}", needs(policy, 0.98))
        click.echo(f"| {' | '.join(map(str, cells))} |")


@click.command()
@click.option(
    "--pattern",
    "patterns",
    type=click.Choice(list(PATTERNS)),
    multiple=True,
    default=list(PATTERNS),
)
@click.option("--policy", "policies", multiple=True, default=("dispatch", "greedy", "planner"))
@click.option("--days", default=4)
@click.option("--processes", default=2)
def main(patterns: tuple[str, ...], policies: tuple[str, ...], days: int, processes: int) -> None:
    """Compare at the largest fleet with which dispatch is late for 5% or more."""
    click.echo("| Demand | Robots | Policy | Late a day | Robots for 98% |\n|---|---|---|---|---|")
    for pattern in patterns:
        compare(pattern, policies, days, processes)


if __name__ == "__main__":
    main()
