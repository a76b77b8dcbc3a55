"""Reads the generated files as Gazebo, the bridge and Nav2 would, and holds them to each other."""

import math
import posixpath
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml
from support.nav2 import CLINIC, flat_parameters, provide_nav2
from support.sites import CATEGORIES, HOSPITAL, three_wards_document, write_site

from amr_scheduler.errors import InputError
from amr_scheduler.formats.requests.request_file import load_requests
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.ros.bringup.nodes import request_file
from amr_scheduler.ros.bringup.packages import require_gazebo, require_packages
from amr_scheduler.ros.gazebo.staging import stage

COSTMAPS = "local_costmap/local_costmap", "global_costmap/global_costmap"


@pytest.fixture(autouse=True)
def nav2(monkeypatch, tmp_path):
    provide_nav2(monkeypatch, tmp_path / "nav2")


@pytest.fixture(params=["/", "/north/fleet"])
def staged(request, tmp_path):
    return stage(CLINIC, tmp_path / "out", request.param, robots=3)


def robots_of(staged):
    """Yield each robot's model, its Nav2's namespace and its Nav2's parameters."""
    models = ElementTree.parse(staged.world).findall("world/model/link/sensor/../..")
    assert len(models) == len(staged.site.robots)
    for model, arguments in zip(models, staged.nav2.values(), strict=True):
        assert arguments["use_namespace"] == arguments["use_sim_time"] == "True"
        yield model, f"/{arguments['namespace']}", flat_parameters(arguments["params_file"])


def drive_of(model):
    return model.find("plugin[@name='gz::sim::systems::DiffDrive']")


def test_bridge_joins_each_model_to_its_own_nav2(staged):
    entries = yaml.safe_load(staged.bridge.read_text())
    bridged = {
        e["gz_topic_name"]: (e["ros_topic_name"], e["ros_type_name"], e["direction"])
        for e in entries
    }
    assert len({e["ros_topic_name"] for e in entries}) == len(bridged) == len(entries)
    world = ElementTree.parse(staged.world).find("world").get("name")
    assert bridged[f"/world/{world}/clock"] == ("/clock", "rosgraph_msgs/msg/Clock", "GZ_TO_ROS")
    for model, namespace, nodes in robots_of(staged):
        drive = drive_of(model)
        # A costmap is a node in a namespace of its own.
        topics = {
            (node, key): posixpath.join(namespace, posixpath.dirname(node), value)
            for node, own in nodes.items()
            for key, value in own.items()
            if key.endswith("topic")
        }
        assert all(topic.startswith(f"{namespace}/") for topic in topics.values())
        scans = {
            at: topic
            for at, topic in topics.items()
            if at[1].replace(".", "_").endswith("scan_topic")
        }
        assert {node for node, _ in scans} == {"amcl", "collision_monitor", *COSTMAPS}
        (scan,) = set(scans.values())
        (odom,) = {topic for (_, key), topic in topics.items() if key == "odom_topic"}
        cmd_vel = topics["collision_monitor", "cmd_vel_out_topic"]
        assert [
            bridged[model.findtext(".//sensor/topic")],
            *(bridged[drive.findtext(key)] for key in ("odom_topic", "tf_topic", "topic")),
        ] == [
            (scan, "sensor_msgs/msg/LaserScan", "GZ_TO_ROS"),
            (odom, "nav_msgs/msg/Odometry", "GZ_TO_ROS"),
            (f"{namespace}/tf", "tf2_msgs/msg/TFMessage", "GZ_TO_ROS"),
            (cmd_vel, "geometry_msgs/msg/Twist", "ROS_TO_GZ"),
        ]
        assert not any(own.get("enable_stamped_cmd_vel") for own in nodes.values())


def test_every_frame_that_nav2_names_is_in_one_tree(staged):
    for model, namespace, nodes in robots_of(staged):
        joints = ElementTree.fromstring(staged.urdfs[namespace]).findall("joint")
        drive, amcl = drive_of(model), nodes["amcl"]
        parents = {j.find("child").get("link"): j.find("parent").get("link") for j in joints}
        parents[drive.findtext("child_frame_id")] = drive.findtext("frame_id")
        parents[amcl["odom_frame_id"]] = "map"
        assert len(parents) == len(joints) + 2
        named = {
            value
            for node, own in nodes.items()
            for key, value in own.items()
            if key.endswith(("_frame", "_frame_id")) and node != "loopback_simulator"
        }
        sensor = (model, model.find("link[sensor]"), model.find("link/sensor"))
        for frame in {"/".join(part.get("name") for part in sensor), *named}:
            while frame != "map":
                frame = parents[frame]
        height = sum(float(j.find("origin").get("xyz").split()[2]) for j in joints)
        assert model.findtext(".//sensor/pose").split() == ["0", "0", f"{height:g}", "0", "0", "0"]


def test_nav2_fits_the_robots_size_and_limits(staged):
    for model, _, nodes in robots_of(staged):
        reach = max(
            math.hypot(*map(float, (link.findtext("pose") or "0 0").split()[:2]))
            + math.hypot(*map(float, part.findtext("pose").split()[:2]))
            + float(part.findtext(".//radius"))
            for link in model.findall("link")
            for part in link.findall("collision")
        )
        for costmap in map(nodes.get, COSTMAPS):
            assert reach <= costmap["robot_radius"] < costmap["inflation_layer.inflation_radius"]
        smoother, drive = nodes["velocity_smoother"], drive_of(model)
        assert nodes["controller_server"]["FollowPath.desired_linear_vel"] == 1.0
        assert smoother["max_velocity"][0] == 1.0
        for key, kind in (("max_velocity", "velocity"), ("max_accel", "acceleration")):
            assert smoother[key][0] <= float(drive.findtext(f"max_linear_{kind}"))
            assert smoother[key][2] <= float(drive.findtext(f"max_angular_{kind}"))


def test_odometry_assumes_the_wheels_that_the_robot_has(staged):
    model, _, _ = next(robots_of(staged))
    drive, y = drive_of(model), {}
    for side in ("left", "right"):
        joint = model.find(f"joint[@name='{drive.findtext(f'{side}_joint')}']")
        wheel = model.find(f"link[@name='{joint.findtext('child')}']")
        _, y[side], z, *_ = map(float, wheel.findtext("pose").split())
        assert joint.findtext("axis/xyz") == "0 1 0"
        assert (
            z == float(wheel.findtext("collision//radius")) == float(drive.findtext("wheel_radius"))
        )
    assert y["left"] == -y["right"] == float(drive.findtext("wheel_separation")) / 2


def test_robot_starts_in_its_bay_on_the_depots_floor_and_amcl_knows(tmp_path):
    robots = {"a": {"capacity": 5, "namespace": "/x", "bay": {"x": 31, "y": 41, "yaw": 1}}}
    site = write_site(tmp_path, depot="ward_1", robots=robots | {"b": {"capacity": 7}})
    staged = stage(site, tmp_path / "out")
    for (model, namespace, nodes), (name, robot) in zip(
        robots_of(staged), staged.site.robots.items(), strict=True
    ):
        x, y, z, _, _, yaw = map(float, model.findtext("pose").split())
        given = [nodes["amcl"][f"initial_pose.{key}"] for key in ("x", "y", "yaw")]
        assert given == [robot.bay.x, robot.bay.y, robot.bay.yaw]
        floor = ElementTree.parse(staged.world).findtext("world/model[@name='floor_1']/pose")
        left, bottom, *_, turn = map(float, floor.split())
        on_map = Pose(x, y, yaw).moved(Pose(left, bottom, turn), Pose())
        assert given == pytest.approx([on_map.x, on_map.y, on_map.yaw], abs=1e-4)
        assert all(type(value) is float for value in given)
        assert nodes["amcl"]["set_initial_pose"]
        assert 4 < z < 4.05
        assert namespace == f"/{robot.namespace}" == f"/{name}"
        assert Path(staged.nav2[namespace]["map"]) == staged.site.maps["1"]
    assert [(r.capacity, r.bay.x == 31) for r in staged.site.robots.values()] == [
        (5, True),
        (7, False),
    ]
    assert all(path.is_file() for path in staged.site.maps.values())


@pytest.mark.skipif(
    not (shutil.which("gz") or shutil.which("ign")), reason="sdformat's tool is not installed"
)
def test_world_with_robots_is_valid_sdf(tmp_path):
    command = [shutil.which("ign") or "gz", "sdf", "-k", stage(CLINIC, tmp_path / "out").world]
    assert "Valid." in subprocess.run(command, capture_output=True, text=True, check=True).stdout


def test_nodes_share_one_clock(staged):
    nodes = staged.fleet(request_file("", CLINIC), "2027-03-01T09:00")
    assert all(node.parameters["use_sim_time"] for node in nodes)
    origins = {node.name: node.parameters.get("clock_origin", "")[:16] for node in nodes}
    assert {name for name, origin in origins.items() if origin == "2027-03-01T09:00"} == {
        "scheduler",
        "elevators",
        "feed",
    }


@pytest.mark.parametrize(("pace", "speed", "warnings"), [(2.2, 0.5, 0), (0.5, 1.0, 1)])
def test_speed_follows_the_sites_pace_as_far_as_it_can(tmp_path, pace, speed, warnings):
    site = write_site(tmp_path, travel={"pace": {"mean": pace}})
    staged = stage(site, tmp_path / "out", robots=1)
    ((_, _, nodes),) = robots_of(staged)
    assert nodes["controller_server"]["FollowPath.desired_linear_vel"] == speed
    assert len(staged.warnings) == warnings


def test_check_always_includes_a_ride(tmp_path):
    staged = stage(CLINIC, tmp_path / "out")
    for file in (request_file("", CLINIC), staged.write_trial()):
        requests = load_requests(file, staged.site).requests
        assert "1" in {staged.site.places[request.destination].floor for request in requests}


def test_only_the_shipped_sites_have_requests_of_their_own(tmp_path):
    assert request_file("", HOSPITAL).name == "requests.csv"
    assert request_file("none", HOSPITAL) is request_file("", write_site(tmp_path)) is None


def test_users_folder_is_not_overwritten(tmp_path):
    site = write_site(tmp_path)
    with pytest.raises(InputError, match="would be overwritten"):
        stage(site, tmp_path)
    assert yaml.safe_load(site.read_text()) == three_wards_document()
    stage(CLINIC, tmp_path / "out")
    copy = stage(CLINIC, tmp_path / "out").site_file
    with pytest.raises(InputError, match="would be overwritten"):
        stage(copy, tmp_path / "out")


@pytest.mark.parametrize(
    ("robots", "cause"),
    [({}, "1 to 30 robots, not 0"), ({"amr-1": {"capacity": 1}}, "not a ROS name")],
)
def test_fleet_that_cannot_run_is_refused(tmp_path, robots, cause):
    with pytest.raises(InputError, match=cause):
        stage(write_site(tmp_path, robots=robots), tmp_path / "out")


def test_missing_gazebo_or_display_is_named(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)
    with pytest.raises(InputError, match="ros_gz_sim"):
        require_gazebo([], headless=True)
    (tmp_path / "gz").write_text("#!/bin/sh\necho 8.10.0\n")
    (tmp_path / "gz").chmod(0o755)
    require_gazebo([], headless=True)
    with pytest.raises(InputError, match="no display for Gazebo's window; give headless:=true"):
        require_gazebo([], headless=False)


def test_missing_packages_are_named_with_how_to_install_them(monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    with pytest.raises(InputError, match="`sudo apt install ros-jazzy-no-such ros-jazzy-other`"):
        require_packages(["no_such", "amr_scheduler", "other"])


def test_each_robot_starts_at_its_home_and_drives_at_its_speed(tmp_path):
    bay = {"x": 1.5, "y": 1.5}
    robots = {
        "up": {"capacity": 1, "home": "ward_1", "speed": 0.5, "carries": ["waste"]},
        "next_door": {"capacity": 1, "home": "emergency"},
        "down": {"capacity": 1, "bay": bay},
        "above": {"capacity": 1, "bay": bay, "home": "loft"},
    }
    places = three_wards_document()["places"] | {"loft": {"floor": "2", "x": 0, "y": 0}}
    file = write_site(tmp_path, categories=CATEGORIES, robots=robots, places=places)
    staged = stage(file, tmp_path / "out", people=3)
    site, speeds = staged.site, {}
    assert staged.warnings == []
    for model, namespace, nodes in robots_of(staged):
        name = namespace.strip("/")
        home, bay = site.home(name), site.robots[name].bay
        assert 1 < bay.distance_to(site.goal(home)) < 4
        assert staged.nav2[namespace]["map"] == str(site.maps[home.floor])
        assert (nodes["amcl"]["initial_pose.x"], nodes["amcl"]["initial_pose.y"]) == (bay.x, bay.y)
        height = float(model.findtext("pose").split()[2])
        assert height == pytest.approx(site.elevations[home.floor], abs=0.05)
        speeds[name] = nodes["controller_server"]["FollowPath.desired_linear_vel"]
    assert speeds["up"] == pytest.approx(speeds["down"] / 2)
    (trial,) = load_requests(staged.write_trial(), site).requests
    assert (trial.origin, trial.category) == ("ward_1", "waste")


def test_robot_that_is_faster_than_gazebos_is_named(tmp_path):
    robots = {"slow": {"capacity": 1}, "quick": {"capacity": 1, "speed": 2}}
    (warning,) = stage(write_site(tmp_path, robots=robots), tmp_path / "out").warnings
    assert "gives quick a pace of 0.55 s a metre" in warning
