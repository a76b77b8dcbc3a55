"""One executor process with many VDA 5050 vehicles at work, which each report twice a second."""

import os
import shutil
import socket
import subprocess
import time
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import amr_scheduler.msg as msg
import click
import psutil
import rclpy
import yaml

from amr_scheduler.ros import names
from amr_scheduler.ros.bringup.nodes import VEHICLES, simulated_hospital
from amr_scheduler.ros.bringup.processes import NodeProcess, own_domain, stop
from amr_scheduler.ros.broker import Broker, Message
from amr_scheduler.ros.broker_parameters import broker_at
from amr_scheduler.ros.messages.extra import to_extra
from benchmarks.harness import print_hardware

_AISLE, _APART = 30, 6
_SPEED = 1.1
"""The simulator's. Its clock falls behind under load, and the vehicles must not report less."""


def write_site(folder: Path, vehicles: int) -> Path:
    """Return a synthetic site with an aisle and a category for each, so that all can keep busy."""
    places, corridors, robots = {}, [[f"home{n}" for n in range(vehicles)]], {}
    for n in range(vehicles):
        places[f"home{n}"] = {"floor": "G", "x": 0, "y": _APART * n}
        places[f"ward{n}"] = {"floor": "G", "x": _AISLE, "y": _APART * n}
        corridors.append([f"home{n}", f"ward{n}"])
        address = {"manufacturer": "acme", "serial": str(n)}
        own = {"home": f"home{n}", "carries": [f"for{n}"], "slots": 1}
        robots[f"tug{n}"] = {"capacity": 100, "vda5050": address, **own}
    brief = {"mean": 3, "sd": 0.5}
    site = {
        "format": 1,
        "floors": ["G"],
        "depot": "home0",
        "places": places,
        "corridors": corridors,
        "handling": {"load": brief, "service": dict(brief)},
        "categories": {f"for{n}": {} for n in range(vehicles)},
        "robots": robots,
    }
    (path := folder / "site.yaml").write_text(yaml.safe_dump(site, sort_keys=False))
    return path


def start_broker(stack: ExitStack) -> str:
    program = shutil.which("mosquitto", path=f"{os.environ['PATH']}:/usr/sbin")
    if not program:
        raise click.ClickException("it needs mosquitto: sudo apt install mosquitto")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    # Without a configuration, it listens on loopback only.
    command = [program, "-p", str(port)]
    stack.callback(stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL)).kill)
    return f"mqtt://127.0.0.1:{port}"


class Watcher:
    def __init__(self, stack: ExitStack, url: str, vehicles: int) -> None:
        self.states = 0
        self.reports: Counter[int] = Counter()
        self.robots: dict[str, int] = {}
        self.deliveries: dict[str, int] = {}
        self._node = node = rclpy.create_node("benchmark")
        stack.callback(node.destroy_node)
        topics = [f"uagv/v2/acme/{n}/state" for n in range(vehicles)]
        self._broker = Broker(broker_at(url), topics, lambda: None)
        stack.callback(self._broker.close)
        self.requests = node.create_publisher(
            msg.DeliveryRequest, names.DELIVERY_REQUESTS, names.BURST
        )
        node.create_subscription(msg.RobotStatus, names.ROBOT_STATUS, self._on_report, 1000)
        node.create_subscription(
            msg.DeliveryStatus, names.DELIVERY_STATUS, self._on_status, names.BURST
        )

    def wait(self, seconds: float, condition: Callable[[], object] = lambda: False) -> bool:
        deadline = time.monotonic() + seconds
        while not condition() and time.monotonic() < deadline:
            rclpy.spin_once(self._node, timeout_sec=0.1)
            self.states += sum(isinstance(news, Message) for news in self._broker.take())
        return bool(condition())

    def count(self, state: int) -> int:
        return list(self.robots.values()).count(state)

    def _on_report(self, report: msg.RobotStatus) -> None:
        self.robots[report.name] = report.state
        self.reports[report.state] += 1

    def _on_status(self, status: msg.DeliveryStatus) -> None:
        self.deliveries[status.id] = status.state


@click.command()
@click.option("--vehicles", type=click.IntRange(2), default=50, show_default=True)
@click.option("--seconds", type=click.IntRange(1), default=120, show_default=True)
def main(vehicles: int, seconds: int) -> None:
    with ExitStack() as stack:
        folder, url = Path(stack.enter_context(TemporaryDirectory())), start_broker(stack)
        stack.enter_context(own_domain())
        nodes: list[NodeProcess] = []
        stack.callback(stop, nodes)
        for spec in simulated_hospital(write_site(folder, vehicles), speed=_SPEED, mqtt_url=url):
            # As on a server: the real clock, and a journal on disk.
            real = {"use_sim_time": False, "journal": str(folder / f"{spec.name}.db")}
            nodes.append(NodeProcess(replace(spec, parameters=spec.parameters | real), folder))
        executor = psutil.Process(next(n for n in nodes if n.name == VEHICLES).process.pid)
        rclpy.init(args=[])
        stack.callback(rclpy.shutdown)
        watcher = Watcher(stack, url, vehicles)

        def is_ready() -> bool:
            is_heard = watcher.requests.get_subscription_count()
            return is_heard and watcher.count(msg.RobotStatus.IDLE) == vehicles

        if not watcher.wait(120, is_ready):
            raise click.ClickException("\n".join(node.log.read_text() for node in nodes))
        watcher.wait(2)
        for trip in range(seconds // _AISLE + 2):
            for n in range(vehicles):
                ends = [f"home{n}", f"ward{n}"][:: -1 if trip % 2 else 1]
                request = msg.DeliveryRequest(
                    id=f"r{trip}-{n}", origin=ends[0], destination=ends[1], weight=1.0
                )
                request.extra = to_extra(category=f"for{n}")
                watcher.requests.publish(request)
        watcher.wait(120, lambda: watcher.count(msg.RobotStatus.WORKING) == vehicles)
        watcher.states, watcher.reports = 0, Counter()
        began, used = time.monotonic(), sum(executor.cpu_times()[:2])
        watcher.wait(seconds)
        elapsed, used = time.monotonic() - began, sum(executor.cpu_times()[:2]) - used
        memory = executor.memory_info().rss
    reports, ends = watcher.reports, list(watcher.deliveries.values())
    print_hardware()
    click.echo(f"{vehicles} vehicles for {elapsed:.0f} s")
    click.echo(f"  {watcher.states / elapsed / vehicles:.2f} states a second from each")
    click.echo(
        f"  {reports[msg.RobotStatus.WORKING] / reports.total():.0%} of the statuses at work"
    )
    click.echo(f"  {reports[msg.RobotStatus.NOT_READY] + reports[msg.RobotStatus.FAULT]} not ready")
    click.echo(f"  {ends.count(msg.DeliveryStatus.DELIVERED)} items delivered")
    click.echo(f"  the executor: {used / elapsed:.2f} cores, {memory / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
