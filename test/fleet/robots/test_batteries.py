import math

import pytest
from support.days import CheckedDay
from support.sites import three_wards

from amr_scheduler.execution.battery_reading import BatteryReading
from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.hospital.site import Priority
from amr_scheduler.protocol import RobotState, TaskKind
from amr_scheduler.simulation.day_faults import cause


def fleet(count, charge=1.0, **changes):
    robot = {"capacity": 50, "charger": "emergency", "battery": {"hours": 8, "charge_hours": 1}}
    site = three_wards(robots={f"amr{n + 1}": robot for n in range(count)}, **changes)
    day = CheckedDay(site, status_period=10.0)
    for body in day.world.robots.values():
        body.cells.set_charge(charge, day.now)
    return day


def charging(day):
    return [name for name, report in day.reports.items() if report.state == RobotState.CHARGING]


def test_idle_robots_top_up_in_turn_and_a_stat_request_always_finds_one():
    day, seen = fleet(3), set()

    def look():
        assert len(charging(day)) <= 1
        assert min(body.battery for body in day.world.robots.values()) > 0.4
        seen.update(charging(day))

    for hour in range(12):
        day.run(day.now + 3600, look)
        day.order(f"{hour}", priority=Priority.STAT)
    day.wait(900)
    assert seen == set(day.site.robots)
    assert {(s.state, s.on_time) for s in day.statuses.values()} == {(State.DELIVERED, 1)}


def test_robots_that_are_low_together_share_the_charger_and_none_runs_flat():
    day = fleet(3, 0.19)

    def are_all_fit():
        assert len(charging(day)) <= 1
        assert min(body.battery for body in day.world.robots.values()) > 0.05
        return day.reports and not day.alerts()

    day.wait(20)
    day.wait_until(are_all_fit, limit=6 * 3600)


def test_charging_robot_makes_a_stat_trip_once_it_has_enough_but_no_routine_one():
    day = fleet(1, 0.1)
    day.order("routine")
    day.wait_until(lambda: day.reports["amr1"].battery > 0.45)
    assert day.state("routine") == State.QUEUED
    day.order("stat", priority=Priority.STAT)
    day.wait_until(lambda: day.state("stat") == State.DELIVERED, limit=600)


@pytest.mark.parametrize("reading", [-1.0, math.nan, 1.0, 104.0])
def test_odd_readings_do_not_release_a_flat_robot(reading):
    day = fleet(1, 0.1)
    day.wait_until(lambda: charging(day))
    day.order("a", priority=Priority.STAT)
    day.world.robots["amr1"].quirks.battery_reading = reading
    day.wait(25)
    day.world.robots["amr1"].quirks.battery_reading = None
    day.wait(100)
    assert (charging(day), day.record.handled(TaskKind.LOAD)) == (["amr1"], [])


def test_charge_that_stays_unknown_is_an_alert_and_is_taken_to_fall():
    day = fleet(1, 0.7)
    day.wait(20)
    cause(day, "battery_unknown", "amr1", math.inf)
    day.wait(3600)
    assert day.alerts()["robot amr1"].startswith("reports no charge, and is taken to have 57%")


def test_dead_charger_is_an_alert_of_its_own():
    day = fleet(1, 0.15)
    cause(day, "dead_charger", "emergency", 1500)
    day.wait(300)
    assert day.alerts()["robot amr1"] == "must charge to 80%"
    day.wait(900)
    assert day.alerts()["robot amr1"].startswith("is not charging at emergency, and has 11%")
    day.wait(500)
    assert day.alerts()["robot amr1"] == "must charge to 80%"


def test_charger_in_a_dead_end_is_named():
    day = fleet(1, 0.1, corridors=[["pharmacy", "east"]], one_way=[["pharmacy", "emergency"]])
    day.wait(60)
    assert day.alerts()["robot amr1"] == "must charge, but no way leads to emergency and back"


@pytest.mark.parametrize(
    ("values", "charge"),
    [
        ([0.5], 0.5),
        ([1.04], 1.0),
        ([55], 0.55),
        ([104], -1),
        ([math.nan], -1),
        ([2.0, 1.6, 1.2, 0.9], 0.009),
        ([0.9, 50, 50, 50, 0.9], 0.9),
    ],
)
def test_share_and_percent_are_told_apart(values, charge):
    reading = BatteryReading()
    for value in values:
        reading.read(value)
    assert reading.charge == pytest.approx(charge)
