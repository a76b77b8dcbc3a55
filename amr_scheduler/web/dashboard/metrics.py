"""The fleet and the dashboard for Prometheus. docs/api.md lists the metrics."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import TypeVar

import prometheus_client as prometheus
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric

from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.hospital.site import Priority
from amr_scheduler.protocol import RobotState
from amr_scheduler.web.dashboard.board import Scene
from amr_scheduler.web.risk import risk_of

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"
Key = TypeVar("Key", bound=tuple[str, ...])

_PREFIX = "amr_scheduler_"
_PRIORITIES = [priority.name.lower() for priority in Priority]
_OPEN = [state.name.lower() for state in DeliveryState if not state.is_final]
_OUTCOMES = ["late", *(state.name.lower() for state in DeliveryState if state.is_final)]


class Metrics:
    """No label holds an id, a user or a note, which would be private and without bound."""

    def __init__(self, scene: Callable[[], Scene]) -> None:
        self._scene, self._registry = scene, prometheus.CollectorRegistry()
        self._registry.register(self)
        self._calls = prometheus.Counter(
            f"{_PREFIX}http_requests", "HTTP calls.", ("route", "status"), registry=self._registry
        )
        self._seconds = prometheus.Histogram(
            f"{_PREFIX}http_request_duration_seconds",
            "From a call until its answer is ready.",
            ("route",),
            buckets=(0.01, 0.05, 0.2, 1.0, 5.0),
            registry=self._registry,
        )

    def note_call(self, route: str, status: int, seconds: float) -> None:
        self._calls.labels(route, status).inc()
        self._seconds.labels(route).observe(seconds)

    def text(self) -> bytes:
        return prometheus.generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        scene = self._scene()
        yield _gauge("connected", "1 while the scheduler is in reach.", {(): scene.is_connected})
        if scene.planned is not None:
            age = {(): scene.now - scene.planned}
            yield _gauge("plan_age_seconds", "Since the scheduler's last plan.", age)
            yield from _of_requests(scene)
            yield from _of_robots(scene)
            yield from _of_building(scene)


def _of_requests(scene: Scene) -> Iterator[Metric]:
    found = Counter((s.request.priority_name, s.state.name.lower()) for s in scene.deliveries)
    counts = {key: found[key] for key in product(_PRIORITIES, _OPEN)}
    yield _gauge("open_requests", "Requests that have not ended.", counts, "priority", "state")
    at_risk = sum(bool(risk_of(status, scene.now)) for status in scene.deliveries)
    yield _gauge("requests_at_risk", "Open ones that are at risk or likely late.", {(): at_risk})
    ended = CounterMetricFamily(
        f"{_PREFIX}ended_requests",
        "Requests that have ended. Those delivered after their deadline count as late.",
        labels=("priority", "outcome"),
    )
    for key in product(_PRIORITIES, _OUTCOMES):
        ended.add_metric(key, scene.today.counts.get(key, 0))
    yield ended
    for figure, about in (
        ("quoted_on_time", "The mean first probability of today's requests."),
        ("promised_on_time", "The mean probability at loading of today's requests."),
        ("on_time", "The share of today's requests that was on time."),
    ):
        shares = {(name,): getattr(kept, figure) for name, kept in scene.today.by_priority.items()}
        yield _gauge(f"{figure}_ratio", about, shares, "priority")


def _of_robots(scene: Scene) -> Iterator[Metric]:
    told = [robot.status for robot in scene.robots if robot.status]
    states = {(s.name, one.name.lower()): s.state == one for s in told for one in RobotState}
    yield _gauge("robot_state", "1 for the state that it last reported.", states, "robot", "state")
    charges = {(s.name,): s.battery for s in told if 0 <= s.battery <= 1}
    yield _gauge("robot_battery_ratio", "Its charge.", charges, "robot")
    items = {(s.name,): len(s.on_board) for s in told}
    yield _gauge("robot_items", "Items on board.", items, "robot")
    serving = {(robot.name,): robot.is_in_service for robot in scene.robots}
    yield _gauge("robot_in_service", "0 if an operator has taken it out.", serving, "robot")


def _of_building(scene: Scene) -> Iterator[Metric]:
    levels = {(check.subject,): check.level for check in scene.checks}
    yield _gauge("alert_level", "0 in order, 1 a warning, 2 an error.", levels, "subject")
    closed = {tuple(key.split(" ", 1)): 1 for key in scene.sharing.closed}
    yield _gauge("closed", "1 for each thing that robots keep out of.", closed, "kind", "name")
    yield _gauge("fire_alarm", "1 during a fire alarm.", {(): scene.sharing.fire})


def _gauge(name: str, about: str, values: Mapping[Key, float | None], *labels: str) -> Metric:
    gauge = GaugeMetricFamily(_PREFIX + name, about, labels=labels)
    for key, value in values.items():
        if value is not None:
            gauge.add_metric(key, float(value))
    return gauge
