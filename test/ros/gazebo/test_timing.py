import re

import pytest
from support.days import CheckedDay
from support.sites import three_wards

from amr_scheduler.ros.gazebo.check.timing import Timing


class TimedDay(CheckedDay):
    def __init__(self, site, truth):
        self.timing = Timing(site)
        super().__init__(site, truth=truth)

    def published(self, sequence):
        self.timing.note_sequence(sequence)
        super().published(sequence)

    def heard(self, status):
        self.timing.note_status(status)
        super().heard(status)


def site_with(pace, speed):
    robots = {"amr1": {"capacity": 100, "speed": speed}}
    return three_wards(robots=robots, travel={"pace": {"mean": pace}})


@pytest.mark.parametrize(("pace", "speed", "excess"), [(1.0, 1, 0), (1.5, 1, 50), (1.0, 0.5, 0)])
def test_drives_are_compared_with_the_site_file(pace, speed, excess):
    day = TimedDay(site_with(1.0, speed), site_with(pace, speed))
    day.order("a")
    day.finish()
    drives, rides = day.timing.lines()
    assert (drives[:9], rides[:8]) == ("drives: 4", "rides: 2")
    assert int(re.search(r"\((.*)%\)", drives)[1]) == pytest.approx(excess, abs=6)
