"""The simulator, as a Nav2 client sees it."""

from action_msgs.msg import GoalStatus
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient
from support.sites import THREE_WARDS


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
