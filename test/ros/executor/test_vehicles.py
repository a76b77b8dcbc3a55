"""The executor of VDA 5050 vehicles, with a real broker, the scheduler and the simulator."""

from contextlib import ExitStack

import pytest
import yaml
from amr_scheduler.msg import DeliveryStatus
from amr_scheduler.srv import CancelDelivery
from rcl_interfaces.srv import ListParameters
from std_srvs.srv import SetBool
from support.docs import blocks, page, rows, section
from support.hospital import Hospital
from support.mqtt import Listener, Mosquitto, secured, start_their_vehicle
from support.sites import three_wards_document, write_site
from support.vehicles import mixed_link, tug

from amr_scheduler.execution.vda5050.messages import INSTANT_ACTIONS, ORDER
from amr_scheduler.ros.messages.extra import value_of

OURS = [f"uagv/v2/acme/0007/{name}" for name in (ORDER, INSTANT_ACTIONS)]
STATE = "uagv/v2/acme/0007/state"
# So that no pause of a loaded computer counts as a failure.
_LIMITS = ("vehicle", "blocked", "reply", "door", "confirm", "elevator")
PATIENT = {f"{name}_timeout": 9000.0 for name in _LIMITS}, {"robot_timeout": 9000.0}


@pytest.fixture
def stack():
    with ExitStack() as made:
        yield made


def listen(stack, *arguments):
    listener = Listener(*arguments)
    stack.callback(listener.broker.close)
    return listener.connected()


def test_manuals_site_over_tls_with_a_password(stack, graph, tmp_path):
    mosquitto = Mosquitto(tmp_path, *secured(tmp_path, "s3cret"))
    stack.callback(mosquitto.kill)
    (login := tmp_path / "login").write_text("fleet:s3cret\n")
    url, authority = mosquitto.url.replace("mqtt:", "mqtts:"), tmp_path / "broker.pem"
    listener = listen(stack, OURS, url, login, authority)
    graph.node.create_timer(0.1, listener.look)
    files = {"mqtt_credentials_file": str(login), "mqtt_ca_file": str(authority)}
    site = dict.fromkeys(three_wards_document()) | yaml.safe_load(
        blocks(page("vda5050.md"), "yaml")[0]
    )
    executor = files | PATIENT[0] | {"journal": str(tmp_path / "vehicles.db")}
    hospital = Hospital(graph, tmp_path, files, executor, PATIENT[1], 100, url, **site)

    own = graph.call(ListParameters, "executor_vda5050/list_parameters").result.names
    documented = rows(page("vda5050.md"), "Parameter").keys()
    usual = rows(section(page("ros.md"), "executor"), "Parameter").keys() - {"maps"}
    assert (
        set(own) - {"site", "robots", "use_sim_time", "start_type_description_service"}
        == usual | documented
    )

    listener.broker.publish(STATE, b'{"version": "3.0.0"}')
    refusal = "a state message was dropped: VDA 5050 version 3.0.0 is not supported"
    graph.wait_until(lambda: any(refusal in value_of(r.extra, "warning") for r in hospital.reports))
    assert graph.call(SetBool, "tug/set_paused", data=True).success
    hospital.wait_for(lambda report: report.detail == "the vehicle is paused")
    assert graph.call(SetBool, "tug/set_paused", data=False).success
    hospital.order("a", "ward_1")
    assert hospital.endings(1)["a"].state == DeliveryStatus.DELIVERED

    assert listener.checked(ORDER)
    assert listener.checked(INSTANT_ACTIONS)
    assert not [node.name for node in graph.processes if "s3cret" in node.log.read_text()]


def two_floors():
    """The link, with its ward and that door upstairs, and a store that is far away."""
    site = mixed_link(floors=["G", "1"])
    site["places"]["ward"] = {"floor": "1", "x": 21, "y": -10}
    site["places"]["store"] = {"floor": "G", "x": 0, "y": 1500}
    site["junctions"]["landing"] = {"floor": "1", "x": 21, "y": 0}
    site["elevators"] = {"lift": {"x": 21, "y": 8, "floors": ["G", "1"], "wait": {"mean": 5}}}
    site["corridors"][1:] = [
        ["laboratory", "hall", "lift", "landing", "ward"],
        ["pharmacy", "store"],
    ]
    site["doors"]["ward_door"]["between"] = ["landing", "ward"]
    fork = {"stationType": "floor", "loadType": "EPAL"}
    actions = {"load": "pick", "deliver": "drop"}
    actions = {name: {"type": kind, "parameters": fork} for name, kind in actions.items()}
    site["robots"]["tug"] = tug(robot={"carries": ["medicine"], "slots": 1}, actions=actions)
    return site


def test_their_vehicle_turns_round_shares_a_link_outlasts_the_broker_and_rides(
    stack, graph, tmp_path
):
    speed, mosquitto, site = 30, Mosquitto(tmp_path), two_floors()
    stack.callback(mosquitto.kill)
    vehicle = start_their_vehicle(mosquitto.url, speed)
    stack.callback(vehicle.communicate, timeout=60)
    listener = listen(stack, OURS, mosquitto.url)
    graph.node.create_timer(0.1, listener.look)
    # The simulator plays only the building and the other robot.
    (tmp_path / "rest").mkdir()
    rest = write_site(tmp_path / "rest", **site | {"robots": {"amr2": site["robots"]["amr2"]}})
    hospital = Hospital(
        graph, tmp_path, {"site": str(rest)}, *PATIENT, speed, mosquitto.url, **site
    )

    def await_tug(condition):
        graph.wait_until(lambda: any(r.name == "tug" and condition(r) for r in hospital.reports))

    def instants():
        return [
            message["actions"][0]["actionType"] for message in listener.checked(INSTANT_ACTIONS)
        ]

    hospital.order("c", "store", 1.0, category="medicine")
    await_tug(lambda report: report.pose.position.y > 2)
    assert graph.call(CancelDelivery, "cancel_delivery", id="c").success
    assert hospital.endings(1)["c"].state == DeliveryStatus.CANCELLED
    graph.wait_until(lambda: "cancelOrder" in instants())

    hospital.order("b", "pharmacy", 1.0, "laboratory", "specimen")
    hospital.order("a", "ward", 1.0, category="medicine")
    await_tug(lambda report: "a" in report.on_board and report.pose.position.x > 1)
    seen = len(hospital.reports)
    mosquitto.kill()
    graph.wait_until(lambda: any("the broker" in r.detail for r in hospital.reports[seen:]))
    mosquitto.start()
    ended = hospital.endings(3)
    assert [(ended[name].robot, ended[name].state) for name in "ab"] == [
        ("tug", DeliveryStatus.DELIVERED),
        ("amr2", DeliveryStatus.DELIVERED),
    ]
    await_tug(lambda report: report.floor == "1")
    inside = {}
    for report in hospital.reports:
        inside[report.name] = report.floor == "G" and 7.5 < report.pose.position.x < 15.5
        assert sum(inside.values()) <= 1
    assert listener.checked(ORDER)
    assert instants()
