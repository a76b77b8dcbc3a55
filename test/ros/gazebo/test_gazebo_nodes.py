"""Our nodes for Gazebo, over DDS. The test plays the bridge."""

import math
from itertools import count

import pytest
import yaml
from amr_scheduler.msg import DeliveryRequest, DeliveryStatus
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import LaserScan
from support.nav2 import CLINIC, provide_nav2
from support.sites import ROOT, write_site

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.ros.gazebo.staging import stage
from amr_scheduler.ros.messages.geometry import to_pose, to_time

STRAIGHT = {"x": 30, "y": 0, "yaw": 0, "floors": ["G", "1", "2"]}
"""Its door faces the same way on all floors, so their maps lie in the world as they are."""


def keep_publishing(graph, topic, make):
    publisher = graph.node.create_publisher(type(make()), topic, 10)
    graph.node.create_timer(0.05, lambda: publisher.publish(make()))
    return publisher


def true_pose(pose, z):
    message = Odometry()
    message.pose.pose = to_pose(pose)
    message.pose.pose.position.z = z
    return message


def ending(graph, node):
    graph.wait_until(lambda: node.process.poll() is not None)
    return node.process.returncode, node.log.read_text()


def test_our_nodes_listen_where_the_bridge_and_nav2_speak(graph, tmp_path, monkeypatch):
    provide_nav2(monkeypatch, tmp_path / "nav2")
    staged = stage(CLINIC, tmp_path / "out", graph.namespace, robots=1)
    _, *specs = staged.fleet(None)
    *_, wait = (graph.start(s.executable, s.name, **s.parameters) for s in (*specs, staged.wait()))
    bridged = {
        entry["ros_type_name"].rpartition("/")[2]: entry["ros_topic_name"]
        for entry in yaml.safe_load(staged.bridge.read_text())
    }
    (nav2,) = (f"/{arguments['namespace']}" for arguments in staged.nav2.values())
    expected = {
        bridged["Clock"]: {"elevators", "executor_amr1", "wait_for_gazebo"},
        bridged["Odometry"]: {"elevators"},
        bridged["JointState"]: {"elevators"},
        bridged["LaserScan"]: {"wait_for_gazebo"},
        f"{nav2}/amcl_pose": {"executor_amr1"},
        f"{nav2}/navigate_to_pose/_action/feedback": {"executor_amr1"},
    }
    listeners = graph.node.get_subscriptions_info_by_topic
    graph.wait_until(lambda: {t: {s.node_name for s in listeners(t)} for t in expected} == expected)
    keep_publishing(graph, bridged["Clock"], lambda: Clock(clock=to_time(1.0)))
    keep_publishing(graph, bridged["LaserScan"], lambda: LaserScan(range_min=0.3, ranges=[2.0]))
    assert ending(graph, wait)[0] == 0


def test_wait_gives_up_on_a_blind_lidar_and_says_so(graph):
    keep_publishing(graph, "/clock", Clock)
    keep_publishing(graph, "amr1/scan", lambda: LaserScan(range_min=0.3, ranges=[-math.inf]))
    for timeout in (1, 5, 25):  # On a busy computer it can give up before it has heard anything.
        node = graph.start("gazebo_wait", site=str(CLINIC), robots=1, timeout=timeout)
        status, log = ending(graph, node)
        assert status == 1
        if "giving up: amr1 has a lidar that sees nothing" in log:
            return
    pytest.fail(log)


def test_wait_names_the_renderer_if_gazebo_runs_on_without_scans(graph):
    seconds = count(1)
    keep_publishing(graph, "/clock", lambda: Clock(clock=to_time(next(seconds))))
    status, log = ending(graph, graph.start("gazebo_wait", site=str(CLINIC)))
    assert status == 1
    assert "giving up: amr1 has sent no scan. Lidars need a renderer" in log


def test_check_passes_only_a_delivery_that_gazebo_confirms(graph, tmp_path):
    # Each node checks one request. Both robots claim ward_1, but amr2 is a floor below it.
    claims = {
        "true": ("amr1", DeliveryStatus.DELIVERED, 0, "check passed"),
        "false": ("amr2", DeliveryStatus.DELIVERED, 1, "shows it at 30.0, 40.0 on floor G"),
        "failed": ("amr1", DeliveryStatus.FAILED, 1, "failed is FAILED"),
        "late": ("amr1", DeliveryStatus.PLANNED, 1, "time is up: late is"),
    }
    nodes, site = {}, write_site(tmp_path, elevators={"east": STRAIGHT})
    for name in claims:
        (file := tmp_path / f"{name}.csv").write_text(f"id,destination\n{name},ward_1\n")
        given = {"site": str(site), "requests": str(file)}
        timeout = 0.5 if name == "late" else 90
        nodes[name] = graph.start("gazebo_check", f"check_{name}", timeout=timeout, **given)
    ending(graph, nodes["late"])
    poses = [
        keep_publishing(graph, f"{robot}/true_pose", lambda z=z: true_pose(Pose(30, 40), z))
        for robot, z in (("amr1", 4.0), ("amr2", 0.0))
    ]
    echoes = graph.collect(Odometry, "amr2/true_pose")
    graph.wait_until(lambda: [p.get_subscription_count() for p in poses] == [3, 4])
    echoes.clear()
    graph.wait_until(lambda: len(echoes) > 15)
    for name, (robot, state, status, words) in claims.items():
        request = DeliveryRequest(destination="ward_1")
        claim = DeliveryStatus(id=name, robot=robot, state=state, request=request)
        keep_publishing(graph, "delivery_status", lambda claim=claim: claim)
        returned, log = ending(graph, nodes[name])
        assert returned == status
        assert words in log


def test_check_fails_when_robots_touch(graph, tmp_path):
    (file := tmp_path / "requests.csv").write_text("id,destination\na,ward_1\n")
    site = write_site(tmp_path, elevators={"east": STRAIGHT})
    node = graph.start("gazebo_check", site=str(site), requests=str(file))
    for robot, x in (("amr1", 10.0), ("amr2", 10.4)):
        keep_publishing(graph, f"{robot}/true_pose", lambda x=x: true_pose(Pose(x, 0), 0.0))
    status, log = ending(graph, node)
    assert status == 1
    assert "have touched at 10." in log


def test_check_fails_when_two_robots_are_in_one_zone(graph):
    site, requests = (str(ROOT / "config" / name) for name in ("link.yaml", "link_requests.csv"))
    node = graph.start("gazebo_check", site=site, requests=requests)
    for robot, x in (("amr1", 9.0), ("amr2", 14.0)):
        keep_publishing(graph, f"{robot}/true_pose", lambda x=x: true_pose(Pose(x, 0), 0.0))
    status, log = ending(graph, node)
    assert status == 1
    assert "are both in zone link" in log
