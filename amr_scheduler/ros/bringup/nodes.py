"""Which nodes make up a simulated hospital. Its launch file and the demo both start these."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ament_index_python.packages import get_package_prefix, get_package_share_path

from amr_scheduler.errors import InputError
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.formats.times import iso, parse_start

PACKAGE = "amr_scheduler"
MAX_SPEED = 1000.0
VEHICLES = "executor_vda5050"
"""The name of the node that serves all VDA 5050 vehicles."""
_SAMPLE_REQUESTS = {"hospital.yaml": "requests.csv", "clinic.yaml": "clinic_requests.csv"}

Value = str | int | float | bool


@dataclass(frozen=True)
class NodeSpec:
    executable: str
    name: str
    parameters: dict[str, Value]

    @property
    def path(self) -> Path:
        return Path(get_package_prefix(PACKAGE), "lib", PACKAGE, self.executable)


def config(name: str) -> Path:
    return Path(get_package_share_path(PACKAGE), "config", name)


def request_file(given: str, site_file: Path) -> Path | None:
    """Return the file that a launch argument names. Empty, it is a shipped site's own."""
    if given:
        return None if given == "none" else Path(given).expanduser()
    shipped = (
        config(file) for site, file in _SAMPLE_REQUESTS.items() if _is(site_file, config(site))
    )
    return next(shipped, None)


def _is(file: Path, other: Path) -> bool:
    """By content, since the checkout's copy of a sample is as good as the installed one."""
    return file.is_file() and file.read_bytes() == other.read_bytes()


def heartbeat(speed: float) -> float:
    """Return the simulated seconds between periodic messages: one, but at most 4 a real second."""
    return max(1.0, speed / 4)


def simulated_hospital(
    site_file: Path,
    *,
    speed: float,
    robots: int = 0,
    seed: int = 0,
    start: str = "",
    mqtt_url: str = "",
) -> list[NodeSpec]:
    """Return the simulator, the scheduler and the executors.

    Messages and searches take real time, however fast the clock runs. So timeouts grow with
    ``speed``, and searches get shorter. Without a broker, vehicles are played as robots with Nav2.
    """
    if not 0 < speed <= MAX_SPEED:
        raise InputError(f"speed must be above 0 and at most {MAX_SPEED:g}, not {speed:g}")
    site = load_site(site_file)
    fleet = site.with_robots(robots).robots if robots else site.robots
    with_nav2 = [name for name, robot in fleet.items() if not (mqtt_url and robot.vda5050)]
    if mqtt_url and len(with_nav2) == len(fleet):
        raise InputError("mqtt_url is given, but no robot of the site has the key vda5050")
    beat = heartbeat(speed)
    shared: dict[str, Value] = {"site": str(site_file), "robots": robots}
    origin: dict[str, Value] = {"clock_origin": iso(parse_start(start, site), site.timezone)}
    timed = shared | {"use_sim_time": True}
    scheduler: dict[str, Value] = {
        "planning_period": 5.0 * min(beat, 12.0),
        "time_limit": max(0.05, min(1.0, 5.0 / speed)),
        "robot_timeout": 30.0 * beat,
        "seed": seed,
    }
    executor: dict[str, Value] = {"status_period": beat, "reply_timeout": 30.0 * beat}
    simulator: dict[str, Value] = {"speed": float(speed), "seed": seed}
    executors: dict[str, dict[str, Value]] = {f"executor_{r}": {"robot": r} for r in with_nav2}
    if mqtt_url:
        simulator["mqtt_url"] = mqtt_url
        executors[VEHICLES] = {
            "navigation": "vda5050",
            "mqtt_url": mqtt_url,
            "vehicle_timeout": 10.0 * beat,
        }
    return [
        NodeSpec("simulator", "simulator", shared | origin | simulator),
        NodeSpec("scheduler", "scheduler", timed | origin | scheduler),
        *(NodeSpec("executor", name, timed | executor | own) for name, own in executors.items()),
    ]


def feed_for(nodes: Sequence[NodeSpec], requests: Path) -> NodeSpec:
    """Return a feed on the same site and clock as these nodes' scheduler."""
    shared = _schedulers(nodes, "site", "clock_origin", "use_sim_time")
    return NodeSpec("feed", "feed", shared | {"requests": str(requests)})


def dashboard_for(nodes: Sequence[NodeSpec], port: int) -> NodeSpec:
    """Return a dashboard on the same site and clock as these nodes' scheduler."""
    shared = _schedulers(nodes, "site", "robots", "use_sim_time")
    return NodeSpec("dashboard", "dashboard", shared | {"port": port})


def _schedulers(nodes: Sequence[NodeSpec], *keys: str) -> dict[str, Value]:
    scheduler = next(node for node in nodes if node.executable == "scheduler")
    return {key: value for key, value in scheduler.parameters.items() if key in keys}
