"""Zones, poses and spots. ``CheckedDay`` fails as soon as two robots are where only one fits."""

from dataclasses import replace

import pytest
from support.buildings import LINK, both_ends, is_in_link, link, standing
from support.days import CheckedDay, carrying, failures, without_abilities
from support.sites import three_wards

from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.fleet.learning.times import LearnedTimes
from amr_scheduler.hospital.request import Request
from amr_scheduler.protocol import TaskKind
from amr_scheduler.simulation import day_faults
from amr_scheduler.simulation.day import ROBOT_TIMEOUT


def states(day):
    return {status.state for status in day.statuses.values()}


def test_two_robots_from_both_ends_of_a_link_take_turns():
    day = both_ends()
    day.wait_until(lambda: standing(day))
    (waiter,) = standing(day)
    grant = day.sequences[waiter].grant
    assert (grant.waits_for, len(grant.behind), is_in_link(day, waiter)) == (LINK, 1, False)
    day.finish()
    assert (states(day), failures(day)) == ({State.DELIVERED}, [])
    assert 0 < day.record.waited[LINK] < 60


def test_without_reservations_the_world_counts_their_meeting():
    site = link(handling={"load": {"mean": 60}})
    day = both_ends(replace(site, zones={}), truth=site)
    day.finish()
    assert LINK in day.world.surroundings.conflicts[0]


def test_a_robot_alone_drives_through_without_stopping_and_as_fast_as_without_the_zone():
    def trip(**changes):
        day = CheckedDay(link(1, travel={"pace": {"mean": 1, "sd": 0}}, **changes))
        body = day.world.robots[carrying(day, destination="ward")]
        day.wait_until(lambda: not body.is_moving or day.is_doing("amr1", TaskKind.DELIVER))
        assert day.is_doing("amr1", TaskKind.DELIVER)
        return next(o.finished for _, o in day.record.outcomes.values()) - day.now

    assert trip() == pytest.approx(trip(zones=None), abs=2)


@pytest.mark.parametrize(("follow", "together"), [(True, 3), (False, 1)])
def test_robots_follow_each_other_only_where_the_site_allows(follow, together):
    zones = {"link": {"corridors": [["a", "b"]], "follow": follow}}
    day, most = CheckedDay(link(3, zones=zones, handling={"load": {"mean": 9, "sd": 3}})), [0]
    for number in range(3):
        day.submit(Request(f"r{number}", "ward", 40, priority=2))
    for _ in range(100):
        day.wait(1)
        most.append(sum(is_in_link(day, robot) for robot in day.site.robots))
    day.finish()
    assert max(most) == together


def test_two_robots_for_one_ward_hand_over_one_after_the_other_on_its_pose():
    day = CheckedDay(three_wards())
    for name in "ab":
        day.submit(Request(name, "emergency", 90, priority=2))
    day.finish()
    tasks = ((day.record.tasks[name], o) for name, (_, o) in day.record.outcomes.items())
    first, second = sorted((o.started, o.finished) for t, o in tasks if t.kind == TaskKind.DELIVER)
    assert first[1] < second[0] < first[1] + 15
    assert (day.world.surroundings.conflicts, list(day.record.waited)) == ([], ["place emergency"])


def test_a_stat_item_goes_first_and_the_others_still_get_their_turn():
    day = CheckedDay(link(4, handling={"load": {"mean": 10}, "service": {"mean": 100}}))
    day.wait(0)
    for name, priority in ("a", 1), ("b", 1), ("c", 1), ("stat", 2):
        day.order(name, "ward", 40, priority=priority, latest=day.now + 100)
        day.wait(20)
    day.finish()
    assert sorted(day.statuses, key=lambda name: day.statuses[name].eta) == ["a", "stat", "b", "c"]


def test_a_robot_that_waits_for_a_window_makes_way_and_comes_back():
    day = CheckedDay(three_wards())
    day.submit(Request("now", "emergency", priority=2))
    day.submit(Request("later", "emergency", earliest=day.now + 900))
    day.fleet.set_in_service("amr2", False, day.now)
    day.wait_until(lambda: day.state("now") == State.DELIVERED if day.statuses else False)
    assert day.state("later") == State.ON_BOARD
    day.fleet.set_in_service("amr2", True, day.now)
    day.order("other", "emergency", priority=2)
    day.wait_until(lambda: day.state("other") == State.DELIVERED, 300)
    day.finish()
    assert (states(day), day.world.surroundings.conflicts) == ({State.DELIVERED}, [])


def test_two_robots_swap_wards_that_only_a_zone_joins():
    places = {"pharmacy": (0, 0), "left": (20, 0), "right": (26, 0)}
    site = three_wards(
        floors=["G"],
        elevators=None,
        places={name: {"floor": "G", "x": x, "y": y} for name, (x, y) in places.items()},
        junctions={"mouth": {"floor": "G", "x": 14, "y": 0}},
        corridors=[["pharmacy", "mouth", "left", "right"]],
        zones={
            "near": {"corridors": [["mouth", "left"]]},
            "far": {"corridors": [["left", "right"]]},
        },
    )
    day = CheckedDay(site)
    day.order("a", "right", 90, origin="left", priority=2)
    day.order("b", "left", 90, origin="right", priority=2)
    day.finish()
    assert states(day) == {State.DELIVERED}


@pytest.mark.parametrize("restart", ["scheduler", "executors"])
@pytest.mark.parametrize("seconds", range(70, 120, 8))
def test_restarts_at_the_link_let_no_second_robot_in(restart, seconds):
    day = both_ends()
    day.wait(seconds)
    if restart == "executors":
        for robot in day.site.robots:
            day.restart_executor(robot)
    else:
        day.restart_scheduler()
    day.wait(1500)
    assert len(day.record.handled(TaskKind.DELIVER)) == 2


@pytest.mark.parametrize("seconds", range(70, 120, 8))
def test_nor_does_a_scheduler_that_has_lost_its_journal(seconds):
    day = both_ends()
    day.wait(seconds)
    day.journal, day.announced = None, lambda status: None
    day.restart_scheduler()
    day.wait(600)
    assert not any(is_in_link(day, robot) for robot in day.site.robots)
    assert day.world.surroundings.conflicts == []


def test_a_lost_robot_keeps_its_zone_until_an_operator_says_that_it_is_clear():
    day = CheckedDay(link())
    robot = carrying(day, destination="ward")
    day.wait_until(lambda: day.wait(1) or is_in_link(day, robot))
    day_faults.cause(day, "halted", robot, 9000)
    day_faults.partition(day, robot, 9000)
    day.order("b", "laboratory")
    day.wait(4 * ROBOT_TIMEOUT)
    assert f"{LINK} is blocked by {robot}" in day.statuses["b"].reason
    assert (day.statuses["b"].eta, f"blocked by {robot}" in day.alerts()[LINK]) == (None, True)
    day.world.robots[robot].put("G", replace(day.world.robots[robot].true_pose, y=30))
    assert day.fleet.set_closed("link", False, None, day.now) is None
    day.wait_until(lambda: day.state("b") == State.DELIVERED, 600)


def test_the_others_go_round_a_robot_that_is_stuck_in_a_zone():
    day = CheckedDay(link(ring=True))
    robot = carrying(day, destination="ward")
    day.wait_until(lambda: day.wait(1) or is_in_link(day, robot))
    day_faults.cause(day, "halted", robot, 2000)
    day.order("b", "laboratory", priority=2)
    day.wait_until(lambda: day.state("b") == State.DELIVERED, 900)
    assert "get it out first" in day.fleet.set_closed("link", False, None, day.now)
    day.finish()


def test_a_robot_out_of_contact_waits_before_a_zone_that_it_does_not_hold():
    day = CheckedDay(link(1))
    day.order("a", "ward")
    day.wait(5)
    day_faults.partition(day, "amr1", 2000)
    day.wait(1900)
    assert day.world.robots["amr1"].true_pose.x < 14
    day.finish()
    assert states(day) == {State.DELIVERED}


def test_an_executor_without_abilities_is_kept_from_the_zone_with_an_alert():
    day = without_abilities(CheckedDay(link()), "amr1")
    day.wait(0)
    for number in range(2):
        day.order(f"far {number}", "ward", 40)
        day.order(f"near {number}", "store", 40)
    day.finish()
    robots = {name: status.robot for name, status in day.statuses.items()}
    assert (robots["far 0"], robots["far 1"], robots["near 0"]) == ("amr2", "amr2", "amr1")
    assert day.alerts()["robots kept from zones"].startswith("amr1: they get no work beyond")


def test_the_usual_wait_for_other_robots_is_learned_and_is_no_part_of_the_pace():
    day = CheckedDay(link(4), learned=LearnedTimes())
    for number in range(24):
        day.submit(Request(f"r{number}", "ward", 40))
    day.finish()
    learned = {estimate.quantity: estimate.learned.mean for estimate in day.fleet.estimates()}
    drives = sum(day.record.tasks[name].kind == TaskKind.NAVIGATE for name in day.record.outcomes)
    assert learned["queue"] == pytest.approx(sum(day.record.waited.values()) / drives, rel=0.25)
    assert (learned["queue"] > 20, learned["pace"]) == (True, pytest.approx(1, abs=0.08))
