"""What a report's figures rest on, in words."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Priority, Robot, Site
from amr_scheduler.simulation.policies import FORESIGHT
from amr_scheduler.simulation.scenario import Scenario
from amr_scheduler.web.pages import counted

_PRIORITIES = {Priority.ROUTINE: "routine", Priority.URGENT: "urgent", Priority.STAT: "STAT"}


def about_site(site: Site, requests: Sequence[Request]) -> dict[str, str]:
    kinds, costs = Counter(request.priority for request in requests), site.costs
    robots = Counter(map(_kind, site.robots.values()))
    peaks = (
        f"{_clock(p.begin)} to {_clock(p.end)}: {p.pace:g} s a metre, {p.ride:g} s a level"
        for p in site.peaks
    )
    waits = (f"{name} {_spread(elevator.wait)}" for name, elevator in site.elevators.items())
    doors = [f"{name} {_spread(door.wait)}" for name, door in site.doors.items()]
    rules = {name: site.priorities[priority] for priority, name in _PRIORITIES.items()}
    elsewhere = f" at {site.depot}, {_spread(site.pickup)} elsewhere" if site.pickup else ""
    further = f", and {_spread(site.item)} a further item at a stop" if site.item else ""
    return {
        "Requests": ", ".join(f"{kinds[p]:,} {name}" for p, name in _PRIORITIES.items())
        + f"; {_origins(site, requests)}",
        **({"Categories": _categories(site, requests)} if site.categories else {}),
        "Robots": "; ".join(f"{n} of {kind}" for kind, n in robots.items()) or "none",
        "Driving": f"{_spread(site.pace)} a metre"
        + f", and {_spread(site.manoeuvre)} a drive" * bool(site.manoeuvre.mean),
        "Elevator waits": ", ".join(waits) or "no elevators",
        **({"Door waits": ", ".join(doors)} if doors else {}),
        "Riding": f"{_spread(site.ride)} a level",
        "Peak hours": "; ".join(peaks) or "none",
        "Loading": f"{_spread(site.load)} a stop{elsewhere}{further}",
        "Hand-over": f"{_spread(site.service)} a request{further}, unless it names its own",
        "Default deadlines": ", ".join(f"{n} {r.turnaround / 60:g} min" for n, r in rules.items()),
        "Costs": f"{costs.robot:g} a robot, {costs.travel_second:g} a second of travel, "
        f"{costs.late:g} a late request and {costs.late_minute:g} a minute of it",
        "Weight of lateness": ", ".join(f"{name} {rule.factor:g}" for name, rule in rules.items()),
    }


def about_simulation(scenario: Scenario) -> dict[str, str]:
    site, world = scenario.site, scenario.world or scenario.site
    told, true = about_site(site, ()), about_site(world, ())
    times: tuple[str, ...] = (
        "Driving",
        "Elevator waits",
        "Riding",
        "Peak hours",
        "Loading",
        "Hand-over",
    )
    times += ("Door waits",) if world.doors else ()
    known = f"{FORESIGHT / 60:g} min before" if scenario.policy == "hindsight" else "when"
    lessons = f", after {counted(scenario.learning_days, 'day')} of practice"
    limit = f", cut short after {scenario.time_limit or 0:g} s, so the day shown may differ"
    return {
        "Policy": f"{scenario.policy}; a request becomes known {known} it is ready",
        **(
            {"History": counted(sum(map(len, scenario.history)), "past request")}
            if scenario.history
            else {}
        ),
        "Search": f"seed {scenario.seed}, {counted(scenario.iterations, 'iteration')} a cycle"
        + limit * (scenario.time_limit is not None),
        "Delays": "lognormal, with a long tail" if scenario.skewed else "normal",
        "Faults": f"{scenario.faults} a day" if scenario.faults else "none",
        "Learning": "on" + lessons * bool(scenario.learning_days) if scenario.learn else "off",
    } | {f"{key}, in truth": true[key] for key in times if true[key] != told.get(key)}


def _origins(site: Site, requests: Sequence[Request]) -> str:
    others = Counter(request.origin_in(site) for request in requests)
    at_depot = others.pop(site.depot, 0)
    if not others:
        return f"all start at {site.depot}"
    return f"{at_depot:,} start at {site.depot}, the rest at {counted(len(others), 'other place')}"


def _categories(site: Site, requests: Sequence[Request]) -> str:
    counts, texts = Counter(request.category for request in requests), []
    for name, category in site.categories.items():
        parts = [f"{counts[name]:,} {name}"]
        if category.turnaround < math.inf:
            parts.append(f"within {category.turnaround / 60:g} min")
        if category.apart_from:
            parts.append(f"apart from {' and '.join(sorted(category.apart_from))}")
        texts.append(", ".join(parts))
    return "; ".join(texts)


def _kind(robot: Robot) -> str:
    parts = (
        f"{robot.capacity:g} kg",
        robot.slots and f"with {counted(robot.slots, 'slot')}",
        robot.carries and f"for {' and '.join(sorted(robot.carries))}",
        robot.home and f"from {robot.home}",
        robot.speed != 1 and f"at {robot.speed:g} times the speed",
    )
    return " ".join(part for part in parts if part)


def _spread(time: Normal) -> str:
    return f"{time.mean:.4g} ± {time.sd:.3g} s"


def _clock(seconds: float) -> str:
    return f"{seconds // 3600:02.0f}:{seconds % 3600 // 60:02.0f}"
