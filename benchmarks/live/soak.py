"""The demo's nodes over DDS for a simulated week, with each process's memory after each day."""

from collections import Counter
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import psutil

from amr_scheduler.fleet.journal.journal import Journal
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.request import Request
from amr_scheduler.ros.bringup.demo import Progress, run_demo
from amr_scheduler.ros.bringup.nodes import simulated_hospital
from benchmarks.demand import HOSPITAL

START = "2027-03-01T07:30"


def days_later(request: Request, days: int) -> Request:
    times = {name: getattr(request, name) for name in ("ready", "earliest", "latest")}
    later = {name: time + days * DAY for name, time in times.items() if time}
    return replace(request, id=f"{request.id}-{days}", **later)


def megabytes() -> dict[str, float]:
    """Return the resident memory of each node that this process has started."""
    return {
        argument.removeprefix("__node:="): child.memory_info().rss / 2**20
        for child in psutil.Process().children()
        for argument in child.cmdline()
        if argument.startswith("__node:=")
    }


@click.command(help=__doc__)
@click.option("--days", type=click.IntRange(1), default=7, show_default=True)
@click.option("--speed", type=float, default=600, show_default=True)
def main(days: int, speed: float) -> None:
    demand = load_requests(HOSPITAL.with_name("requests.csv"), load_site(HOSPITAL), START)
    requests = [days_later(request, day) for day in range(days) for request in demand.requests]
    samples: list[dict[str, float]] = []

    def watch(progress: Progress) -> bool:
        if progress.now >= demand.start + (len(samples) + 1) * DAY:
            samples.append(megabytes())
        return len(samples) < days

    with TemporaryDirectory() as folder:
        nodes = simulated_hospital(HOSPITAL, speed=speed, start=START)
        for node in nodes[1:]:
            node.parameters["journal"] = str(Path(folder, f"{node.name}.db"))
        run_demo(nodes, requests, demand.start, watch, is_endless=True)
        # From the journal, since this process can be behind with the statuses.
        with closing(Journal(Path(folder, "scheduler.db"))) as journal:
            print(dict(Counter(event.state for event in journal.events())))
    print("| Node | MB after each day | Last day to second |\n|---|---|---|")
    for name in sorted(samples[0]):
        sizes = [sample[name] for sample in samples]
        ratio = sizes[-1] / sizes[min(1, days - 1)]
        print(f"| {name} | {', '.join(f'{size:.0f}' for size in sizes)} | {ratio:.2f} |")


if __name__ == "__main__":
    main()
