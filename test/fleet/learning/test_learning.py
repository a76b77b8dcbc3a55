from random import Random

import pytest
from support.days import CheckedDay
from support.sites import START, three_wards

from amr_scheduler.fleet.learning.times import WINDOW, LearnedTimes, blend
from amr_scheduler.hospital.normal import Normal
from amr_scheduler.hospital.request import Request
from amr_scheduler.protocol import TaskKind
from amr_scheduler.simulation.world.delays import slowed

GUESS = Normal(90, 15**2)


def test_first_observation_moves_the_guess_only_a_little():
    assert blend(GUESS, []) == GUESS
    assert blend(GUESS, [140]).mean == pytest.approx(100)
    assert blend(GUESS, [1e6]).mean == pytest.approx(105)


def test_outliers_hardly_count():
    random = Random(0)
    values = [random.gauss(120, 10) for _ in range(WINDOW - 4)] + [3600] * 4
    assert blend(GUESS, values).mean == pytest.approx(120, abs=3)
    assert blend(GUESS, values).sd < 17


def learning_day(learned):
    site = three_wards()
    day = CheckedDay(site, truth=slowed(site, 1.3), learned=learned)
    day.expect(Request(str(n), "ward_1", ready=START + 1800 + 400 * n) for n in range(30))
    day.finish()
    return day


def test_slow_world_is_learned_by_period_and_outlives_a_restart():
    day = learning_day(LearnedTimes())
    day.restart_scheduler()
    means = {(e.quantity, e.period): e.learned.mean for e in day.fleet.estimates()}
    assert means["pace", "08:00-12:00"] == pytest.approx(1.4 * 1.3, rel=0.08)
    assert means["service", "08:00-12:00"] == pytest.approx(90 * 1.3, rel=0.08)
    assert means["load", "08:00-12:00"] == pytest.approx(60 * 1.3, rel=0.08)
    assert means["wait at east", "08:00-12:00"] == pytest.approx(20 * 1.3, abs=5)
    assert means["pace", "off-peak"] == 1.1

    day.order("next")
    day.wait_until(lambda: day.is_doing(day.statuses["next"].robot or "amr1", TaskKind.LOAD))
    assert day.task_of(day.statuses["next"].robot).duration == means["load", "08:00-12:00"]


def test_learning_can_be_switched_off():
    day = learning_day(None)
    assert day.fleet.estimates() == []
    assert {task.duration for task in day.record.tasks.values() if task.requests} == {60, 90}
