"""Loads and hand-overs that a person confirms."""

from support.days import alone
from support.sites import START

from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.protocol import TaskKind


def confirm(day, request=""):
    confirmed = day.executors["amr1"].confirm(request, day.now)
    day.wait(0)
    return confirmed


def test_robot_waits_for_a_person_at_the_depot_and_at_the_ward():
    day = alone(settings={"confirm_at_depot": True, "confirm_at_ward": True})
    assert confirm(day) == []
    day.order("a")
    day.wait(200)
    assert day.state("a") == State.PLANNED
    assert day.reports["amr1"].detail == "waiting for a person to confirm loading a"
    assert (confirm(day, "other"), confirm(day), confirm(day)) == ([], ["a"], [])
    day.wait(30)
    assert confirm(day, "a") == []
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.DELIVER))
    day.wait(200)
    day.restart_executor("amr1")
    day.wait(1)
    assert day.state("a") == State.ON_BOARD
    assert confirm(day, "a") == ["a"]
    assert day.state("a") == State.DELIVERED
    assert (confirm(day, "a"), confirm(day)) == (["a"], [])


def test_item_that_nobody_takes_goes_back():
    day = alone(settings={"confirm_at_ward": True})
    day.order("a")
    day.finish()
    assert (day.state("a"), day.statuses["a"].reason) == (
        State.FAILED,
        "not handed over at ward_1: nobody confirmed it within 300 s",
    )
    assert day.record.handled(TaskKind.UNLOAD) == [("amr1", "a")]


def test_items_that_were_confirmed_are_delivered_and_the_rest_fail_in_the_end():
    day = alone(settings={"confirm_at_depot": True})
    for name in "ab":
        day.order(name, ready=START + 10)
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.LOAD))
    assert confirm(day, "a") == ["a"]
    assert (day.state("a"), day.state("b")) == (State.ON_BOARD, State.PLANNED)
    day.finish()
    assert (day.state("a"), day.state("b")) == (State.DELIVERED, State.FAILED)
    assert day.statuses["b"].reason == "loading failed 3 times: nobody confirmed it within 300 s"


def test_item_that_is_cancelled_during_its_load_is_dropped_from_it():
    day = alone(settings={"confirm_at_depot": True})
    for name in "ab":
        day.order(name, ready=START + 10)
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.LOAD))
    assert confirm(day, "a") == ["a"]
    day.fleet.cancel("b", day.now)
    day.wait(1)
    assert (day.state("b"), day.is_doing("amr1", TaskKind.NAVIGATE)) == (State.CANCELLED, True)
    day.finish()
    assert day.record.handled(TaskKind.LOAD) == [("amr1", "a")]


def test_load_whose_only_item_is_cancelled_ends_at_once():
    day = alone(settings={"confirm_at_depot": True})
    day.order("a")
    day.fleet.cancel("a", day.now)
    day.wait(1)
    assert (day.state("a"), day.reports["amr1"].detail, day.alerts()) == (State.CANCELLED, "", {})


def six_items_at_a_ward():
    day = alone(settings={"confirm_at_ward": True})
    for name in "abcdef":
        day.order(name, ready=START + 10)
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.DELIVER))
    return day


def test_ward_that_is_unattended_costs_one_timeout_for_all_its_items():
    day = six_items_at_a_ward()
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.NAVIGATE), limit=310)
    day.finish()
    assert {status.state for status in day.statuses.values()} == {State.FAILED}


def test_items_of_one_stop_are_taken_in_any_order():
    day = six_items_at_a_ward()
    asked = day.reports["amr1"].detail.rpartition("taking out ")[2].split(", ")
    assert sorted(asked) == list("abcdef")
    for name in reversed(asked[1:]):
        assert confirm(day, name) == [name]
        assert day.state(name) == State.DELIVERED
        day.restart_executor("amr1")
        day.wait(5)
    assert confirm(day) == asked[:1]
    day.finish()
    assert len(day.record.handled(TaskKind.DELIVER)) == 6
