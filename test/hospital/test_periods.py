import math
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.sites import START, three_wards

from amr_scheduler.hospital.periods import DAY, Timeline, travel_seconds

PERIODS = Timeline(three_wards()).periods(START, DAY)


def test_leg_changes_speed_at_the_start_of_a_peak():
    # 50 of its 100 metres are done at 08:00.
    assert travel_seconds(PERIODS, 1800 - 55, 100, 0, 0) == pytest.approx(55 + 70)


@given(st.floats(0, DAY), st.floats(0, 600), st.floats(0, 20_000), st.integers(0, 5))
def test_leaving_later_never_means_arriving_earlier(departure, delay, metres, levels):
    def arrival(at):
        return at + travel_seconds(PERIODS, at, metres, levels, 20)

    assert arrival(departure + delay) >= arrival(departure) - 1e-6


def test_peak_across_midnight_holds_in_the_small_hours():
    site = three_wards(travel={"peaks": [{"from": "22:00", "to": "02:00", "pace": 2}]})
    periods = Timeline(site).periods(site.moment(date(2027, 3, 1), 3600), DAY)
    assert [(p.end / 3600, p.pace) for p in periods[:3]] == [(1, 2), (21, 1.1), (25, 2)]
    assert periods[-1].end == math.inf


def test_peaks_follow_the_wall_clock_when_daylight_saving_starts():
    site = three_wards(timezone="Europe/Berlin")
    midnight = site.moment(date(2027, 3, 28), 0)
    assert Timeline(site).periods(midnight, DAY)[0].end == 7 * 3600
