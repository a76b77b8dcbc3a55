"""What a client makes of each message, and which topics it can be given."""

import json
from random import Random

import pytest
from support.sites import three_wards
from support.standard import check
from support.vehicles import tug

from amr_scheduler.errors import InputError
from amr_scheduler.execution.settings import Settings
from amr_scheduler.execution.vda5050.client import VehicleClient
from amr_scheduler.execution.vda5050.messages import PREFIX, topic_of
from amr_scheduler.hospital.floor_plan import FloorPlans
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.vehicle import Vehicle

SITE, TOPIC = three_wards(robots={"tug": tug()}), "uagv/v2/acme/0007/state"
PLANS = FloorPlans(SITE)
HEADER = {"version": "2.0.0", "manufacturer": "acme", "serialNumber": "0007"}


def state(number=1, x=1.0, **changes):
    return HEADER | {
        "headerId": number,
        "timestamp": f"2027-03-01T08:00:{number:02}.00Z",
        "orderId": "",
        "orderUpdateId": 0,
        "lastNodeId": "",
        "lastNodeSequenceId": 0,
        "nodeStates": [],
        "edgeStates": [],
        "actionStates": [],
        "agvPosition": {"x": x, "y": 2, "theta": 0, "mapId": "G", "positionInitialized": True},
        "driving": False,
        "batteryState": {"batteryCharge": 55, "charging": False},
        "operatingMode": "AUTOMATIC",
        "errors": [],
        "safetyState": {"eStop": "NONE", "fieldViolation": False},
        **changes,
    }


def encoded(message):
    return message if isinstance(message, bytes) else json.dumps(message).encode()


def having_heard(*messages, publish=check):
    client = VehicleClient(SITE, "tug", Settings(), PREFIX, publish, PLANS)
    client.set_broker("")
    for message in messages:
        client.hear(TOPIC, encoded(message), 0.0)
    return client


def error(level, description="wheel slips"):
    return {"errorType": "motor", "errorLevel": level, "errorDescription": description}


def test_least_state_of_the_standard_makes_it_ready():
    check(TOPIC, encoded(state()))
    client = having_heard(state())
    assert (client.floor, client.pose, client.battery) == ("G", Pose(1, 2), 0.55)
    assert (client.why_not_ready(), client.warning, client.fault) == (None, "", "")


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"operatingMode": "SERVICE"}, "the vehicle is in SERVICE mode"),
        ({"paused": True}, "the vehicle is paused"),
        ({"errors": [error("FATAL")]}, "has the fatal error motor (wheel slips)"),
        ({"agvPosition": None}, "has no position"),
        ({"agvPosition": {"positionInitialized": False}}, "has no position"),
        ({"agvPosition": state()["agvPosition"] | {"mapId": "L9"}}, "'L9', which is no floor's"),
    ],
)
def test_not_ready(changes, cause):
    assert cause in having_heard(state(**changes)).why_not_ready()


def test_warning_is_short_plain_text_and_it_goes_on_working():
    client = having_heard(state(errors=[error("WARNING", "a\x1b[2J\ud800\n" + "b" * 9999)]))
    assert client.warning.startswith("the vehicle reports motor (a [2J  bbb")
    assert (len(client.warning) < 200, client.why_not_ready()) == (True, None)


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (b"", "it is not JSON"),
        (b"\xff\xfe", "it is not JSON"),
        (b"[" * 100_000, "it is not JSON"),
        (b"[]", "it is no JSON object"),
        (state(2, 9, padding="x" * 2**20), "it is too large, at over 1 MiB"),
        ({"version": "3.0.0"}, "VDA 5050 version 3.0.0 is not supported"),
        (state(2, 9, version="1.1.0"), "VDA 5050 version 1.1.0 is not supported"),
        (state(2, 9, serialNumber="8"), "it is from another vehicle, acme/8"),
        (state(2, float("nan")), "its x is not a finite number"),
        (state(2, 1e9), "its position is off any map"),
        (state(2, 9, driving="no"), "its driving is not true or false"),
        (state(2, 9, operatingMode="AUTO"), "its operatingMode is 'AUTO'"),
    ],
    ids=range(12),
)
def test_bad_message_is_dropped_with_a_warning_that_passes(message, cause):
    client = having_heard(state(), message)
    assert f"a state message was dropped: {cause}" in client.warning
    assert (client.pose, client.why_not_ready()) == (Pose(1, 2), None)
    client.hear(TOPIC, encoded(state(3)), 61.0)
    client.advance(61.0)
    assert client.warning == ""


def test_no_value_in_any_field_raises():
    random = Random(0)
    odd = [None, True, -1, 10**400, 1e308, float("inf"), "", "\ud800", [], [1], [{}], {}, {"x": []}]
    references = [{"referenceKey": "orderId", "referenceValue": "o"}]
    for _ in range(600):
        message = state(
            nodeStates=[{"nodeId": "n", "sequenceId": 2, "released": True}],
            actionStates=[{"actionId": "a", "actionStatus": "FAILED", "resultDescription": ""}],
            errors=[error("WARNING") | {"errorReferences": [dict(references[0])]}],
            loads=[],
        )
        part = message
        while (key := random.choice(list(part))) and random.random() < 0.8:
            inner = part[key][0] if isinstance(part[key], list) and part[key] else part[key]
            part = inner if isinstance(inner, dict) else part
        part[key] = random.choice(odd)
        client = having_heard(message, publish=lambda *_: None)
        client.advance(1.0)
        client.send(1.0, is_at_work=True)
        assert f"{client.warning} {client.why_not_ready()}".isprintable()


def test_late_repeated_and_retained_states_are_ignored():
    client = having_heard(state(5, 5), state(4, 4), state(5, 6))
    client.hear(TOPIC, encoded(state(9, 9)), 0.0, is_retained=True)
    assert client.pose.x == 5


def test_vehicle_that_restarts_with_its_clock_behind_is_heard_again():
    client = having_heard(state(50, 5))
    client.advance(100.0)
    for number in (1, 2):
        client.hear(TOPIC, encoded(state(number, 7)), 100.0 + number)
    assert (client.pose.x, client.is_in_contact) == (7, True)


def test_last_will_ends_the_contact_until_a_state_comes():
    client, will = having_heard(state()), HEADER | {"connectionState": "CONNECTIONBROKEN"}
    client.hear(TOPIC.replace("state", "connection"), encoded(will), 1.0)
    assert client.why_not_ready() == "the vehicle is CONNECTIONBROKEN at the broker"
    client.hear(TOPIC, encoded(state(2)), 2.0)
    assert client.is_in_contact


def test_order_of_somebody_else_is_cancelled():
    sent, nodes = [], [{"nodeId": "n", "sequenceId": 2, "released": True}]
    busy = state(orderId="theirs", nodeStates=nodes)
    having_heard(busy, publish=lambda *said: sent.append(check(*said))).send(0.0, is_at_work=False)
    assert [message["actions"][0]["actionType"] for _, message in sent] == ["cancelOrder"]


@pytest.mark.parametrize(
    ("prefix", "serial", "cause"),
    [
        ("uagv/#", "1", "must not contain '#'"),
        ("$SYS/v2", "1", "must not contain '\\$'"),
        ("/uagv/v2", "1", "must not be empty"),
        ("vda5050/v3", "1", "version 3 is not supported"),
        (PREFIX, "1/order", "must not contain '/'"),
        (PREFIX, "+", "must not contain '\\+'"),
    ],
)
def test_no_name_changes_the_levels_of_a_topic(prefix, serial, cause):
    with pytest.raises(InputError, match=cause):
        topic_of(prefix, Vehicle("acme", serial), "order")


def test_pause_is_taken_back_before_a_state_has_shown_it():
    sent = []
    client = having_heard(state(), publish=lambda *said: sent.append(check(*said)[1]))
    for is_paused in (True, False):
        assert client.set_paused(is_paused) == ""
        client.advance(0.0)
        client.send(0.0, is_at_work=False)
    assert [message["actions"][0]["actionType"] for message in sent] == ["startPause", "stopPause"]
