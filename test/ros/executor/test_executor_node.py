"""Real executors, the scheduler and a misbehaving simulator, over DDS."""

import pytest
from amr_scheduler.msg import DeliveryRequest, DeliveryStatus, RobotStatus
from amr_scheduler.srv import ConfirmHandOver, SubmitDelivery
from diagnostic_msgs.msg import KeyValue
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from rmf_lift_msgs.msg import LiftRequest, LiftState
from support.commands import json_of
from support.hospital import Hospital
from support.ros import LATCHED
from support.sites import CATEGORIES, ONE_ROBOT, write_site

from amr_scheduler.ros.messages.extra import value_of


def test_e3_n6_three_robots_share_a_supervised_elevator_and_each_drives_its_own_nav2(
    graph, tmp_path
):
    robots = {name: {"capacity": 100} for name in ("amr1", "amr2", "amr3")}
    robots["amr3"]["namespace"] = "wing_b/amr1"
    requests = graph.collect(LiftRequest, "adapter_lift_requests")
    direct = graph.collect(LiftRequest, "lift_requests")
    poses = {
        name: graph.collect(PoseWithCovarianceStamped, f"{namespace}/initialpose")
        for name, namespace in (("amr1", "amr1"), ("amr2", "amr2"), ("amr3", "wing_b/amr1"))
    }
    hospital = Hospital(
        graph,
        tmp_path,
        {"lift_supervisor": True},
        {"lift_request_topic": "adapter_lift_requests"},
        robots=robots,
        priorities={"routine": {"turnaround": 300}},
    )
    for name, destination in (("a", "ward_1"), ("b", "ward_2"), ("c", "emergency")):
        hospital.order(name, destination)
    ended = hospital.endings(3)
    assert {status.state for status in ended.values()} == {DeliveryStatus.DELIVERED}
    assert len({status.robot for status in ended.values()}) == 3
    # Only the two that changed floors were given a pose, each on its own topic.
    assert {name for name in poses if poses[name]} == {ended["a"].robot, ended["b"].robot}
    graph.wait_until(lambda: all(r.state == r.IDLE for r in hospital.reports[-6:]))
    graph.wait_until(lambda: not hospital.elevator[-1].session_id)
    assert not direct
    fleet = graph.namespace.strip("/")
    assert {r.session_id for r in requests} == {f"{fleet}/{ended[name].robot}" for name in "ab"}
    holds = [r for r in requests if r.request_type == r.REQUEST_AGV_MODE]
    assert {r.door_state for r in holds} == {LiftRequest.DOOR_OPEN}


def test_n1_n3_n5_robot_outlives_a_broken_map_a_restart_and_a_closed_ward(graph, tmp_path):
    hospital = Hospital(graph, tmp_path, robots=ONE_ROBOT)
    assert "did you mean 'amr1'" in hospital.cause("restart", "amr", 5).reason
    assert hospital.cause("broken_map", "amr1", 420).success
    assert hospital.cause("unreachable", "ward_2", 1e5).success
    hospital.order("a")
    stuck = hospital.wait_for(lambda r: r.state == r.FAULT)
    assert "loading the map of floor 1 failed" in stuck.detail
    assert stuck.elevator_phase == RobotStatus.INSIDE
    assert hospital.elevator[-1].session_id.endswith("/amr1")

    hospital.wait_for(lambda r: r.floor == "1" and r.elevator_phase == r.NONE)
    assert hospital.cause("restart", "amr1", 30).success
    hospital.wait_for(lambda r: r.state == r.NOT_READY)
    hospital.order("b", "ward_2")
    ended = hospital.endings(2)
    assert (ended["a"].state, ended["b"].state) == (DeliveryStatus.DELIVERED, DeliveryStatus.FAILED)
    assert (
        ended["b"].reason == "amr1 could not reach ward_2: Nav2 gave up (no valid path, error 208)"
    )


def test_robot_boards_no_elevator_whose_state_is_old_but_one_whose_motion_is_unknown(
    graph, tmp_path
):
    hospital = Hospital(graph, tmp_path, robots=ONE_ROBOT)
    graph.wait_until(lambda: hospital.elevator)
    assert hospital.cause("frozen", "east", 900).success
    thaws = hospital.elevator[-1].lift_time.sec + 880
    hospital.order("a")
    assert hospital.wait_for(lambda r: r.elevator_phase == r.INSIDE).header.stamp.sec > thaws
    assert hospital.cause("motion_unknown", "east", 1e5).success
    assert hospital.endings(1)["a"].state == DeliveryStatus.DELIVERED
    assert hospital.elevator[-1].motion_state == LiftState.MOTION_UNKNOWN


def test_robot_is_driven_by_topic_and_its_hand_over_confirmed_by_service(graph, tmp_path):
    goals = graph.collect(PoseStamped, "amr1/goal_pose")
    executor = {"navigation": "topic", "confirm_at_ward": True, "confirm_timeout": 1e4}
    hospital = Hospital(graph, tmp_path, executor=executor, robots=ONE_ROBOT)

    def confirm(name):
        return graph.call(ConfirmHandOver, "amr1/confirm_hand_over", id=name)

    assert confirm("").reason == "amr1 is not waiting for anything to be confirmed"
    hospital.order("a")
    waiting = hospital.wait_for(lambda r: "confirm" in r.detail)
    position = waiting.pose.position
    assert (waiting.floor, position.x, position.y) == ("1", 30, 40)
    assert not confirm("b").success
    answer = json_of("confirm", "amr1", "a", "--namespace", graph.namespace, "--timeout", 60)
    assert answer == {"success": True, "robot": "amr1", "id": "a", "reason": ""}
    assert hospital.endings(1)["a"].state == DeliveryStatus.DELIVERED
    assert {goal.header.frame_id for goal in goals} == {"map"}


@pytest.mark.parametrize("qos", [LATCHED, 10], ids=["latched", "volatile"])
def test_n4_robot_is_not_ready_until_nav2_listens_and_has_a_pose(graph, tmp_path, qos):
    reports = graph.collect(RobotStatus, "robot_status")
    site = str(write_site(tmp_path))
    graph.start("executor", site=site, robot="amr1", navigation="topic", status_period=0.1)
    graph.wait_until(lambda: reports)
    assert (reports[0].state, reports[0].detail) == (
        RobotStatus.NOT_READY,
        "nothing subscribes to goal_pose",
    )
    graph.collect(PoseStamped, "amr1/goal_pose")
    graph.wait_until(lambda: reports[-1].detail == "waiting for amcl_pose")
    poses = graph.node.create_publisher(PoseWithCovarianceStamped, "amr1/amcl_pose", qos)
    graph.node.create_timer(0.1, lambda: poses.publish(PoseWithCovarianceStamped()))
    graph.wait_until(lambda: reports[-1].state == RobotStatus.IDLE)


def test_n6_executor_of_a_site_with_two_robots_in_one_namespace_stops_at_start(graph, tmp_path):
    robots = {"amr1": {"capacity": 5}, "amr2": {"capacity": 5, "namespace": "amr1"}}
    node = graph.start("executor", site=str(write_site(tmp_path, robots=robots)), robot="amr2")
    assert node.process.wait(60) == 2
    assert "robots.amr2.namespace: 'amr1' is also that of amr1" in node.log.read_text()


def test_missing_map_is_named_at_start_and_stops_nothing(graph, tmp_path):
    site = write_site(tmp_path)
    json_of("world", "--site", site, "--out", tmp_path)
    (tmp_path / "maps" / "2.yaml").unlink()
    reports = graph.collect(RobotStatus, "robot_status")
    executor = graph.start("executor", site=str(site), robot="amr1")
    graph.wait_until(lambda: reports)
    (line,) = (line for line in executor.log.read_text().splitlines() if "the map of" in line)
    assert f"floor 2 is missing: there is no file {tmp_path / 'maps' / '2.yaml'}" in line


def test_robot_starts_at_its_home_and_picks_up_elsewhere(graph, tmp_path):
    robots = {"amr1": {"capacity": 10, "home": "ward_2", "carries": ["waste"]}}
    hospital = Hospital(graph, tmp_path, categories=CATEGORIES, robots=robots)
    idle = hospital.reports[-1]
    assert (idle.floor, idle.pose.position.x) == ("2", pytest.approx(60))
    assert "pickups" in value_of(idle.extra, "abilities").split(",")
    for name, slots in (("bad", "many"), ("good", "2")):
        extra = [KeyValue(key="category", value="waste"), KeyValue(key="slots", value=slots)]
        request = DeliveryRequest(id=name, origin="ward_1", destination="emergency", extra=extra)
        graph.call(SubmitDelivery, "submit_delivery", request=request)
    assert hospital.wait_for(lambda r: r.on_board).floor == "1"
    ends = {("bad", DeliveryStatus.REJECTED), ("good", DeliveryStatus.DELIVERED)}
    graph.wait_until(lambda: ends <= {(s.id, s.state) for s in hospital.statuses})
