"""Runs a simulated hospital over DDS, and watches it through its public topics."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import rclpy
from rcl_interfaces.srv import SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.parameter import Parameter
from rclpy.signals import SignalHandlerOptions

import amr_scheduler.msg as msg
from amr_scheduler.fleet.deliveries.status import DeliveryStatus
from amr_scheduler.hospital.request import Request
from amr_scheduler.protocol import RobotStatus, Task, TaskKind
from amr_scheduler.ros import names
from amr_scheduler.ros.bringup.nodes import NodeSpec, dashboard_for
from amr_scheduler.ros.bringup.processes import NodeProcess, own_domain, stop
from amr_scheduler.ros.feed.publisher import Feed
from amr_scheduler.ros.messages.fleet import Messages
from amr_scheduler.ros.messages.geometry import seconds_now

_START_SECONDS = 120.0
_PATIENCE = 4 * 3600.0
"""Simulated seconds after the last time in any request, after which the run is given up."""


class DemoError(Exception):
    """A node has failed."""


@dataclass
class Progress:
    now: float
    robots: dict[str, RobotStatus] = field(default_factory=dict)
    deliveries: dict[str, DeliveryStatus] = field(default_factory=dict)
    tasks: dict[str, Task] = field(default_factory=dict)
    done: set[str] = field(default_factory=set)
    """The tasks that have succeeded."""
    trips: Counter[str] = field(default_factory=Counter)
    """How many each robot has begun."""
    dashboard: str | None = None
    """Its address."""

    def count(self, kind: TaskKind) -> int:
        return sum(self.tasks[task].kind == kind for task in self.done if task in self.tasks)

    def hear(self, status: RobotStatus) -> None:
        before, self.robots[status.name] = self.robots.get(status.name), status
        self.done |= {outcome.task for outcome in status.outcomes if outcome.success}
        if status.on_board and set(status.on_board).isdisjoint(before.on_board if before else ()):
            self.trips[status.name] += 1


class _Observer(Node):
    def __init__(self, robots: Sequence[str], requests: Sequence[Request], start: float) -> None:
        super().__init__("demo", parameter_overrides=[Parameter("use_sim_time", value=True)])
        self.progress = Progress(start)
        self._robots, self._messages = robots, Messages(start)
        self._feed = Feed(self, requests, self._messages)
        self.simulator = self.create_client(SetParameters, "simulator/set_parameters")
        self.create_subscription(
            msg.DeliveryStatus, names.DELIVERY_STATUS, self._on_delivery, names.BURST
        )
        self.create_subscription(msg.RobotStatus, names.ROBOT_STATUS, self._on_robot, names.BURST)
        for robot in robots:
            self.create_subscription(
                msg.TaskSequence, names.task_sequence(robot), self._on_sequence, 100
            )

    def is_complete(self) -> bool:
        """Tell whether all nodes are up, so that the clock can start."""
        return bool(
            self.simulator.service_is_ready()
            and self._feed.publisher.get_subscription_count()
            and self.count_publishers(names.ROBOT_STATUS) >= len(self._robots)
        )

    def _on_delivery(self, message: msg.DeliveryStatus) -> None:
        self.progress.deliveries[message.id] = self._messages.from_delivery_status(message)

    def _on_robot(self, message: msg.RobotStatus) -> None:
        self.progress.hear(self._messages.from_robot_status(message))

    def _on_sequence(self, message: msg.TaskSequence) -> None:
        self.progress.tasks |= {t.id: t for t in self._messages.from_sequence(message).tasks}


def run_demo(
    nodes: Sequence[NodeSpec],
    requests: Sequence[Request],
    start: float,
    watch: Callable[[Progress], bool],
    *,
    port: int = 0,
    is_endless: bool = False,
) -> Progress:
    """Run until every request has ended, or until ``watch``, called often, returns False."""
    simulator, *others = nodes
    speed = Parameter("speed", value=simulator.parameters["speed"]).to_parameter_msg()
    paused = replace(simulator, parameters=simulator.parameters | {"speed": 0.0})
    robots = [str(node.parameters["robot"]) for node in others if node.executable == "executor"]
    last = max((t for r in requests for t in (r.ready, r.earliest) if t), default=start)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(TemporaryDirectory(prefix="amr_scheduler_demo_")))
        stack.enter_context(own_domain())
        processes: list[NodeProcess] = []
        stack.callback(stop, processes)
        processes.extend(NodeProcess(spec, folder) for spec in (paused, *others))
        processes.append(dashboard := NodeProcess(dashboard_for(nodes, port), folder))
        rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
        stack.callback(rclpy.shutdown)
        observer, executor = _Observer(robots, requests, start), SingleThreadedExecutor()
        stack.callback(observer.destroy_node)
        stack.callback(executor.shutdown)
        executor.add_node(observer)
        progress = observer.progress

        def spin_until(is_done: Callable[[], bool]) -> bool:
            while watch(progress):
                if is_done():
                    return True
                _check(processes)
                until = time.monotonic() + 0.2
                while time.monotonic() < until:
                    executor.spin_once(0.1)
                progress.now = start + seconds_now(observer)
            return False

        def is_over() -> bool:
            # People may have added requests of their own on the dashboard.
            known = progress.deliveries
            have_ended = all(status.state.is_final for status in known.values())
            have_come = all(request.id in known for request in requests)
            return (have_come and have_ended) or progress.now > max(last, start) + _PATIENCE

        def has_started() -> bool:
            if time.monotonic() > deadline:
                raise DemoError(
                    "the nodes did not find each other; does a firewall block localhost?"
                )
            progress.dashboard = dashboard.address()
            # Setting it again does no harm, and a call just after discovery can get lost.
            if progress.dashboard and observer.is_complete():
                observer.simulator.call_async(SetParameters.Request(parameters=[speed]))
            return progress.now > start + 0.001

        deadline = time.monotonic() + _START_SECONDS
        if spin_until(has_started):
            spin_until(lambda: not is_endless and is_over())
        return progress


def _check(processes: list[NodeProcess]) -> None:
    for node in processes:
        if node.process.poll() is not None:
            log = node.log.read_text(errors="replace")[-2000:]
            raise DemoError(f"{node.name} ended with status {node.process.returncode}:\n{log}")
