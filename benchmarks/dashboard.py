"""What open pages and a stream of orders do to the dashboard's answers, and to a STAT request."""

import asyncio
import os
import time
from collections import Counter, defaultdict, deque
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import count
from multiprocessing import get_context
from pathlib import Path
from random import Random
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from typing import NamedTuple

import aiohttp
import amr_scheduler.msg as msg
import click
import psutil

from amr_scheduler.planning.problem import MAX_REQUESTS
from amr_scheduler.ros.bringup.nodes import NodeSpec
from amr_scheduler.ros.bringup.processes import NodeProcess, stop
from amr_scheduler.web.dashboard.accounts.hashes import hash_token, new_token
from amr_scheduler.web.dashboard.accounts.user import Role, User
from amr_scheduler.web.dashboard.accounts.users_file import changing
from benchmarks.demand import HOSPITAL
from benchmarks.harness import print_hardware, print_table
from benchmarks.live.over_dds import Hospital, running

_OPERATORS = 10
"""One page in so many is the operator's."""


class Caller(NamedTuple):
    place: str
    token: str


class Crowd:
    """Pages that ask as the browser's script does, and orders that wait for no earlier answer."""

    def __init__(
        self, url: str, callers: list[Caller], orders: float, seconds: float, cancels: bool
    ) -> None:
        self._cancels = cancels
        self._url, self._callers, self._orders, self._seconds = url, callers, orders, seconds
        self.times: dict[str, list[float]] = defaultdict(list)
        self.statuses: Counter[int] = Counter()

    def run(self) -> "Crowd":
        asyncio.run(self._run())
        return self

    async def _run(self) -> None:
        end, wards = time.monotonic() + self._seconds, [c for c in self._callers if c.place]
        async with aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0)) as session:

            async def call(kind: str, caller: Caller, path: str, **body: str) -> None:
                began, headers = time.monotonic(), {"Authorization": f"Bearer {caller.token}"}
                method, url = "POST" if body else "GET", self._url + path
                async with session.request(method, url, json=body or None, headers=headers) as got:
                    await got.read()
                self.times[kind].append(time.monotonic() - began)
                self.statuses[got.status] += 1

            async def page(number: int, caller: Caller) -> None:
                await asyncio.sleep(number / len(self._callers))
                while time.monotonic() < end:
                    if caller.place:
                        await call("A ward's page", caller, f"ui/ward?place={caller.place}")
                    else:
                        await call("The operator's page", caller, "ui/parts")
                    await asyncio.sleep(1.0)

            async def cancel(submitted: asyncio.Task[None], ward: Caller, name: str) -> None:
                await submitted
                await call("Cancel", ward, "api/cancel", id=name)

            work = [asyncio.create_task(page(*entry)) for entry in enumerate(self._callers)]
            random, due = Random(0), time.monotonic()
            made = deque[tuple[asyncio.Task[None], Caller, str]]()
            for number in count():
                if (due := due + random.expovariate(self._orders)) > end:
                    break
                await asyncio.sleep(due - time.monotonic())
                if self._cancels and number % 2 and len(made) > self._orders:
                    work.append(asyncio.create_task(cancel(*made.popleft())))
                    continue
                ward, name = random.choice(wards), f"order-{number}"
                order = call("Submit", ward, "api/submit", id=name, destination=ward.place)
                work.append(submitted := asyncio.create_task(order))
                made.append((submitted, ward, name))
            await asyncio.gather(*work)


def _callers(path: Path, pages: int, places: list[str]) -> list[Caller]:
    callers = [
        Caller(places[n % len(places)] if n % _OPERATORS else "", new_token()) for n in range(pages)
    ]
    with changing(path) as users:
        for number, (place, token) in enumerate(callers):
            role, own = (Role.WARD, (place,)) if place else (Role.OPERATOR, ())
            users[f"user-{number}"] = User(f"user-{number}", role, own, token=hash_token(token))
    return callers


def _stat_times(hospital: Hospital, prefix: str, seconds: float) -> list[float]:
    times, end = list[float](), time.monotonic() + seconds
    while time.monotonic() < end:
        hospital.wait(lambda: False, hospital.random.uniform(0.5, 2.5))
        name, sent = f"{prefix}-{len(times):03}", time.monotonic()
        hospital.send(name, msg.DeliveryRequest.STAT)
        hospital.wait(partial(hospital.offered_at, name), 10)
        times.append((hospital.offered_at(name) or time.monotonic()) - sent)
    return times


def _row(name: str, seconds: list[float]) -> list[object]:
    high = quantiles(seconds, n=20, method="inclusive")[-1]
    return [name, len(seconds), *(f"{1000 * s:.0f}" for s in (median(seconds), high, max(seconds)))]


@click.command()
@click.option("--pages", type=click.IntRange(2), default=100, show_default=True)
@click.option("--orders", type=click.FloatRange(0.1), default=20.0, help="A second.")
@click.option("--seconds", type=click.FloatRange(10), default=60.0, help="Of each half.")
@click.option(
    "--cancels/--no-cancels",
    default=True,
    help="Every other order cancels an earlier one, since these robots deliver nothing.",
)
@click.option("--robots", type=click.IntRange(1), default=20, show_default=True)
@click.option("--open", "backlog", default=200, help="Requests that are open at the start.")
def main(
    pages: int, orders: float, seconds: float, cancels: bool, robots: int, backlog: int
) -> None:
    print_hardware()
    print(f"Load average before: {os.getloadavg()[0]:.1f}")
    with (
        TemporaryDirectory() as folder,
        running(robots, max_open_requests=MAX_REQUESTS) as (hospital, scheduler),
        ProcessPoolExecutor(1, get_context("spawn")) as pool,
    ):
        callers = _callers(users := Path(folder, "users.json"), pages, hospital.places)
        files = {"site": str(HOSPITAL), "users_file": str(users)}
        spec = NodeSpec("dashboard", "dashboard", {**files, "robots": robots, "port": 0})
        node = NodeProcess(spec, Path(folder))
        try:
            if not hospital.wait(node.address):
                raise click.ClickException(node.log.read_text())
            for number in range(backlog):
                hospital.send(f"open-{number}")
            hospital.wait(
                lambda: list(hospital.states.values()).count(msg.DeliveryStatus.PLANNED) == backlog
            )
            crowd = Crowd(node.address() or "", callers, orders, seconds, cancels)
            quiet = _stat_times(hospital, "quiet", seconds)
            processes = {"scheduler": scheduler, "dashboard": psutil.Process(node.process.pid)}
            for process in processes.values():
                process.cpu_percent()
            running_crowd = pool.submit(crowd.run)
            busy = _stat_times(hospital, "busy", seconds)
            shares = [f"{name} {p.cpu_percent():.0f}%" for name, p in processes.items()]
            crowd = running_crowd.result()
        finally:
            stop([node])
    rows = {"STAT, with no page and no order": quiet, "STAT, under this load": busy, **crowd.times}
    print_table(
        f"{pages} pages and {orders:g} orders a second, in ms",
        ["Call", "Samples", "Median", "95%", "Most"],
        [_row(*row) for row in rows.items()],
    )
    print(f"\nStatuses: {dict(crowd.statuses)}. Of one CPU under load: {', '.join(shares)}")


if __name__ == "__main__":
    main()
