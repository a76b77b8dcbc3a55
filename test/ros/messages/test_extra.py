"""What travels in the messages' ``extra``."""

import amr_scheduler.msg as msg
import pytest
from diagnostic_msgs.msg import KeyValue
from support.sites import START, three_wards

from amr_scheduler.hospital.request import Request, why_unservable
from amr_scheduler.hospital.travel import Travel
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
