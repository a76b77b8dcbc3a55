"""The simulator, as the clients of Nav2 and of the building see it."""

import rmf_door_msgs.msg as rmf
from action_msgs.msg import GoalStatus
from amr_scheduler.srv import SimulateFault
from nav2_msgs.action import DockRobot, NavigateToPose, UndockRobot
from rclpy.action import ActionClient
from std_msgs.msg import Bool
from support.link import LINK, link_document
from support.ros import LATCHED
from support.sites import THREE_WARDS, write_site

from amr_scheduler.execution.ports import DoorMode, DoorRequest
from amr_scheduler.ros.messages.doors import from_door_state, from_heartbeat, to_door_request


def test_goals_end_as_in_nav2(graph):
    graph.start("simulator", site=str(THREE_WARDS), speed=20)
    client = ActionClient(graph.node, NavigateToPose, "amr1/navigate_to_pose")
    graph.wait_until(client.server_is_ready)

    def answer(future):
        graph.wait_until(future.done)
        return future.result()

    def go(x, frame="map"):
        goal = NavigateToPose.Goal()
        goal.pose.header.frame_id, goal.pose.pose.position.x = frame, x
        return answer(client.send_goal_async(goal))

    def ending(handle):
        ended = answer(handle.get_result_async())
        return ended.status, ended.result.error_code

    preempted = go(-5000.0)
    result = preempted.get_result_async()
    cancelled = go(-6000.0)
    assert (answer(result).status, answer(result).result.error_code) == (
        GoalStatus.STATUS_ABORTED,
        0,
    )
    result = cancelled.get_result_async()
    cancelled.cancel_goal_async()
    assert answer(result).status == GoalStatus.STATUS_CANCELED
    assert ending(go(5.0, frame="odom")) == (GoalStatus.STATUS_ABORTED, 0)
    assert ending(go(30.0)) == (GoalStatus.STATUS_ABORTED, 208)  # Behind the elevator's doors.
    assert ending(go(5.0)) == (GoalStatus.STATUS_SUCCEEDED, 0)


def test_docking_ends_with_nav2s_codes(graph, tmp_path):
    chargers = {
        "near": {"place": "laboratory", "dock": "d1", "x": 21, "y": -7.9},
        "far": {"place": "ward", "dock": "d2"},
    }
    robots = {"amr1": {"capacity": 5, "home": "laboratory", "bay": {"x": 21, "y": -7}}}
    site = write_site(tmp_path, **link_document(chargers=chargers, robots=robots))
    graph.start("simulator", site=str(site), speed=40)
    docking = ActionClient(graph.node, DockRobot, "amr1/dock_robot")
    undocking = ActionClient(graph.node, UndockRobot, "amr1/undock_robot")
    graph.wait_until(lambda: docking.server_is_ready() and undocking.server_is_ready())

    def answer(future):
        graph.wait_until(future.done)
        return future.result()

    def ending(client, goal):
        ended = answer(answer(client.send_goal_async(goal)).get_result_async())
        assert ended.result.success == (ended.status == GoalStatus.STATUS_SUCCEEDED)
        return ended.result.error_code

    replaced = answer(docking.send_goal_async(DockRobot.Goal(dock_id="d2"))).get_result_async()
    docks = ("nowhere", "d2", "d1")
    assert [ending(docking, DockRobot.Goal(dock_id=dock)) for dock in docks] == [901, 904, 0]
    assert answer(replaced).status == GoalStatus.STATUS_ABORTED
    assert ending(undocking, UndockRobot.Goal()) == 0


def test_supervised_door_stays_open_for_its_last_session_and_the_alarm_is_quiet(graph):
    graph.start("simulator", site=str(LINK), speed=20, door_supervisor=True)
    states = graph.collect(rmf.DoorState, "door_states")
    beats = graph.collect(rmf.SupervisorHeartbeat, "door_supervisor_heartbeat")
    alarms = graph.collect(Bool, "fire_alarm_trigger", LATCHED)
    requests = graph.node.create_publisher(rmf.DoorRequest, "adapter_door_requests", 10)

    def ask(session, opens, left, mode):
        message = to_door_request(DoorRequest("ward_door", session, opens), 1.0)
        told = {"ward_door": left}
        graph.wait_until(
            lambda: requests.publish(message) or (beats and from_heartbeat(beats[-1]) == told)
        )
        states.clear()
        graph.wait_until(lambda: [*map(from_door_state, states[-3:])] == [mode] * 3)

    ask("a", True, {"a"}, DoorMode.OPEN)
    ask("b", True, {"a", "b"}, DoorMode.OPEN)
    ask("a", False, {"b"}, DoorMode.OPEN)
    ask("b", False, set(), DoorMode.CLOSED)
    assert not alarms
    assert graph.call(SimulateFault, "simulate_fault", fault="fire_alarm", seconds=10.0).success
    graph.wait_until(lambda: [alarm.data for alarm in alarms] == [True, False])
