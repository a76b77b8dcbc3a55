"""The executor's door client over DDS, against bare publishers."""

import pytest
import rmf_door_msgs.msg as rmf

from amr_scheduler.execution.ports import DoorMode, DoorRequest
from amr_scheduler.ros.executor.door_client import DoorClient
from amr_scheduler.ros.messages.doors import to_door_state, to_heartbeat


def door(graph, requests="door_requests", max_age=600.0):
    """Return the client, and what waits until the door is seen in a mode, repeating a state."""
    shared = DoorClient(graph.node, ["icu"], requests, "door_states", max_age, lambda: None)
    client, _ = shared.of("f/a"), shared.of("f/b")
    states = graph.node.create_publisher(rmf.DoorState, "door_states", 10)

    def see(seen, told):
        state = to_door_state("icu", told, 5.0)
        graph.wait_until(lambda: states.publish(state) or client.door_mode("icu") == seen)

    return client, see


@pytest.mark.parametrize(("told", "seen"), [(2, DoorMode.OPEN), (3, DoorMode.OFFLINE)])
def test_state_whose_time_stands_still_becomes_unknown(graph, told, seen):
    client, see = door(graph, max_age=1.0)
    assert client.door_mode("icu") == client.door_mode("other") == DoorMode.UNKNOWN
    see(seen, told)
    see(DoorMode.UNKNOWN, told)


def test_supervised_door_is_open_only_while_the_supervisor_has_our_session(graph):
    requests = graph.collect(rmf.DoorRequest, "rmf/adapter_door_requests")
    beats = graph.node.create_publisher(rmf.SupervisorHeartbeat, "rmf/door_supervisor_heartbeat", 1)
    client, see = door(graph, "rmf/adapter_door_requests")
    see(DoorMode.MOVING, DoorMode.OPEN)
    ours = to_heartbeat({"icu": ["f/a", "f/b"]})
    graph.wait_until(lambda: beats.publish(ours) or client.door_mode("icu") == DoorMode.OPEN)
    client.request_door(DoorRequest("icu", "f/a", opens=False))
    others = to_heartbeat({"icu": ["f/b"], "other": ["f/a"]})
    graph.wait_until(lambda: beats.publish(others) or client.door_mode("icu") == DoorMode.MOVING)
    (sent,) = graph.wait_until(lambda: requests)
    assert (sent.door_name, sent.requester_id) == ("icu", "f/a")
    assert sent.requested_mode.value == rmf.DoorMode.MODE_CLOSED
