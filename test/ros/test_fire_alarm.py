import pytest
from rclpy.qos import qos_profile_sensor_data
from std_msgs.msg import Bool
from support.ros import LATCHED

from amr_scheduler.ros.fire_alarm import FireAlarm


@pytest.mark.parametrize(
    "qos", [LATCHED, 10, qos_profile_sensor_data], ids=["latched", "volatile", "best effort"]
)
def test_each_change_is_heard_once_from_any_publisher(graph, qos):
    heard = []
    FireAlarm(graph.node, "alarm", heard.append)
    panel = graph.node.create_publisher(Bool, "alarm", qos)
    for is_on in (True, False, True):
        graph.wait_until(lambda: panel.publish(Bool(data=is_on)) or heard[-1:] == [is_on])  # noqa: B023
    assert heard == [True, False, True]


def test_node_that_starts_in_a_fire_is_not_calmed_by_an_older_all_clear(graph):
    newer, older = (graph.node.create_publisher(Bool, "alarm", LATCHED) for _ in range(2))
    older.publish(Bool(data=False))
    newer.publish(Bool(data=True))
    heard = []
    FireAlarm(graph.node, "alarm", heard.append)
    graph.wait_until(lambda: True in heard)
    for _ in range(10):
        graph.executor.spin_once(0.02)
    # Either publisher may be found first.
    assert heard in ([True], [False, True])


def test_all_clear_counts_only_if_it_was_sent_after_the_alarm(graph):
    heard = []
    FireAlarm(graph.node, "alarm", heard.append)
    hear = next(s.callback for s in graph.node.subscriptions if s.topic_name.endswith("/alarm"))
    hear(Bool(data=True), {"source_timestamp": 20})
    hear(Bool(data=False), {"source_timestamp": 10})
    assert heard == [True]
    hear(Bool(data=False), {"source_timestamp": 30})
    assert heard == [True, False]
