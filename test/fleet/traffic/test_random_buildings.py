"""Attacks the reservations: no two robots where one fits, and all work ends."""

from functools import partial
from random import Random

import pytest
from support.buildings import random_building
from support.days import CheckedDay

from amr_scheduler.execution.ports import DoorMode
from amr_scheduler.fleet.deliveries.status import DeliveryState
from amr_scheduler.hospital.request import Request
from amr_scheduler.simulation import day_faults


def busy_day(seed):
    random, site = Random(seed), random_building(seed)
    day = CheckedDay(site, seed, supervised=seed % 3 == 0)
    for number in range(14):
        origin, destination = random.sample(list(site.places), 2)
        ready, priority = day.now + random.uniform(0, 300), random.choice([0, 0, 0, 2])
        day.expect(
            [Request(f"r{number}", destination, 30, ready, priority=priority, origin=origin)]
        )
    for _ in range(seed % 5):
        robot, seconds = random.choice(list(site.robots)), random.uniform(20, 600)
        closable = random.choice([*site.zones, *site.doors, *site.places])
        troubles = [
            day.restart_scheduler,
            partial(day.restart_executor, robot),
            partial(day_faults.partition, day, robot, seconds),
            partial(day_faults.bad_network, day, seconds),
            partial(day_faults.cause, day, "halted", robot, seconds / 6),
            partial(day_faults.cause, day, "fire_alarm", "", seconds / 2),
            partial(day_faults.closure, day, closable, seconds),
        ]
        day.at(day.now + random.uniform(0, 700), random.choice(troubles))
    return day


@pytest.mark.parametrize("seed", [*range(10), 13])
def test_no_two_robots_are_where_one_fits_and_all_work_ends(seed):
    day = busy_day(seed)
    day.wait_until(lambda: day.is_over, 4 * 3600)
    day.wait(10)
    assert {status.state for status in day.statuses.values()} == {DeliveryState.DELIVERED}
    assert {door.mode for door in day.world.doors.values()} <= {DoorMode.CLOSED}
