"""Requests from any place, in the live fleet. ``CheckedDay`` checks the rules on each message."""

import pytest
from support.days import CheckedDay, alone, carrying, failures, without_abilities
from support.sites import CATEGORIES, START, three_wards, three_wards_document, with_attic

from amr_scheduler.fleet.deliveries.cancel_and_settle import Settlement
from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.fleet.learning.times import LearnedTimes
from amr_scheduler.hospital.request import Request
from amr_scheduler.protocol import TaskKind
from amr_scheduler.simulation import day_faults, policies
from amr_scheduler.simulation.batch import Batch
from amr_scheduler.simulation.day import ROBOT_TIMEOUT
from amr_scheduler.simulation.dispatch import Dispatch

KEPT = "robots kept from pickups"


def handlings(day):
    tasks = ((day.record.tasks[name], o) for name, (_, o) in day.record.outcomes.items())
    return [(t.kind.name, t.place, *o.requests) for t, o in tasks if o.success and t.requests]


def seconds_of(day, kind):
    outcomes = (o for n, (_, o) in day.record.outcomes.items() if day.record.tasks[n].kind == kind)
    return [round(outcome.finished - outcome.started) for outcome in outcomes]


@pytest.mark.parametrize("policy", [None, policies.greedy, Dispatch(), Batch()])
def test_items_go_from_ward_to_ward_and_to_and_from_the_depot(policy):
    day = CheckedDay(**{"policy": policy} if policy else {})
    ways = {"a": ("ward_1", "ward_2"), "b": ("ward_2", "pharmacy"), "c": ("pharmacy", "emergency")}
    for name, (origin, destination) in ways.items():
        day.order(name, destination, origin=origin)
    day.finish()
    for name, (origin, destination) in ways.items():
        own = [(kind, place) for kind, place, *names in handlings(day) if name in names]
        assert own == [("LOAD", origin), ("DELIVER", destination)]
        assert (day.state(name), day.statuses[name].on_time) == (State.DELIVERED, 1)
    assert not day.alerts()


def test_items_of_one_ward_are_one_load_and_further_items_take_less_time():
    times = {"load": 60, "pickup": 45, "service": 90, "item": 10}
    day = alone(handling={name: {"mean": mean, "sd": 0} for name, mean in times.items()})
    for name in "abc":
        day.submit(Request(name, "emergency", origin="ward_1"))
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.DELIVER))
    day.wait(20)
    planned = [t.duration for t in day.sequences["amr1"].tasks if t.kind == TaskKind.DELIVER]
    day.finish()
    assert seconds_of(day, TaskKind.LOAD) == [65]
    assert seconds_of(day, TaskKind.DELIVER) == planned == [90, 10, 10]


def test_waste_is_not_picked_up_while_medicine_is_on_board():
    day = alone(categories=CATEGORIES)
    carrying(day, "dose", "ward_2", category="medicine")
    day.order("bin", "emergency", origin="pharmacy", category="waste", priority=2)
    day.order("tube", "ward_2", origin="ward_1", category="specimen")
    day.finish()
    done = [(kind, name) for kind, _, *names in handlings(day) for name in names]
    assert done.index(("DELIVER", "dose")) < done.index(("LOAD", "bin"))


def test_a_load_is_not_made_beside_an_item_that_should_have_gone():
    day = alone(settings={"confirm_at_ward": True, "confirm_timeout": 60}, categories=CATEGORIES)
    carrying(day, "dose", "ward_1", category="medicine")
    day.order("bin", "emergency", origin="ward_1", category="waste")
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.DELIVER))
    # Its lease holds, and the scheduler does not hear that the hand-over has failed.
    day_faults.partition(day, "amr1", 100)
    day.wait(70)
    assert day.executors["amr1"].confirm("", day.now) == []
    assert "an item that should have been handed over is still on board" in failures(day)


def test_slots_limit_a_load():
    day = alone(robots={"amr1": {"capacity": 100, "slots": 3}})
    for name in "abc":
        day.submit(Request(name, "ward_2", origin="ward_1", slots=1 + (name == "a")))
    day.finish()
    assert sorted(len(names) for kind, _, *names in handlings(day) if kind == "LOAD") == [1, 2]


def test_each_category_goes_with_a_robot_that_may_carry_it():
    robots = {
        "clean": {"capacity": 50, "carries": ["medicine"]},
        "dirty": {"capacity": 50, "carries": ["waste"]},
    }
    day = CheckedDay(three_wards(categories=CATEGORIES, robots=robots))
    day.wait(0)
    day.fleet.set_in_service("dirty", False, day.now)
    day.order("bin", "emergency", origin="ward_1", category="Waste")
    day.order("dose", "ward_1", category="medicine")
    assert day.statuses["bin"].reason == "no available robot may carry its category"
    day.fleet.set_in_service("dirty", True, day.now)
    day.finish()
    assert {name: s.robot for name, s in day.statuses.items()} == {"bin": "dirty", "dose": "clean"}


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"origin": "ward_1"}, "destination 'ward_1' is its origin"),
        ({"origin": "ward_11"}, "unknown origin 'ward_11'; did you mean 'ward_1'"),
        ({"origin": "archive"}, "its origin cannot be reached: no elevator leads"),
        ({"category": "wastes"}, "unknown category 'wastes'; did you mean 'waste'"),
        ({"category": "waste"}, "no robot may carry category 'waste'"),
        ({"category": ""}, "no robot may carry an item without a category"),
        ({"slots": 5}, "it needs 5 slots, and no robot that can carry it has more than 4"),
        ({"slots": -1}, "slots must be a whole number"),
        ({"slots": 1.5}, "slots must be a whole number"),
    ],
)
def test_a_request_that_cannot_be_served_is_refused_and_the_others_go_on(fields, reason):
    robots = {"amr1": {"capacity": 50, "slots": 4, "carries": ["medicine"]}}
    day = alone(categories=CATEGORIES, robots=robots, **with_attic())
    assert reason in day.order("bad", "ward_1", **{"category": "medicine"} | fields).reason
    day.order("good", "ward_1", category="medicine")
    day.finish()
    assert (day.state("bad"), day.state("good")) == (State.REJECTED, State.DELIVERED)


@pytest.mark.parametrize(
    ("fields", "seconds"),
    [
        ({}, 1200),
        ({"priority": 2}, 900),
        ({"latest": START + 5000}, 5000),
        ({"ready": START - 200}, 1000),
    ],
)
def test_a_categorys_turnaround_counts_from_ready_if_it_is_the_shorter(fields, seconds):
    day = alone(categories={"specimen": {"turnaround": 1200}})
    assert day.order("a", category="specimen", **fields).status.deadline == START + seconds


def test_a_robot_starts_and_rests_at_its_own_home_at_its_own_speed():
    def drive(speed):
        robots = {"amr1": {"capacity": 9, "home": "emergency", "speed": speed}}
        day = alone(robots=robots, travel={"pace": {"mean": 1, "sd": 0}})
        day.order("a", "pharmacy", origin="emergency")
        expected = day.statuses["a"].eta - day.now - 60
        day.finish()
        assert day.world.robots["amr1"].true_pose.y == pytest.approx(40)
        return round(expected), *seconds_of(day, TaskKind.NAVIGATE)

    assert (drive(1), drive(0.5)) == ((40, 40, 40), (80, 80, 80))


def test_a_robot_waits_at_home_for_a_pickup_that_is_not_ready():
    day = alone()
    day.order("now", "ward_2")
    day.order("later", "emergency", origin="ward_1", ready=day.now + 7200)
    day.wait(6600)
    body = day.world.robots["amr1"]
    assert (day.state("now"), body.floor, round(body.true_pose.x)) == (State.DELIVERED, "G", 0)
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.LOAD))
    assert day.now - START == pytest.approx(7200, abs=30)
    day.finish()


def test_a_cancelled_item_goes_back_to_its_origin():
    day = alone()
    carrying(day, "a", "ward_2", origin="ward_1")
    day.fleet.cancel("a", day.now)
    day.wait(0)
    assert day.statuses["a"].reason == "the item goes back to ward_1 if it is on board"
    day.finish()
    assert handlings(day) == [("LOAD", "ward_1", "a"), ("UNLOAD", "ward_1", "a")]
    assert day.state("a") == State.CANCELLED


def test_an_item_that_cannot_be_delivered_goes_back_to_its_origin():
    day = alone()
    day_faults.cause(day, "unreachable", "ward_2", 7200)
    day.order("a", "ward_2", origin="ward_1")
    day.finish()
    assert (day.state("a"), handlings(day)[-1]) == (State.FAILED, ("UNLOAD", "ward_1", "a"))


def test_an_item_that_its_origin_cannot_take_back_is_left_at_the_depot():
    day = alone()
    carrying(day, "a", "ward_2", origin="ward_1")
    day.wait_until(lambda: day.world.robots["amr1"].floor == "2")
    day_faults.cause(day, "unreachable", "ward_1", 7200)
    day.fleet.cancel("a", day.now)
    day.wait_until(lambda: day.state("a").is_final, 7000)
    assert handlings(day)[-1] == ("UNLOAD", "pharmacy", "a")
    assert "left at pharmacy, since amr1 could not reach ward_1" in day.statuses["a"].reason


def test_an_origin_that_cannot_be_reached_fails_its_request_and_holds_up_no_other():
    day = alone()
    day_faults.cause(day, "unreachable", "ward_1", 7200)
    day.order("a", "emergency", origin="ward_1", priority=2)
    day.order("b", "ward_2")
    day.wait_until(lambda: day.state("a").is_final and day.state("b").is_final, 3600)
    assert (day.state("a"), day.state("b")) == (State.FAILED, State.DELIVERED)
    assert "could not reach ward_1" in day.statuses["a"].reason


@pytest.mark.parametrize("setting", ["confirm_at_depot", "confirm_at_ward"])
def test_a_pickup_waits_for_a_person_and_is_tried_again_later(setting):
    day = alone(settings={setting: True, "confirm_timeout": 100})
    day.order("a", "ward_2", origin="ward_1")
    day.wait_until(lambda: failures(day))
    failed = day.now
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.LOAD))
    assert day.now - failed >= 300
    assert day.executors["amr1"].confirm("a", day.now) == ["a"]
    day.wait(1)
    assert day.state("a") == State.ON_BOARD


def test_an_item_on_a_lost_robot_is_picked_up_again_only_on_an_operators_word():
    day = CheckedDay()
    robot = carrying(day, "a", "ward_2", origin="emergency")
    day_faults.cause(day, "halted", robot, 7200)
    day_faults.partition(day, robot, 7200)
    day.wait(2 * ROBOT_TIMEOUT)
    assert day.state("a") == State.STRANDED
    day.resent["a"] += 1
    assert day.fleet.settle("a", Settlement.RESEND, "", day.now) is None
    day.wait_until(lambda: day.state("a") == State.DELIVERED, 3600)
    assert handlings(day)[-2:] == [("LOAD", "emergency", "a"), ("DELIVER", "ward_2", "a")]
    assert day.statuses["a"].robot != robot


def test_a_robot_that_cannot_leave_an_origin_hands_the_item_back_there():
    day = CheckedDay()
    day.order("a", "ward_2", origin="emergency")
    robot = day.statuses["a"].robot
    day.wait_until(lambda: day.is_doing(robot, TaskKind.LOAD))
    day_faults.cause(day, "blocked", robot, 7200)
    day.wait_until(lambda: day.state("a") == State.DELIVERED, 3600)
    assert ("UNLOAD", "emergency", "a") in handlings(day)
    assert day.statuses["a"].robot != robot


@pytest.mark.parametrize("seconds", range(0, 700, 70))
def test_restarts_at_any_moment_lose_no_pickup(seconds):
    day = alone(categories=CATEGORIES)
    day.order("a", "ward_2", origin="ward_1", category="waste", slots=2)
    day.order("b", "pharmacy", origin="ward_1")
    day.wait(seconds)
    day.restart_scheduler()
    day.restart_executor("amr1")
    day.finish()
    assert [day.state(name) for name in "ab"] == [State.DELIVERED] * 2
    assert day.journal.find("a").request.category == "waste"


def test_an_item_on_board_is_delivered_though_its_origin_has_left_the_site():
    day = alone()
    carrying(day, "a", "ward_2", origin="emergency")
    day.order("b", "ward_2", origin="emergency", ready=day.now + 3000)
    day.wait_until(lambda: day.is_inside("amr1"))
    places = three_wards_document()["places"]
    del places["emergency"]
    day.site = three_wards(places=places, robots={"amr1": {"capacity": 100}})
    day.restart_scheduler()
    day.finish()
    assert (day.state("a"), day.state("b")) == (State.DELIVERED, State.FAILED)


def test_an_executor_that_lists_no_abilities_gets_the_depots_work_and_an_alert():
    day = without_abilities(CheckedDay(), "amr1")
    day.order("first", "ward_1")
    assert KEPT not in day.alerts()
    for n in range(3):
        day.order(f"pickup {n}", "emergency", 90, origin="ward_1")
        day.order(f"depot {n}", "ward_1", 90)
    day.finish()
    robots = {name: status.robot for name, status in day.statuses.items()}
    assert {robot for name, robot in robots.items() if "pickup" in name} == {"amr2"}
    assert "amr1" in {robot for name, robot in robots.items() if "depot" in name}
    assert day.alerts()[KEPT].startswith("amr1: they carry only from the depot")


def test_a_pickup_waits_with_the_reason_while_no_executor_can_make_it():
    day = without_abilities(alone(), "amr1")
    day.order("a", "emergency", origin="ward_1")
    assert (day.state("a"), "'pickups'" in day.statuses["a"].reason) == (State.QUEUED, True)
    del day.heard
    day.finish()
    assert day.state("a") == State.DELIVERED


def test_pickups_and_further_items_are_learned_apart_from_loads_and_hand_overs():
    def site(pickup, item):
        times = {"load": 60, "service": 90, "pickup": pickup, "item": item}
        return three_wards(handling={n: {"mean": m, "sd": m / 5} for n, m in times.items()})

    day = CheckedDay(site(45, 10), truth=site(70, 16), learned=LearnedTimes(), start=START + 18000)
    for round_ in range(25):
        for n in range(3):
            day.submit(Request(f"{round_}-{n}", "ward_2", origin="ward_1"))
        day.finish()
    learned = {e.quantity: e.learned.mean for e in day.fleet.estimates() if e.period == "off-peak"}
    expected = {"load": 60, "service": 90, "pickup": 70, "item": 16}
    assert {name: learned[name] for name in expected} == pytest.approx(expected, rel=0.13)
