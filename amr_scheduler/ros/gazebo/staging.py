"""Writes all that a run in Gazebo needs into one folder, and says what to start."""

from __future__ import annotations

import csv
from dataclasses import asdict, dataclass
from pathlib import Path

import yaml

from amr_scheduler.errors import InputError
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.formats.times import iso, parse_start
from amr_scheduler.formats.yaml_text import read_yaml
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.ros.bringup.nav2_arguments import absolute, nav2_arguments
from amr_scheduler.ros.bringup.nav2_parameters import Nav2Parameters
from amr_scheduler.ros.bringup.nodes import NodeSpec, Value, feed_for
from amr_scheduler.ros.bringup.packages import NAV2
from amr_scheduler.ros.gazebo.bridge import bridge_config
from amr_scheduler.ros.gazebo.navigation import CONTROLLER, fit_to_robot
from amr_scheduler.ros.gazebo.populating import write_populated_world
from amr_scheduler.worlds.models.robot import TOP_SPEED, robot_urdf
from amr_scheduler.worlds.parts.elements import xml_text

BRIDGE, STATE_PUBLISHER = "ros_gz_bridge", "robot_state_publisher"
PACKAGES = (BRIDGE, STATE_PUBLISHER, NAV2, CONTROLLER)
MAX_ROBOTS = 30


@dataclass(frozen=True)
class Stage:
    site: Site
    site_file: Path
    """A copy of the user's, with the generated maps and a bay for every robot."""
    world: Path
    bridge: Path
    urdfs: dict[str, str]
    """By each robot's absolute namespace."""
    nav2: dict[str, dict[str, str]]
    """By each robot's absolute namespace, the arguments of its Nav2."""
    warnings: list[str]
    people: int
    seed: int

    def server(self, *, headless: bool) -> list[str]:
        """Return the command of Gazebo's server. Its window is a process of its own."""
        rendering = ["--headless-rendering"] if headless else []
        return ["gz", "sim", "-r", "-s", *rendering, str(self.world)]

    def fleet(self, requests: Path | None, start: str = "") -> list[NodeSpec]:
        """Return the scheduler, the building's nodes, executors and a feed, on Gazebo's clock."""
        origin = iso(parse_start(start, self.site), self.site.timezone)
        timed: dict[str, Value] = {"site": str(self.site_file), "use_sim_time": True}
        seeded: dict[str, Value] = {**timed, "clock_origin": origin, "seed": self.seed}
        nodes = [
            NodeSpec("scheduler", "scheduler", seeded),
            NodeSpec("gazebo_elevators", "elevators", seeded),
            *(
                NodeSpec("executor", f"executor_{r}", timed | {"robot": r})
                for r in self.site.robots
            ),
        ]
        if self.site.doors:
            nodes.append(NodeSpec("gazebo_doors", "doors", timed | {"seed": self.seed}))
        if self.people:
            crowd = timed | {"people": self.people, "seed": self.seed}
            nodes.append(NodeSpec("gazebo_people", "people", crowd))
        if requests:
            load_requests(requests, self.site, origin)  # A fault shows before Gazebo starts.
            nodes.append(feed_for(nodes, requests))
        return nodes

    def wait(self) -> NodeSpec:
        return NodeSpec("gazebo_wait", "wait_for_gazebo", {"site": str(self.site_file)})

    def check(self, requests: Path, timeout: float) -> NodeSpec:
        files: dict[str, Value] = {"site": str(self.site_file), "requests": str(requests)}
        return NodeSpec("gazebo_check", "check", files | {"timeout": timeout})

    def write_trial(self) -> Path:
        """Write a file with one request, which the first robot can take from its home.

        It goes to the nearest place on another floor, if there is one.
        """
        site, travel = self.site, Travel(self.site)
        name, robot = next(iter(site.robots.items()))
        home = site.home(name)
        goals = [at for at in map(site.waypoint, site.places) if at in travel.reachable - {home}]
        if not goals:
            raise InputError("the check needs a place that a robot can reach from its home")
        seconds = {at: sum(map(travel.off_peak_seconds, travel.way(home, at))) for at in goals}
        goal = min(goals, key=lambda at: (at.floor == home.floor, seconds[at]))
        row = {"id": "trial", "origin": home.name, "destination": goal.name}
        if robot.carries:
            row["category"] = min(robot.carries)
        path = self.site_file.with_name("trial.csv")
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows([row, row.values()])
        return path


def stage(
    site_file: Path, folder: Path, fleet: str = "/", robots: int = 0, people: int = 0, seed: int = 0
) -> Stage:
    """``fleet`` is the fleet's absolute namespace. ``robots`` is their number, or 0 for all."""
    site, folder = load_site(site_file), folder.absolute()
    if not 1 <= (count := robots or len(site.robots)) <= MAX_ROBOTS:
        raise InputError(f"Gazebo runs 1 to {MAX_ROBOTS} robots, not {count}; give robots:=N")
    site = site.with_robots(robots) if robots else site
    namespaces = {name: absolute(fleet, name) for name in site.robots}
    _claim(folder, site_file)
    try:
        bays, warnings = write_populated_world(site, folder, fleet, people, seed)
    except InputError as error:
        raise InputError(f"{site_file}: {error}") from error
    fastest = min(site.robots, key=site.pace_of)
    if (pace := site.pace_of(fastest)) * TOP_SPEED < 1:
        warnings.append(
            f"the site gives {fastest} a pace of {pace:.3g} s a metre, but it drives at most "
            f"{TOP_SPEED:g} m/s; it will arrive later than planned"
        )
    copy = _write(folder / "site.yaml", _site_document(site_file, site, bays, alike=robots > 0))
    site, nav2 = load_site(copy), {}
    for name, namespace in namespaces.items():
        parameters = Nav2Parameters.stock(namespace)
        parameters.start_at(bays[name])
        fit_to_robot(parameters, site, name)
        file = parameters.write(folder / f"nav2_{name}.yaml")
        first_map = site.maps[site.home(name).floor]
        nav2[namespace] = nav2_arguments(namespace, first_map, file, use_sim_time=True)
    bridge = _write(folder / "bridge.yaml", bridge_config(site, fleet, people))
    urdfs = {namespaces[n]: xml_text(robot_urdf(n, r.size)) for n, r in site.robots.items()}
    return Stage(site, copy, folder / "world.sdf", bridge, urdfs, nav2, warnings, people, seed)


def _claim(folder: Path, site_file: Path) -> None:
    """Refuse a folder of the user's own, whose site file and maps would be overwritten."""
    mark = folder / ".generated"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        is_foreign = not mark.exists() and any(folder.iterdir())
        if is_foreign or site_file.resolve() == (folder / "site.yaml").resolve():
            raise InputError(f"{folder}: its files would be overwritten; choose an empty folder")
        mark.touch()
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from error


def _site_document(path: Path, site: Site, bays: dict[str, Pose], *, alike: bool) -> object:
    """Return the site file for Gazebo. Without ``maps``, it means those generated beside it."""
    document = {key: value for key, value in read_yaml(path).items() if key != "maps"}
    entries = document["robots"]
    if alike:
        entries = dict.fromkeys(bays, next(iter(entries.values())))
    robots = {
        name: entries[name] | {"namespace": name, "bay": asdict(bay)} for name, bay in bays.items()
    }
    return document | {"name": site.name, "robots": robots}


def _write(path: Path, document: object) -> Path:
    path.write_text(yaml.safe_dump(document, sort_keys=False), encoding="utf-8")
    return path
