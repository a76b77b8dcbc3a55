"""The scheduler as a separate process, with a journal on disk: STAT latency, and a burst."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from random import Random
from statistics import median, quantiles
from tempfile import TemporaryDirectory

import amr_scheduler.msg as msg
import click
import psutil
import rclpy
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.executors import SingleThreadedExecutor
from rclpy.serialization import deserialize_message

from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.ros import names
from amr_scheduler.ros.bringup.nodes import NodeSpec
from amr_scheduler.ros.bringup.processes import NodeProcess, own_domain, stop
from amr_scheduler.ros.messages.geometry import to_pose
from benchmarks.demand import HOSPITAL


class Hospital:
    """A pharmacy, and robots that report once a second and confirm revisions but stand still."""

    def __init__(self, robots: int) -> None:
        site = load_site(HOSPITAL).with_robots(robots)
        self.random, self.places = Random(0), [p for p in site.places if p != site.depot]
        self.states: dict[str, int] = {}
        self.reasons: dict[str, str] = {}
        self.answered: dict[str, float] = {}
        self.sequences: dict[str, tuple[float, bytes]] = {}
        self.available, self.ever_lost = 0, set[str]()
        self.node, self.executor = rclpy.create_node("benchmark"), SingleThreadedExecutor()
        self.executor.add_node(self.node)
        depot = site.places[site.depot]
        self._robots = {
            n: msg.RobotStatus(name=n, floor=depot.floor, pose=to_pose(depot.pose))
            for n in site.robots
        }
        self._read: dict[str, float] = {}
        self._requests = self.node.create_publisher(
            msg.DeliveryRequest, names.DELIVERY_REQUESTS, names.BURST
        )
        self._reports = self.node.create_publisher(msg.RobotStatus, names.ROBOT_STATUS, 200)
        self.node.create_subscription(
            msg.DeliveryStatus, names.DELIVERY_STATUS, self._on_status, names.BURST
        )
        self.node.create_subscription(DiagnosticArray, names.DIAGNOSTICS, self._on_diagnostics, 100)
        for name in site.robots:
            receive = partial(self._on_sequence, name)
            self.node.create_subscription(
                msg.TaskSequence, names.task_sequence(name), receive, names.LATCHED, raw=True
            )
        self.node.create_timer(1.0, self._report)

    def send(self, name: str, priority: int = 0) -> None:
        place, weight = self.random.choice(self.places), self.random.uniform(1, 10)
        self._requests.publish(
            msg.DeliveryRequest(id=name, destination=place, weight=weight, priority=priority)
        )

    def wait(self, condition: Callable[[], object], seconds: float = 120.0) -> bool:
        deadline = time.monotonic() + seconds
        while not condition() and time.monotonic() < deadline:
            self.executor.spin_once(0.01)
        return bool(condition())

    def offered_at(self, name: str) -> float | None:
        return next((at for at, raw in self.sequences.values() if name.encode() in raw), None)

    def _on_sequence(self, robot: str, raw: bytes) -> None:
        self.sequences[robot] = time.monotonic(), raw

    def _on_status(self, status: msg.DeliveryStatus) -> None:
        self.answered.setdefault(status.id, time.monotonic())
        self.states[status.id], self.reasons[status.id] = status.state, status.reason

    def _on_diagnostics(self, report: DiagnosticArray) -> None:
        self.available = sum(status.message == "is available" for status in report.status)
        self.ever_lost |= {status.name for status in report.status if status.message == "is lost"}

    def _report(self) -> None:
        for name, status in self._robots.items():
            at, raw = self.sequences.get(name, (0.0, b""))
            if at > self._read.get(name, 0.0):
                self._read[name], status.revision = (
                    at,
                    deserialize_message(raw, msg.TaskSequence).revision,
                )
            status.header.stamp = self.node.get_clock().now().to_msg()
            self._reports.publish(status)


@contextmanager
def running(robots: int, **parameters: int) -> Iterator[tuple[Hospital, psutil.Process]]:
    with TemporaryDirectory() as folder, own_domain():
        files = {"site": str(HOSPITAL), "journal": f"{folder}/journal.db"}
        node = NodeProcess(
            NodeSpec("scheduler", "scheduler", {**files, "robots": robots, **parameters}),
            Path(folder),
        )
        rclpy.init(args=[])
        try:
            hospital = Hospital(robots)
            if not hospital.wait(lambda: hospital.available == robots):
                raise click.ClickException(node.log.read_text())
            yield hospital, psutil.Process(node.process.pid)
            hospital.node.destroy_node()
        finally:
            stop([node])
            rclpy.shutdown()


def stat_latency(robots: int, samples: int) -> None:
    with running(robots) as (hospital, _):
        for number in range(200):
            hospital.send(f"open-{number}")
        hospital.wait(
            lambda: list(hospital.states.values()).count(msg.DeliveryStatus.PLANNED) == 200
        )
        seconds = []
        for number in range(samples):
            # At a random point of the planning cycle.
            hospital.wait(lambda: False, hospital.random.uniform(0.1, 1.5))
            name, sent = f"stat-{number:03}", time.monotonic()
            hospital.send(name, msg.DeliveryRequest.STAT)
            hospital.wait(partial(hospital.offered_at, name), 10)
            seconds.append((hospital.offered_at(name) or time.monotonic()) - sent)
    high = quantiles(seconds, n=20, method="inclusive")[-1]
    click.echo(f"STAT with 200 open requests and {robots} robots, {samples} samples")
    click.echo(f"  median {median(seconds):.3f} s, 95% {high:.3f} s, most {max(seconds):.3f} s")


def burst() -> None:
    with running(100, max_open_requests=1000) as (hospital, process):
        sent = time.monotonic()
        for number in range(1050):
            hospital.send(f"burst-{number}")
        hospital.wait(lambda: len(hospital.answered) == 1050)
        acknowledged = max(hospital.answered.values()) - sent
        hospital.wait(lambda: msg.DeliveryStatus.QUEUED not in hospital.states.values())
        planned = time.monotonic() - sent
        hospital.wait(lambda: False, 45)  # Past the robot timeout.
        refused = sum("which is the limit" in reason for reason in hospital.reasons.values())
        click.echo("Burst of 1,050 requests, with a limit of 1,000 and 100 robots")
        click.echo(f"  {len(hospital.answered)} answered in {acknowledged:.1f} s")
        click.echo(f"  {refused} refused for the limit, the rest planned in {planned:.1f} s")
        click.echo(f"  {len(hospital.ever_lost)} robots declared lost")
        click.echo(f"  {process.memory_info().rss / 1e6:.0f} MB")


@click.command()
@click.option("--samples", default=40)
def main(samples: int) -> None:
    for robots in (4, 20):
        stat_latency(robots, samples)
    burst()


if __name__ == "__main__":
    main()
