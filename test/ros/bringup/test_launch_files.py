"""Runs the installed launch files."""

import subprocess
from pathlib import Path

import pytest

# Not `launch`, for which the folder of launch files would pass.
pytest.importorskip("launch_ros", reason="launch_ros is not installed; source a full ROS 2")
pytest.importorskip("launch_pytest", reason="launch_pytest is not installed")

import launch_pytest
from ament_index_python.packages import get_package_share_path, get_packages_with_prefixes
from amr_scheduler.msg import DeliveryRequest, DeliveryStatus, RobotStatus
from amr_scheduler.srv import SubmitDelivery
from launch import LaunchDescription
from launch.actions import GroupAction, IncludeLaunchDescription
from rcl_interfaces.srv import GetParameters
from rclpy.parameter import parameter_value_to_python
from support.nav2 import CLINIC
from support.sites import THREE_WARDS, write_site
from support.vehicles import tug

from amr_scheduler.ros.bringup.processes import own_domain


@pytest.fixture(autouse=True)
def ros_home(tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_HOME", str(tmp_path / "home"))
    return tmp_path / "home"


def journals_in(home):
    return [path.name for path in home.glob("amr_scheduler/*/*.db")]


def including(graph, **files):
    def include(name, arguments):
        path = get_package_share_path("amr_scheduler") / "launch" / f"{name}.launch.py"
        given = {"site": str(THREE_WARDS), "namespace": graph.namespace} | arguments
        return GroupAction([IncludeLaunchDescription(str(path), launch_arguments=given.items())])

    actions = [include(name, arguments) for name, arguments in files.items()]
    return LaunchDescription([*actions, launch_pytest.actions.ReadyToTest()])


@launch_pytest.fixture
def scheduler(graph, ros_home):
    return including(graph, scheduler={})


@launch_pytest.fixture
def forgetful(graph, ros_home):
    return including(graph, scheduler={"journal": "none"})


@launch_pytest.fixture
def executor(graph, ros_home):
    return including(graph, executor={"robot": "amr2", "floor": "1"})


@launch_pytest.fixture
def vehicles(graph, tmp_path, ros_home, no_broker):
    site = write_site(tmp_path, robots={"tug": tug(), "amr2": {"capacity": 1}})
    return including(graph, vda5050={"site": str(site), "mqtt_url": no_broker})


@launch_pytest.fixture
def behind_a_proxy(graph, tmp_path, ros_home):
    (users := tmp_path / "users.yaml").touch()
    given = {"users_file": str(users), "user_header": "X-User", "port": "0"}
    given["trusted_proxies"] = "127.0.0.1, ::1"
    (day := tmp_path / "day.csv").write_text("id,destination,ready\na,ward_1,2027-03-01 08:00\n")
    given |= {"history": f"{day},{day}", "learn_demand": "false"}
    return including(graph, scheduler={"dashboard": "true", **given})


@launch_pytest.fixture
def simulation(graph, tmp_path, ros_home):
    requests = tmp_path / "requests.csv"
    requests.write_text("id,destination,ready\na,ward_1,\nb,ward_2,07:35\n")
    return including(graph, simulation={"speed": "100", "requests": str(requests)})


@pytest.mark.launch(fixture=scheduler)
def test_scheduler_takes_a_request(graph, ros_home):
    request = DeliveryRequest(destination="ward_1")
    assert graph.call(SubmitDelivery, "submit_delivery", request=request).success
    assert journals_in(ros_home) == ["scheduler.db"]


@pytest.mark.launch(fixture=forgetful)
def test_scheduler_keeps_no_journal_if_it_is_told_so(graph, ros_home):
    request = DeliveryRequest(destination="ward_1")
    assert graph.call(SubmitDelivery, "submit_delivery", request=request).success
    assert journals_in(ros_home) == []
    assert not Path("none").exists()


@pytest.mark.launch(fixture=executor)
def test_executor_without_nav2_reports_that_it_is_not_ready(graph, ros_home):
    statuses = graph.collect(RobotStatus, "robot_status")
    status = graph.wait_until(lambda: statuses)[0]
    assert (status.name, status.floor, status.state) == ("amr2", "1", RobotStatus.NOT_READY)
    assert journals_in(ros_home) == ["executor_amr2.db"]


@pytest.mark.launch(fixture=vehicles)
def test_vehicle_without_its_broker_reports_that(graph, ros_home, no_broker):
    statuses = graph.collect(RobotStatus, "robot_status")
    graph.wait_until(lambda: any(f"{no_broker} cannot be reached" in s.detail for s in statuses))
    assert {status.name for status in statuses} == {"tug"}
    assert journals_in(ros_home) == ["executor_vda5050.db"]


@pytest.mark.launch(fixture=behind_a_proxy)
def test_dashboard_and_scheduler_get_their_arguments(graph, tmp_path):
    def given(node, *names):
        values = graph.call(GetParameters, f"{node}/get_parameters", names=names).values
        return list(map(parameter_value_to_python, values))

    proxy = given("dashboard", "user_header", "trusted_proxies", "port")
    assert proxy == ["X-User", ["127.0.0.1", "::1"], 0]
    assert given("scheduler", "history", "learn_demand") == [[str(tmp_path / "day.csv")] * 2, False]


@pytest.mark.launch(fixture=simulation)
def test_simulated_hospital_delivers_its_feed(graph, ros_home):
    statuses = graph.collect(DeliveryStatus, "delivery_status")
    graph.wait_until(lambda: {s.id for s in statuses if s.state == s.DELIVERED} == {"a", "b"})
    graph.wait_until(
        lambda: ("dashboard", graph.namespace) in graph.node.get_node_names_and_namespaces()
    )
    assert journals_in(ros_home) == []


def ros2_launch(*arguments):
    with own_domain():
        command = ["ros2", "launch", "amr_scheduler", *arguments]
        ended = subprocess.run(command, capture_output=True, text=True, timeout=120)
    return ended.returncode, ended.stdout + ended.stderr


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["scheduler.launch.py", "site:=/nowhere.yaml"], "/nowhere.yaml: cannot be read"),
        (["executor.launch.py", "robot:=amr1", "params_file:=/nowhere"], "no file /nowhere"),
    ],
)
def test_launch_that_cannot_work_fails_with_the_cause(arguments, cause):
    status, output = ros2_launch(*arguments)
    assert status == 1
    assert cause in output


@pytest.mark.parametrize(
    ("file", "package"),
    [("gazebo", "ros_gz_bridge"), ("robot", "nav2_bringup"), ("rviz", "rviz2")],
)
def test_missing_package_is_named(file, package):
    if package in get_packages_with_prefixes():
        pytest.skip(f"{package} is installed")
    status, output = ros2_launch(f"{file}.launch.py", f"site:={CLINIC}", "robot:=amr1")
    assert status == 1
    assert f"-{package.replace('_', '-')}" in output.partition("sudo apt install")[2]
