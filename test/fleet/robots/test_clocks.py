"""Robots whose clocks are not the scheduler's."""

import math

import pytest
from support.days import CheckedDay, carrying
from support.sites import ONE_ROBOT, three_wards

from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.hospital.site import Priority
from amr_scheduler.protocol import TaskKind
from amr_scheduler.simulation.day_faults import partition, wrong_clock


def in_real_time():
    return CheckedDay(three_wards(robots=ONE_ROBOT), status_period=1.0, robot_timeout=30.0)


@pytest.mark.parametrize(
    ("error", "words"), [(25, "25 s ahead of"), (-20, "20 s behind"), (-3600, "3600 s behind")]
)
def test_robot_with_a_wrong_clock_works_on_time_and_the_difference_is_named(error, words):
    day = in_real_time()
    day.wait(100)
    wrong_clock(day, "amr1", error, math.inf)
    day.wait(70)
    assert words in day.alerts()["robot amr1"]
    opens = day.now + 400
    day.order("a", "emergency", priority=Priority.STAT, earliest=opens)
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.DELIVER))
    assert opens - 1 <= day.now <= opens + 30
    arrived = day.now
    day.wait_until(lambda: day.state("a") == State.DELIVERED)
    assert day.statuses["a"].eta == pytest.approx(arrived, abs=1)
    assert State.STRANDED not in {status.state for status in day.told}


@pytest.mark.parametrize("error", [-3600, 3600])
def test_step_of_the_clock_neither_cuts_a_hand_over_short_nor_draws_it_out(error):
    day = in_real_time()
    carrying(day, destination="emergency", service=200.0)
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.DELIVER))
    began = day.now
    wrong_clock(day, "amr1", error, 1000)
    day.wait_until(lambda: day.state("a") == State.DELIVERED)
    assert day.now - began == pytest.approx(200, abs=45)
    day.wait(1100)
    assert day.alerts() == {}


@pytest.mark.parametrize("restarts", [False, True])
def test_clock_that_is_set_back_out_of_contact_does_not_lengthen_a_lease(restarts):
    day = in_real_time()
    day.order("a", ready=day.now + 200)
    day.wait(100)
    partition(day, "amr1", 5000)
    wrong_clock(day, "amr1", -150, math.inf)
    if restarts:
        day.restart_executor("amr1")
    day.wait(600)
    assert not day.record.handled(TaskKind.LOAD)
