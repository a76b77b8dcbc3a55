import pytest
from support.days import CheckedDay, loads
from support.sites import ONE_ROBOT, START, three_wards

from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.fleet.learning.demand import DAYS, WEEKDAY, Arrival, LearnedDemand, Stream
from amr_scheduler.hospital.periods import DAY
from amr_scheduler.hospital.site import Priority

SITE = three_wards(robots=ONE_ROBOT)
EIGHT = START + 1800
"""On a Monday."""


def orders(count, moment, origin="", priority=Priority.ROUTINE, category=""):
    return [Arrival(moment + n, origin, priority, category) for n in range(count)]


def test_rates_are_means_by_hour_origin_priority_and_category():
    monday = orders(4, EIGHT) + orders(1, EIGHT + 3600, "WARD_1", Priority.STAT, "specimen")
    demand = LearnedDemand(SITE, [monday + orders(2, EIGHT + DAY) + orders(9, EIGHT, "gone")])
    assert demand.rates(WEEKDAY) == {
        Stream(8, "pharmacy", Priority.ROUTINE, ""): 3.0,
        Stream(9, "ward_1", Priority.STAT, "specimen"): 0.5,
    }


def test_files_with_the_same_date_are_different_days():
    demand = LearnedDemand(SITE, [orders(4, EIGHT), orders(2, EIGHT)])
    assert demand.expected(EIGHT) == {"pharmacy": 3.0}
    assert demand.expected(EIGHT - 900) == {"pharmacy": 2.25}


def test_weekend_has_its_own_rates_once_there_has_been_one():
    saturday = EIGHT + 5 * DAY
    assert LearnedDemand(SITE, [orders(6, EIGHT)]).expected(saturday) == {"pharmacy": 6.0}
    demand = LearnedDemand(SITE, [orders(6, EIGHT) + orders(1, saturday - 7 * DAY)])
    assert demand.expected(saturday) == {"pharmacy": 1.0}
    assert demand.expected(saturday + 2 * DAY) == {"pharmacy": 6.0}


def test_only_the_newest_days_count():
    recent = [order for n in range(DAYS) for order in orders(1, EIGHT - n * DAY)]
    demand = LearnedDemand(SITE, [orders(500, EIGHT - 70 * DAY) + recent])
    assert demand.expected(EIGHT + DAY) == {"pharmacy": 1.0}


@pytest.mark.parametrize(("history", "expected"), [((), 2.0), (None, 0.0)])
@pytest.mark.parametrize("restarts", [False, True])
def test_scheduler_learns_from_its_own_finished_days(history, expected, restarts):
    day = CheckedDay(SITE, start=EIGHT + 15.5 * 3600, history=history)
    for name, ward in (("a", "ward_1"), ("b", "ward_2"), ("a", "ward_1"), ("c", "nowhere")):
        day.order(name, ward)
    day.finish()
    assert day.fleet.snapshot(day.now).expected == 0
    if restarts:
        day.restart_scheduler()
    assert day.fleet.snapshot(EIGHT + DAY + 15 * 3600).expected == expected


def expecting(count=10, origin="", **fields):
    day = CheckedDay(SITE, start=EIGHT, history=[orders(count, EIGHT, origin)])
    day.order("a", **{"latest": EIGHT + 2400} | fields)
    day.wait(600)
    return day


def test_trip_with_nothing_due_waits_for_what_is_expected_and_takes_it_along():
    day = expecting()
    assert day.state("a") == DeliveryState.PLANNED
    day.order("stat", priority=Priority.STAT)
    assert loads(day.sequences["amr1"]) == [{"a", "stat"}]
    day.wait(90)
    assert day.state("stat") == DeliveryState.ON_BOARD


def test_held_trip_is_on_time_when_nothing_comes():
    day = expecting()
    day.finish()
    assert day.statuses["a"].eta < day.statuses["a"].deadline - 200


def test_nothing_is_held_for_more_than_an_hour():
    day = CheckedDay(SITE, start=EIGHT, history=[orders(10 * 3600, EIGHT)[::60]])
    day.order("a", latest=EIGHT + 8 * 3600)
    day.wait(3500)
    assert day.state("a") == DeliveryState.PLANNED
    day.wait(600)
    assert day.state("a") == DeliveryState.DELIVERED


@pytest.mark.parametrize(
    "change",
    [
        {"count": 1},
        {"origin": "ward_2"},
        {"weight": 80.0},
        {"priority": Priority.STAT},
        {"latest": EIGHT + 500},
    ],
)
def test_trip_leaves_at_once_if_there_is_no_time_room_or_reason_to_wait(change):
    assert expecting(**change).state("a") == DeliveryState.DELIVERED
