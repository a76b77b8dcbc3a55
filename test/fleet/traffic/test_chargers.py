import pytest
from support.buildings import link
from support.days import CheckedDay, failures, without_abilities

from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.protocol import TaskKind
from amr_scheduler.simulation import day_faults

BATTERY = {"hours": 6, "charge_hours": 0.5}
DOCKS = {"one": {"place": "store", "dock": "dock_1"}, "two": {"place": "store", "dock": "dock_2"}}


def fleet(charges, chargers=DOCKS):
    robots = {f"amr{n + 1}": {"capacity": 50, "battery": BATTERY} for n in range(len(charges))}
    day = CheckedDay(link(robots, chargers=chargers))
    for body, charge in zip(day.world.robots.values(), charges, strict=True):
        body.cells.set_charge(charge, day.now)
    return day


def charges(day):
    return [body.cells.charge(day.now) for body in day.world.robots.values()]


def test_the_emptiest_robots_dock_first_and_all_get_their_turn():
    day = fleet([0.5, 0.1, 0.15])
    day.wait(120)
    assert [bool(body.docked_at) for body in day.world.robots.values()] == [False, True, True]
    day.wait(3600)
    assert (min(charges(day)) > 0.82, failures(day)) == (True, [])


def test_a_docked_robot_undocks_for_work_also_after_restarts():
    day = fleet([0.6])
    day.wait(120)
    day.restart_scheduler()
    day.restart_executor("amr1")
    day.wait(100)
    assert day.world.robots["amr1"].docked_at
    day.order("a", "ward")
    day.wait_until(lambda: day.state("a") == State.DELIVERED, 400)
    assert failures(day) == []


def test_a_robot_fills_up_before_a_round_that_is_known_and_is_back_in_time():
    day = fleet([0.5])
    day.order("round", "ward", ready=day.now + 1500)
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.LOAD))
    assert (day.now - day.start, charges(day)[0] > 0.93) == (pytest.approx(1500, abs=5), True)


def test_a_charger_that_gives_nothing_is_an_alert_and_another_is_taken():
    day = fleet([0.15], {"near": {"place": "store"}, "far": {"place": "laboratory"}})
    day_faults.cause(day, "dead_charger", "store", 9000)
    day.wait(1100)
    assert "has given amr1 no charge" in day.alerts()["charger near"]
    day.wait(1500)
    assert charges(day)[0] > 0.8


def test_a_dock_that_fails_is_an_alert_and_another_is_taken():
    day = fleet([0.15])
    body = day.world.robots["amr1"]
    dock = body.dock
    body.dock = lambda name: dock(name.replace("dock_1", "gone"))
    day.wait(200)
    assert ("not in the database" in day.alerts()["charger one"], body.docked_at) == (True, "two")


@pytest.mark.parametrize("in_front", [{}, {"two": {"place": "store", "x": -14.7, "y": 0}}])
def test_robots_that_charge_on_a_places_pose_do_not_stop_deliveries_there(in_front):
    day = fleet([0.1, 0.1 if in_front else 1.0, 1.0], {"one": {"place": "store"}} | in_front)
    day.wait(200)
    day.order("a", "store")
    day.wait_until(lambda: day.state("a") == State.DELIVERED, 300)
    assert day.is_doing("amr1", TaskKind.CHARGE)
    assert day.is_doing("amr2", TaskKind.CHARGE) == bool(in_front)


def test_an_executor_that_cannot_dock_gets_the_charger_that_needs_none():
    day = without_abilities(
        fleet([0.15], {"docked": DOCKS["one"], "plain": {"place": "pharmacy"}}), "amr1"
    )
    day.wait(300)
    assert (day.task_of("amr1").charger, charges(day)[0] > 0.25) == ("plain", True)
    assert "robots kept from docks" in day.alerts()


def test_a_robot_whose_navigator_rejects_the_drive_to_a_charger_is_not_sent_without_end():
    day = fleet([0.7])
    day_faults.cause(day, "rejecting", "amr1", 600)
    day.wait(600)
    assert day.sequences["amr1"].revision < 100
    day.wait_until(lambda: day.is_doing("amr1", TaskKind.CHARGE), 1800)
