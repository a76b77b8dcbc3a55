"""The planner against tuned dispatchers and against hindsight, and what a history is worth."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from multiprocessing import Pool

import click

from amr_scheduler.simulation.batch import Batch
from amr_scheduler.simulation.dispatch import Dispatch
from amr_scheduler.simulation.figures import Summary
from benchmarks.live.scenarios import STRAINED, history, lived

SETTINGS = {
    "dispatch": (Dispatch(), {"stops": (3, 12), "horizon": (1800.0,), "lead": (720.0,)}),
    "batch": (
        Batch(),
        {
            "stops": (4, 8),
            "lead": (720.0,),
            "worth": (40.0,),
            "later": (300.0, 1200.0),
            "haste": (0.01,),
            "slack": (600.0, 2400.0),
        },
    ),
}
TRIAL = range(500, 501)
OTHER_DEMAND = dict(zip(STRAINED, [*STRAINED][1:] + [*STRAINED][:1], strict=True))
MOST, LEVEL = 10, 0.98


def tuned(policy: str, pattern: str, robots: int) -> Dispatch:
    """Change one setting after another, and keep each change that makes a trial day cheaper."""

    def cost(variant: Dispatch) -> float:
        return lived(pattern, robots, TRIAL, policy=policy, dispatch=variant).mean("cost")

    best, others = SETTINGS[policy]
    costs = {best: cost(best)}
    for name, values in others.items():
        costs |= {v: cost(v) for v in (replace(best, **{name: value}) for value in values)}
        best = min(costs, key=costs.__getitem__)
    return best


def at_its_best(policy: str, pattern: str, days: range) -> Callable[[int], Summary]:
    """A dispatcher is given the better result, of its usual settings and its tuned ones."""
    if policy not in SETTINGS:
        return lambda robots: lived(pattern, robots, days, policy=policy)
    variants = {SETTINGS[policy][0], tuned(policy, pattern, STRAINED[pattern])}
    return lambda robots: min(
        (lived(pattern, robots, days, policy=policy, dispatch=variant) for variant in variants),
        key=lambda summary: summary.mean("cost"),
    )


def against(policy: str, days: range, pattern: str) -> tuple[Summary, str]:
    """Return the strained fleet's days, and the robots that the level takes."""
    run, robots = at_its_best(policy, pattern, days), STRAINED[pattern]
    strained = summary = run(robots)
    if policy == "hindsight":
        return strained, ""
    while summary.mean("on_time") < LEVEL and robots < MOST:
        summary = run(robots := robots + 1)
    needed = f"{robots}" if summary.mean("on_time") >= LEVEL else f"over {MOST}"
    return strained, needed + " or fewer" * (summary is strained)


def row(policies: tuple[str, ...], days: range, pattern: str) -> list[str]:
    robots = STRAINED[pattern]
    results = {
        "planner, with history": (lived(pattern, robots, days, history=history(pattern)), ""),
        **{policy: against(policy, days, pattern) for policy in ("planner", *policies)},
    }
    wrong = lived(pattern, robots, days, history=history(OTHER_DEMAND[pattern]))
    results[f"planner, with that of {OTHER_DEMAND[pattern]}"] = wrong, ""
    usual = results["planner"][0].mean("cost")
    return [
        f"| {pattern} | {robots} | {name} | {summary.mean('cost'):.0f} "
        f"| {summary.mean('cost') / usual:.2f} | {summary.mean('late'):.1f} | {needed} |"
        for name, (summary, needed) in results.items()
    ]


@click.command()
@click.option("--policy", "policies", multiple=True, default=("batch", "hindsight"))
@click.option("--demand", "patterns", type=click.Choice(list(STRAINED)), multiple=True)
@click.option("--days", default=3)
@click.option("--processes", default=2)
def main(policies: tuple[str, ...], patterns: tuple[str, ...], days: int, processes: int) -> None:
    click.echo("| Demand | Robots | Policy | Cost | Against planner | Late | Robots for 98% |")
    click.echo("|---|---|---|---|---|---|---|")
    with Pool(processes) as pool:
        for lines in pool.imap(partial(row, policies, range(days)), patterns or STRAINED):
            click.echo("\n".join(lines))


if __name__ == "__main__":
    main()
