"""What travels in the messages' ``extra``."""

import amr_scheduler.msg as msg
import pytest
from diagnostic_msgs.msg import KeyValue
from support.sites import START, three_wards

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.request import Request, why_unservable
from amr_scheduler.hospital.travel import Travel
from amr_scheduler.protocol import (
    Grant,
    RobotStatus,
    Task,
    TaskKind,
    TaskOutcome,
    TaskSequence,
    Trip,
)
from amr_scheduler.ros.messages.fleet import Messages

MESSAGES = Messages()


def pairs(message):
    return {pair.key: pair.value for pair in message.extra}


@pytest.mark.parametrize(
    ("keys", "extra"),
    [
        ({}, {}),
        ({"slots": 0}, {"slots": "0"}),
        ({"origin": "icu", "category": "meal", "slots": 3}, {"category": "meal", "slots": "3"}),
    ],
)
def test_request_keeps_its_category_and_slots(keys, extra):
    request = Request("a", "ward_1", **keys)
    message = MESSAGES.to_request(request)
    assert (pairs(message), MESSAGES.from_request(message)) == (extra, request)


@pytest.mark.parametrize("text", ["two", "1.5", "-3", "nan", "1e3", "²", "1001", "9" * 30])
def test_bad_slots_are_a_reason_to_refuse(text):
    message = msg.DeliveryRequest(destination="ward_1", extra=[KeyValue(key="slots", value=text)])
    reason = why_unservable(MESSAGES.from_request(message), Travel(three_wards()), START)
    assert reason.startswith("slots must be a whole number")


@pytest.mark.parametrize(
    ("text", "abilities", "again"),
    [
        ("", (), {}),
        (" pickups, doors,", ("pickups", "doors"), {"abilities": "pickups,doors"}),
    ],
)
def test_abilities_are_separated_by_commas(text, abilities, again):
    message = msg.RobotStatus(extra=[KeyValue(key="abilities", value=text)])
    status = MESSAGES.from_robot_status(message)
    assert (status.abilities, pairs(MESSAGES.to_robot_status(status))) == (abilities, again)


def with_extra(kind, text):
    pairs = (part.split("=") for part in text.split("&"))
    return kind(extra=[KeyValue(key=key, value=value) for key, value in pairs])


WHOLE = Grant(
    7,
    ("zone a, b", "door é=1"),
    "G",
    Pose(0.1, -2, 3.14),
    "icu",
    ("zone c",),
    "place x",
    ("r",),
    True,
    "task-9",
)


@pytest.mark.parametrize("grant", [None, Grant(0), Grant(1, floor="G", pose=Pose()), WHOLE])
def test_sequence_keeps_its_grant_and_its_tasks_their_chargers(grant):
    charge = Task(TaskKind.CHARGE, "store", "G", Pose(), charger="b1", dock="dock_1")
    sent = TaskSequence("amr1", 5.0, 2, (Trip((charge,)),), withdrawn=("a",), grant=grant)
    assert MESSAGES.from_sequence(MESSAGES.to_sequence(sent)) == sent


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("reserved=zone a", "whole number"),
        ("grant=-1", "whole number"),
        ("grant=" + "9" * 5000, "whole number"),
        ("grant=1&grant=2", "more than once"),
        ("grant=1&stand=1 2 0", "stand_floor"),
        ("grant=1&stand_floor=G&stand=1 2", "three numbers"),
        ("grant=1&stand_floor=G&stand=nan 2 0", "three numbers"),
        ("grant=1&stand_floor=G&stand=1,2,0", "three numbers"),
    ],
    ids=lambda text: text[:40],
)
def test_malformed_grant_is_not_read_as_another_or_as_none(text, cause):
    with pytest.raises(ValueError, match=cause):
        MESSAGES.from_sequence(with_extra(msg.TaskSequence, text))


def test_status_keeps_its_grant_and_a_malformed_one_acknowledges_nothing():
    failure = TaskOutcome("t", (), False, door="icu")
    sent = RobotStatus("amr1", outcomes=(failure,), grant=12, waits_for="door icu")
    assert MESSAGES.from_robot_status(MESSAGES.to_robot_status(sent)) == sent
    assert MESSAGES.from_robot_status(with_extra(msg.RobotStatus, "grant=1e9")).grant == 0
