"""What robot.launch.py gives to Nav2."""

import pytest
import yaml
from shapely import Point, Polygon
from support.nav2 import CLINIC, flat_parameters, provide_nav2
from support.sites import ROOT, write_site

from amr_scheduler.errors import InputError
from amr_scheduler.execution.driving.lane import GAP
from amr_scheduler.ros.bringup.nav2_arguments import robot_nav2

MAPS = ROOT / "worlds" / "clinic" / "maps"


@pytest.fixture
def start(monkeypatch, tmp_path):
    provide_nav2(monkeypatch, tmp_path / "nav2")

    def start(fleet="/", **changes):
        empty = dict.fromkeys(("floor", "maps", "nav2_params_file", "initial_pose"), "")
        given = empty | {"site": str(CLINIC), "robot": "amr1"} | changes
        arguments = robot_nav2(given, fleet, tmp_path, use_sim_time=False)
        return arguments, flat_parameters(arguments["params_file"])

    return start


@pytest.mark.parametrize(
    ("fleet", "own", "namespace"),
    [("/", "r", "r"), ("/fleet", "r", "fleet/r"), ("/fleet", "/r", "r"), ("/", "", "")],
)
def test_nav2_runs_where_the_executor_looks_for_it(start, tmp_path, fleet, own, namespace):
    site = write_site(tmp_path, robots={"amr1": {"capacity": 1, "namespace": own}})
    arguments, nodes = start(fleet, site=str(site), maps=str(MAPS))
    assert (arguments["namespace"], arguments["use_namespace"]) == (namespace, str(bool(own)))
    assert nodes["bt_navigator"]["odom_topic"] == f"/{namespace}/odom".replace("//", "/")
    assert arguments["map"] == str(MAPS / "G.yaml")


def test_robot_starts_on_its_homes_floor_and_there_in_its_bay(start, tmp_path):
    robots = {"amr1": {"capacity": 1, "home": "ward_1", "bay": {"x": 31, "y": 39}}}
    site = str(write_site(tmp_path, robots=robots))
    arguments, nodes = start(site=site, maps=str(MAPS), initial_pose="ward_1")
    assert (arguments["map"], nodes["amcl"]["initial_pose.x"]) == (str(MAPS / "1.yaml"), 31)


def test_without_a_pose_nav2_waits_for_one(start):
    _, nodes = start()
    assert not nodes["amcl"].get("set_initial_pose")
    assert nodes["global_costmap/global_costmap"]["initial_transform_timeout"] > 86_400


@pytest.mark.parametrize(("text", "pose"), [("pharmacy", [0, -7, -1.57]), ("1, 2,3", [1, 2, 3])])
def test_own_parameters_are_kept_and_get_the_pose(start, tmp_path, text, pose):
    own = tmp_path / "own.yaml"
    own.write_text("amcl: {ros__parameters: {scan_topic: /front, first_map_only: true}}")
    amcl = start(nav2_params_file=str(own), initial_pose=text)[1]["amcl"]
    assert (amcl["scan_topic"], amcl["first_map_only"]) == ("/front", False)
    assert [amcl[f"initial_pose.{key}"] for key in ("x", "y", "yaw")] == pose


@pytest.mark.parametrize(("given", "milliseconds"), [(20, 1000), (5000, 5000)])
def test_navigator_waits_long_enough_for_a_loaded_computer(start, tmp_path, given, milliseconds):
    own = tmp_path / "own.yaml"
    own.write_text(f"bt_navigator: {{ros__parameters: {{default_server_timeout: {given}}}}}")
    nodes = start(nav2_params_file=str(own))[1]
    assert nodes["bt_navigator"]["default_server_timeout"] == milliseconds
    assert "collision_monitor" not in nodes


@pytest.mark.parametrize(("side", "sign"), [("right", 1), ("left", -1)])
def test_stock_nav2_gets_the_robots_size_and_slows_for_the_other_lane(start, tmp_path, side, sign):
    robots = {"amr1": {"capacity": 1, "size": {"length": 0.9, "width": 0.5}}}
    site = write_site(tmp_path, robots=robots, keep_to=side)
    nodes = start(site=str(site), maps=str(MAPS))[1]
    footprint = Polygon(yaml.safe_load(nodes["local_costmap/local_costmap"]["footprint"]))
    assert footprint.bounds == (-0.45, -0.25, 0.45, 0.25)
    monitor = nodes["collision_monitor"]
    assert {"Passing", "Creeping"} <= set(monitor["polygons"])
    zone = Polygon(yaml.safe_load(monitor["Passing.points"]))
    oncoming, wall = Point(1.2, sign * (0.25 + GAP)), Point(1.2, -sign * 0.85)
    assert (zone.contains(oncoming), zone.contains(wall)) == (True, False)


def test_nav2_starts_on_the_map_of_the_robots_floor(start):
    assert start(floor="1", initial_pose="ward_a")[0]["map"].endswith("/1.yaml")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"robot": "amr9"}, "unknown robot 'amr9'"),
        ({"floor": "7"}, "unknown floor '7'"),
        ({"maps": "/nowhere"}, "the map of floor G is missing"),
        ({"maps": "maps"}, "must be an absolute path"),
        ({"initial_pose": "1,2"}, "three numbers"),
        ({"initial_pose": "1,2,nan"}, "three numbers"),
        ({"initial_pose": "farmacy"}, "did you mean 'pharmacy'"),
        ({"initial_pose": "ward_a"}, "give floor:=1"),
        ({"nav2_params_file": "/nowhere.yaml"}, "cannot be read"),
        ({"nav2_params_file": str(CLINIC)}, "not a file of Nav2 parameters"),
    ],
)
def test_bad_argument_is_named(start, changes, cause):
    with pytest.raises(InputError, match=cause):
        start(**changes)
