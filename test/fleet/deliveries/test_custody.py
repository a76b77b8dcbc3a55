"""The audit trail says who did what."""

from support.days import alone

from amr_scheduler.fleet.deliveries.cancel_and_settle import Settlement
from amr_scheduler.fleet.deliveries.custody import Custody
from amr_scheduler.fleet.deliveries.orders import Order, Verb
from amr_scheduler.hospital.request import Request
from amr_scheduler.protocol import TaskKind

BY_HAND = {"confirm_at_depot": True, "confirm_at_ward": True}


def trail(day, name="a"):
    return [(event.state, event.by) for event in day.journal.events(name)]


def confirm(day, by, name="a", place="", *, is_report_first=False):
    order = Order(Verb.CONFIRM, by, name, "amr1", place)
    is_taken = False
    if day.fleet.confirmations.begin(order):
        is_taken = bool(day.executors["amr1"].confirm(name, day.now))
        if is_report_first:
            day.wait(0)
        day.fleet.confirmations.end(order, is_taken=is_taken)
    day.wait(0)
    return None if is_taken else day.fleet.confirmations.objection(order, day.now)


def ordered_by(by, *names, **settings):
    day = alone(settings=settings)
    for name in names or "a":
        day.fleet.submit(Request(name, "ward_1"), day.now, Custody(by))
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.LOAD))
    return day


def test_order_load_and_hand_over_each_have_their_person():
    day = ordered_by("ann", **BY_HAND)
    assert confirm(day, "pat", is_report_first=True) is None
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.DELIVER))
    assert confirm(day, "bob") is None
    assert trail(day) == [("QUEUED", "ann"), ("ON_BOARD", "pat"), ("DELIVERED", "bob")]
    assert (day.statuses["a"].requested_by, day.statuses["a"].ended_by) == ("ann", "bob")
    assert confirm(day, "bob") is None
    assert "is not waiting" in confirm(day, "eve")


def test_first_to_confirm_keeps_the_item_over_a_restart_while_the_load_goes_on():
    day = ordered_by("ann", "a", "b", **BY_HAND)
    confirm(day, "pat")
    confirm(day, "eve")
    day.restart_scheduler()
    day.wait(61)
    confirm(day, "quinn", "b")
    assert (trail(day)[1], trail(day, "b")[1]) == (("ON_BOARD", "pat"), ("ON_BOARD", "quinn"))


def test_repeated_word_for_the_load_does_not_confirm_the_hand_over():
    day = ordered_by("ann", **BY_HAND)
    assert [confirm(day, "pat") for _ in range(2)] == [None, None]
    day.wait(30)
    assert "is not waiting" in confirm(day, "pat")
    assert "at ward_1" in confirm(day, "pat", place="ward_1")
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.DELIVER))
    assert confirm(day, "pat", place="pharmacy") is None
    assert day.reports["amr1"].on_board == ("a",)
    day.executors["amr1"].confirm("", day.now)
    day.wait(0)
    assert trail(day)[-1] == ("DELIVERED", "")


def test_word_that_the_robot_refuses_leaves_no_name():
    day = ordered_by("ann")
    assert "is not waiting" in confirm(day, "eve")
    day.finish()
    assert trail(day) == [("QUEUED", "ann"), ("ON_BOARD", ""), ("DELIVERED", "")]


def test_cancellation_keeps_its_name_until_the_item_is_back():
    day = ordered_by("ann")
    day.wait(100)
    for by in ("bob", "eve"):
        assert day.fleet.obey(Order(Verb.CANCEL, by, "a"), day.now) is None
    day.wait(0)
    day.restart_scheduler()
    day.finish()
    assert trail(day)[2:] == [("CANCELLING", "bob"), ("CANCELLED", "bob")]


def test_settlement_has_its_operator_and_may_be_repeated():
    day = ordered_by("ann")
    day.wait(100)
    day.network.out_of_contact.add("amr1")
    day.wait(600)
    orders = [
        Order(Verb.SETTLE, by, "a", settlement=Settlement.FAILED, note="dropped")
        for by in ("olga", "olga", "eve")
    ]
    assert [day.fleet.obey(order, day.now) for order in orders] == [
        None,
        None,
        "it is FAILED already",
    ]
    day.wait(0)
    assert trail(day)[2:] == [("STRANDED", ""), ("FAILED", "olga")]


def test_request_as_it_was_written_is_a_repeat_whatever_its_times_have_become():
    day = alone()
    receipts = [
        day.fleet.submit(Request("a", "ward_1", latest=day.now + n), day.now, Custody("ann", mark))
        for n, mark in ((600, "+10"), (601, "+10"), (602, "+11"), (603, ""))
    ]
    assert [receipt.is_accepted for receipt in receipts] == [True, True, False, False]


def test_quote_is_the_first_probability():
    day = alone()
    day.order("a", latest=day.now + 170)
    day.finish()
    first = next(status.on_time for status in day.told if status.eta)
    assert 0 < first < 1
    assert day.statuses["a"].quoted == first
