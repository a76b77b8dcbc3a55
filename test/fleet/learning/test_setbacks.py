from random import Random
from statistics import fmean

import pytest

from amr_scheduler.fleet.learning.setbacks import Setbacks, exposure_of

ROUTINE, STAT = 0, 2


def quotes(setbacks, late_share, count=400, start=0.0):
    """The plan is sure of each request, and so many of them turn out late."""
    random, said, came = Random(0), [], []
    for number in range(count):
        name, now = f"{start}-{number}", start + 60.0 * number
        said.append(setbacks.allowed_for(name, ROUTINE, 1.0, 1.0, now, on_board=False))
        came.append(random.random() >= late_share)
        setbacks.note_arrival(name, is_on_time=came[-1])
    return fmean(said), fmean(came)


@pytest.mark.parametrize("late_share", [0.0, 0.1, 0.3])
def test_quotes_come_true_although_the_plan_is_always_sure(late_share):
    said, came = quotes(Setbacks(), late_share)
    assert said == pytest.approx(came, abs=0.03)


def test_setbacks_stay_with_their_priority_and_fade():
    setbacks = Setbacks()
    quotes(setbacks, 0.3)
    now = 60.0 * 400
    assert setbacks.allowed_for("x", ROUTINE, 1.0, 1.0, now, on_board=False) < 0.85
    assert setbacks.allowed_for("y", STAT, 1.0, 1.0, now, on_board=False) == 1
    assert setbacks.allowed_for("z", ROUTINE, 1.0, 1.0, now + 2 * 86_400, on_board=False) > 0.999


def test_fall_counts_before_the_request_has_arrived():
    setbacks = Setbacks()
    setbacks.allowed_for("a", ROUTINE, 1.0, 1.0, 0.0, on_board=False)
    setbacks.allowed_for("a", ROUTINE, 0.2, 1.0, 1.0, on_board=False)
    assert setbacks.allowed_for("b", ROUTINE, 1.0, 1.0, 2.0, on_board=False) < 0.9


def test_exposure_grows_with_the_way_to_go_and_the_backlog_and_shrinks_with_slack():
    usual = exposure_of(600, 600, 2)
    assert exposure_of(0, 600, 2) == 0 < exposure_of(600, 3000, 2) < usual
    assert usual < min(exposure_of(1200, 600, 2), exposure_of(600, 600, 4))
