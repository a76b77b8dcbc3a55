"""The executor's Nav2 client over DDS, against servers that only record what they are sent."""

from pathlib import Path

import numpy as np
import pytest
from nav2_msgs.action import DockRobot, NavigateThroughPoses, NavigateToPose, UndockRobot
from nav2_msgs.srv import LoadMap
from nav_msgs.msg import OccupancyGrid
from rclpy.action import ActionServer
from support.ros import LATCHED

from amr_scheduler.execution.driving.lane import Lane
from amr_scheduler.execution.settings import Settings
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Side
from amr_scheduler.ros.executor.nav2_client import Nav2Client
from amr_scheduler.ros.messages.geometry import from_pose, on_map

START, GOAL = Pose(1, 2), Pose(19, 2)
LANE = Lane([START, GOAL], Side.RIGHT, 0.3)


def serve(graph, action, name):
    handles = []
    ActionServer(graph.node, action, name, lambda _: None, handle_accepted_callback=handles.append)
    return handles


def client(graph):
    nav2 = Nav2Client(graph.node, "", {}, Settings(), lambda: None, by_topic=False)
    graph.wait_until(lambda: nav2.poll() or nav2.why_not_ready() == "waiting for amcl_pose")
    return nav2


def end(handle, how):
    handle.execute(lambda _: how(handle) or NavigateThroughPoses.Result())


def test_passed_via_poses_are_taken_back_and_only_the_last_goals_result_counts(graph):
    handles = serve(graph, NavigateThroughPoses, "navigate_through_poses")
    serve(graph, NavigateToPose, "navigate_to_pose")
    nav2 = client(graph)
    reply = nav2.go_to(GOAL, LANE)
    (first,) = graph.wait_until(lambda: handles[:])
    feedback = NavigateThroughPoses.Feedback(current_pose=on_map(Pose(4, 1.35)))
    graph.wait_until(lambda: first.publish_feedback(feedback) or len(handles) == 2)
    before, after = ([from_pose(p.pose) for p in handle.request.poses] for handle in handles)
    assert before[0].x < 4 < after[0].x
    assert before[-1] == after[-1] == GOAL
    # As Nav2 ends a goal from which another has taken over.
    end(first, type(first).abort)
    graph.wait_until(lambda: not first.is_active)
    end(handles[1], type(first).succeed)
    graph.wait_until(lambda: reply.is_settled)
    assert reply.success


def test_lane_is_fitted_to_nav2s_map(graph):
    handles = serve(graph, NavigateThroughPoses, "navigate_through_poses")
    serve(graph, NavigateToPose, "navigate_to_pose")
    cells, grid = np.zeros((40, 200), np.int8), OccupancyGrid()
    cells[:12] = 100
    grid.info.resolution, grid.info.height, grid.info.width = 0.1, 40, 200
    grid.data = cells.ravel().tolist()
    graph.node.create_publisher(OccupancyGrid, "map", LATCHED).publish(grid)
    nav2 = client(graph)

    def y_of_lane():
        count = len(handles)
        nav2.go_to(GOAL, LANE)
        return graph.wait_until(lambda: handles[count:])[0].request.poses[0].pose.position.y

    graph.wait_until(lambda: y_of_lane() > 1.4)
    assert y_of_lane() == pytest.approx(1.2 + 0.5, abs=0.1)


def test_navigator_without_via_poses_gets_the_goal_alone(graph):
    handles = serve(graph, NavigateToPose, "navigate_to_pose")
    client(graph).go_to(GOAL, LANE)
    (handle,) = graph.wait_until(lambda: handles[:])
    assert from_pose(handle.request.pose.pose) == GOAL


@pytest.mark.parametrize(
    ("there", "loads"), [("Étage 1.yaml", True), ("%C3%89tage 1.yaml", True), ("G.yaml", False)]
)
def test_map_on_another_computer_loads_under_its_plain_or_its_older_name(graph, there, loads):
    def load(call, answer):
        is_there = call.map_url == f"/elsewhere/{there}"
        answer.result = answer.RESULT_SUCCESS if is_there else answer.RESULT_INVALID_MAP_METADATA
        return answer

    graph.node.create_service(LoadMap, "map_server/load_map", load)
    maps = {"Étage 1": Path("/elsewhere/Étage 1.yaml")}
    nav2 = Nav2Client(graph.node, "", maps, Settings(), lambda: None, by_topic=False)
    graph.wait_until(graph.node.create_client(LoadMap, "map_server/load_map").service_is_ready)
    reply = nav2.load_map("Étage 1")
    graph.wait_until(lambda: reply.is_settled)
    assert reply.success == loads


@pytest.mark.parametrize(
    ("action", "ending", "result", "reason"),
    [
        (DockRobot, "succeed", {}, ""),
        (DockRobot, "abort", {}, "(error 0)"),
        (DockRobot, "abort", {"success": False, "error_code": 904}, "not detected, error 904"),
        (UndockRobot, "abort", {"success": False, "error_code": 905}, "steered"),
        # As Nav2 answers for a robot that is in no dock.
        (UndockRobot, "abort", {}, ""),
    ],
)
def test_docking_ends_as_the_docking_server_says(graph, action, ending, result, reason):
    serve(graph, NavigateToPose, "navigate_to_pose")
    nav2 = client(graph)
    assert not nav2.can_dock
    assert nav2.dock("d1").rejected
    served = {DockRobot: "dock_robot", UndockRobot: "undock_robot"}
    handles = {kind: serve(graph, kind, name) for kind, name in served.items()}[action]
    graph.wait_until(lambda: nav2.can_dock)
    reply = nav2.dock("d1") if action is DockRobot else nav2.undock()
    (handle,) = graph.wait_until(lambda: handles[:])
    assert getattr(handle.request, "dock_id", "d1") == "d1"
    handle.execute(lambda _: getattr(handle, ending)() or action.Result(**result))
    graph.wait_until(lambda: reply.is_settled)
    assert reply.success == (not reason)
    assert reason in reply.reason
