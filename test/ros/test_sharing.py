"""Robots share a narrow link, a door and a dock, and meet a closure and a fire, over DDS."""

import pytest
import rmf_door_msgs.msg as rmf
from amr_scheduler.msg import DeliveryStatus, RobotStatus
from std_msgs.msg import Bool
from support.commands import amr_scheduler, json_of
from support.hospital import Hospital
from support.link import link_document
from support.ros import LATCHED
from support.sites import ONE_ROBOT
from visualization_msgs.msg import Marker, MarkerArray

from amr_scheduler.execution.ports import DoorMode
from amr_scheduler.ros.messages.doors import from_door_state

SPEED = 15


def linked(graph, folder, simulator=None, executor=None, scheduler=None, **changes):
    return Hospital(
        graph, folder, simulator, executor, scheduler, SPEED, **link_document(**changes)
    )


def is_in_link(report):
    return 7.5 < report.pose.position.x < 15.5


def assert_delivered(hospital, count):
    assert {s.state for s in hospital.endings(count).values()} == {DeliveryStatus.DELIVERED}


@pytest.mark.parametrize("topic", ["door_requests", "adapter_door_requests"])
def test_two_robots_cross_the_link_from_both_ends_and_leave_the_door_shut(graph, tmp_path, topic):
    doors = graph.collect(rmf.DoorState, "door_states")
    asked = graph.collect(rmf.DoorRequest, topic)
    pictures = graph.collect(MarkerArray, "plan_markers")
    supervisor = {"door_supervisor": topic != "door_requests"}
    hospital = linked(graph, tmp_path, supervisor, {"door_request_topic": topic})
    hospital.order("b", "pharmacy", 1.0, "laboratory", "specimen")
    hospital.order("a", "ward", 1.0, category="medicine")
    assert_delivered(hospital, 2)
    inside, crossed = {}, set()
    for report in hospital.reports:
        inside[report.name] = is_in_link(report)
        crossed |= {report.name} if inside[report.name] else set()
        assert sum(inside.values()) <= 1
    assert crossed == {"amr1", "amr2"}
    assert {request.requester_id for request in asked} == {f"{graph.namespace[1:]}/amr1"}
    assert DoorMode.OPEN in map(from_door_state, doors)
    hospital.wait_for(lambda r: r.name == "amr1" and r.pose.position.x < 17)
    graph.wait_until(lambda: from_door_state(doors[-1]) == DoorMode.CLOSED)
    texts = "\n".join(m.text for p in pictures for m in p.markers if m.action == Marker.ADD)
    assert "zone link: amr2" in texts
    assert "waits for zone link, behind amr" in texts


def test_robot_docks_to_charge_and_undocks_for_work(graph, tmp_path):
    chargers = {"c": {"place": "laboratory", "dock": "dock_1"}}
    robots = {"amr1": {"capacity": 30, "battery": {"hours": 0.25, "charge_hours": 0.1}}}
    hospital = linked(graph, tmp_path, chargers=chargers, robots=robots)
    hospital.order("a", "laboratory", 1.0)
    low = hospital.wait_for(lambda r: r.state == RobotStatus.CHARGING)
    # The simulated robot charges only in the dock, and cannot drive from there.
    hospital.wait_for(lambda r: r.battery > low.battery + 0.05)
    hospital.order("b", "pharmacy", 1.0, "laboratory")
    assert_delivered(hospital, 2)


@pytest.mark.kills_nodes
def test_closure_outlasts_a_restart_and_holds_work_back_until_it_is_opened(graph, tmp_path):
    journal = {"journal": str(tmp_path / "fleet.db")}
    hospital = linked(graph, tmp_path, scheduler=journal, robots=ONE_ROBOT)
    fleet = ("--namespace", graph.namespace, "--timeout", 60)
    refused = amr_scheduler("close", "lnik", *fleet)
    assert (refused.returncode, "did you mean 'link'" in refused.stderr) == (2, True)
    assert json_of("close", "link", "--until", "+600", *fleet)["success"]
    hospital.order("a", "laboratory", 1.0)
    hospital.kill("scheduler")
    hospital.start("scheduler")
    status = json_of("status", *fleet)
    assert "link" in next(c["message"] for c in status["checks"] if c["subject"] == "closures")
    graph.wait_until(lambda: json_of("status", *fleet)["closed"] == ["zone link"])
    assert not any(map(is_in_link, hospital.reports))
    assert json_of("open", "link", *fleet) == {"success": True, "name": "link", "reason": ""}
    assert_delivered(hospital, 1)


@pytest.mark.kills_nodes
@pytest.mark.parametrize("has_scheduler", [True, False])
def test_robot_leaves_the_link_in_a_fire_and_delivers_afterwards(graph, tmp_path, has_scheduler):
    journal = {"journal": str(tmp_path / "fleet.db")}
    panel = graph.node.create_publisher(Bool, "fire_alarm_trigger", LATCHED)
    hospital = linked(graph, tmp_path, scheduler=journal, robots=ONE_ROBOT)
    hospital.order("a", "ward", 1.0)
    hospital.wait_for(is_in_link)
    if not has_scheduler:
        hospital.kill("scheduler")
    panel.publish(Bool(data=True))
    hospital.wait_for(lambda r: r.state == RobotStatus.NOT_READY and "fire" in r.detail)
    graph.wait_until(
        lambda: all(r.pose == hospital.reports[-1].pose for r in hospital.reports[-8:])
    )
    assert not is_in_link(hospital.reports[-1])
    assert list(hospital.reports[-1].on_board) == ["a"]
    if not has_scheduler:
        hospital.start("scheduler")
    status = ("status", "--namespace", graph.namespace, "--timeout", 60)
    graph.wait_until(lambda: json_of(*status)["fire_alarm"])
    panel.publish(Bool(data=False))
    assert_delivered(hospital, 1)
