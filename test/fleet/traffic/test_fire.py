import pytest
from support.buildings import both_ends, is_in_link, link
from support.days import CheckedDay, alone, carrying, without_abilities
from support.sites import three_wards

from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.request import Request
from amr_scheduler.protocol import ElevatorPhase
from amr_scheduler.simulation import day_faults


def alarm(day, seconds, *, is_alone=False):
    day_faults.cause(day, "fire_alarm", "", seconds)
    for robot in day.site.robots if is_alone else ():
        day_faults.partition(day, robot, seconds)


def assert_all_resumes(day):
    day.finish()
    assert {status.state for status in day.statuses.values()} == {State.DELIVERED}
    assert "fire alarm" not in day.alerts()


@pytest.mark.parametrize("is_alone", [False, True])
@pytest.mark.parametrize("seconds", [30, 80, 95, 110, 170])
def test_robots_clear_the_link_and_stand_until_the_alarm_ends(seconds, is_alone):
    day = both_ends()
    day.wait(seconds)
    alarm(day, 900, is_alone=is_alone)
    day.wait(40)
    poses = [body.true_pose for body in day.world.robots.values()]
    assert not any(is_in_link(day, robot) for robot in day.site.robots)
    assert all(pose.distance_to(day.site.places["ward"].pose) > 1 for pose in poses)
    day.wait(800)
    assert [body.true_pose for body in day.world.robots.values()] == poses
    assert "fire alarm" in day.alerts()
    assert all(s.eta is None for s in day.statuses.values() if not s.state.is_final)
    assert_all_resumes(day)


@pytest.mark.parametrize("is_alone", [False, True])
def test_robots_go_to_a_refuge_each_on_a_stand_of_its_own(is_alone):
    day = CheckedDay(link(3, zones=None, refuges=["store"]))
    for name in "abc":
        day.submit(Request(name, "ward", 40, priority=2))
    day.wait(100)
    alarm(day, 600, is_alone=is_alone)
    day.wait(200)
    poses = [body.true_pose for body in day.world.robots.values()]
    assert all(pose.distance_to(Pose(-16, 0)) < 8 for pose in poses)
    assert day.world.surroundings.conflicts == []
    assert_all_resumes(day)


@pytest.mark.parametrize("is_alone", [False, True])
@pytest.mark.parametrize("phase", [ElevatorPhase.CALLING, ElevatorPhase.INSIDE])
@pytest.mark.parametrize("later", [0, 4])
def test_no_robot_stays_in_a_cabin_or_keeps_an_elevator(phase, later, is_alone):
    day = alone()
    carrying(day)
    day.wait_until(lambda: day.phase() == phase)
    day.wait(later)
    floor = day.world.elevators["east"].state.destination
    alarm(day, 600, is_alone=is_alone)
    day.wait(130)
    assert (day.is_inside("amr1"), day.world.robots["amr1"].floor) == (False, floor)
    day.wait(400)
    assert (day.world.elevators["east"].state.session, day.state("a") == State.DELIVERED) == (
        "",
        False,
    )
    assert_all_resumes(day)


def test_the_scheduler_sends_an_executor_that_knows_no_alarm_aside():
    day = without_abilities(CheckedDay(three_wards()), "amr1", "amr2")
    for executor in day.executors.values():
        executor.set_fire = lambda is_on: None
    robot = carrying(day)
    day.wait(10)
    alarm(day, 600)
    day.wait(500)
    body = day.world.robots[robot]
    assert (body.floor, body.is_moving, day.state("a")) == ("G", False, State.ON_BOARD)
    assert_all_resumes(day)


def test_an_order_during_the_alarm_waits_and_a_restart_forgets_nothing():
    day = alone()
    alarm(day, 600)
    day.order("a", priority=2)
    day.restart_scheduler()
    day.restart_executor("amr1")
    day.wait(500)
    assert day.state("a") == State.QUEUED
    assert_all_resumes(day)


def test_a_restart_does_not_end_an_alarm_that_was_given_only_once():
    day = both_ends()
    day.wait(80)
    day.fleet.set_fire(True, day.now)
    day.wait(40)
    day.restart_scheduler()
    day.wait(300)
    assert all(sequence.grant.fire for sequence in day.sequences.values())
    day.fleet.set_fire(False, day.now)
    day.wait(1)
    day.restart_scheduler()
    assert_all_resumes(day)
