"""How one robot's Nav2 is started: the arguments of ``nav2_bringup``'s ``bringup_launch.py``."""

from __future__ import annotations

import math
import posixpath
from collections.abc import Mapping
from pathlib import Path

from amr_scheduler.errors import InputError
from amr_scheduler.formats.site.layout import require_known
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.maps import map_in
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Site
from amr_scheduler.ros import names
from amr_scheduler.ros.bringup.nav2_parameters import Nav2Parameters
from amr_scheduler.ros.bringup.nav2_safety import add_slow_zones, set_size


def absolute(*namespaces: str) -> str:
    """Resolve each namespace within the one before it, as ROS does."""
    joined = posixpath.join("/", *namespaces).rstrip("/") or "/"
    names.under(joined, "name")
    return joined


def nav2_arguments(
    namespace: str, map_file: Path, parameters: Path, *, use_sim_time: bool
) -> dict[str, str]:
    """``namespace`` is absolute."""
    return {
        "namespace": namespace.strip("/"),
        "use_namespace": str(namespace != "/"),
        "map": str(map_file),
        "params_file": str(parameters),
        "use_sim_time": str(use_sim_time),
    }


def robot_nav2(
    given: Mapping[str, str], fleet: str, folder: Path, *, use_sim_time: bool
) -> dict[str, str]:
    """Return them for the arguments of ``robot.launch.py``. The parameters go into ``folder``."""
    site = load_site(Path(given["site"]).expanduser())
    robot = require_known("argument 'robot'", "robot", given["robot"], site.robots)
    namespace = absolute(fleet, site.robots[robot].namespace)
    floor = given["floor"] or site.home(robot).floor
    floor = require_known("argument 'floor'", "floor", floor, site.floors)
    own_maps = Path(given["maps"]).expanduser()
    if given["maps"] and not own_maps.is_absolute():
        raise InputError(f"argument 'maps' must be an absolute path, not {given['maps']!r}")
    maps = {f: map_in(own_maps, f) for f in site.floors} if given["maps"] else site.maps
    if not maps[floor].is_file():
        raise InputError(
            f"{maps[floor]}: the map of floor {floor} is missing; "
            "give maps:=FOLDER, or correct the site's maps"
        )
    own = given["nav2_params_file"]
    parameters = Nav2Parameters(Path(own).expanduser()) if own else Nav2Parameters.stock(namespace)
    size = site.robots[robot].size
    if not own:
        add_slow_zones(parameters, size, site.side)
        if not size.is_assumed:
            set_size(parameters, size)
    parameters.be_patient()
    parameters.start_at(_initial_pose(given["initial_pose"], site, robot, floor))
    file = parameters.write(folder / "nav2.yaml")
    return nav2_arguments(namespace, maps[floor], file, use_sim_time=use_sim_time)


def _initial_pose(text: str, site: Site, robot: str, floor: str) -> Pose | None:
    key = "argument 'initial_pose'"
    if not text:
        return None
    if text not in site.places and "," in text:
        try:
            x, y, yaw = map(float, text.split(","))
        except ValueError:
            x = y = yaw = math.nan
        if not math.isfinite(x + y + yaw):
            raise InputError(f"{key}: must be a place or three numbers x,y,yaw, not {text!r}")
        return Pose(x, y, yaw)
    place = site.places[require_known(key, "place", text, site.places)]
    if place.floor != floor:
        raise InputError(
            f"{key}: {text} is on floor {place.floor}, but the robot starts on floor {floor}; "
            f"give floor:={place.floor}"
        )
    return site.goal(site.waypoint(text), robot)
