from dataclasses import replace
from random import Random

import pytest
from support.buildings import random_building
from support.sites import CATEGORIES, START, three_wards

from amr_scheduler.hospital.request import Request
from amr_scheduler.hospital.site import Category
from amr_scheduler.simulation.hard_days import HardDay

FLOORS = ["G", "1", "2"]
SITE = three_wards(
    categories=CATEGORIES,
    robots={name: {"capacity": 100} for name in ("amr1", "amr2", "amr3")},
    elevators={
        "east": {"x": 30, "y": 0, "floors": FLOORS},
        "west": {"x": -20, "y": 9, "floors": FLOORS},
    },
)
REQUESTS = [
    Request(f"r{n}", ("ward_1", "ward_2", "emergency")[n % 3], 30, ready=START + 200 * n)
    for n in range(6)
]


@pytest.mark.parametrize("seed", range(25))
def test_nothing_goes_wrong_on_a_day_with_lasting_faults(seed):
    assert HardDay(SITE, REQUESTS, 6, seed).live() == []


@pytest.mark.parametrize("seed", range(40, 55))
def test_nothing_goes_wrong_on_a_mixed_day_with_lasting_faults(seed):
    kinds = [("ward_2", "waste"), ("", "medicine"), ("ward_1", "specimen")] * 2
    mixed = [replace(r, origin=o, category=c) for r, (o, c) in zip(REQUESTS, kinds, strict=True)]
    assert HardDay(SITE, mixed, 6, seed).live() == []


@pytest.mark.parametrize("seed", range(12))
def test_nothing_goes_wrong_in_a_building_with_zones_doors_and_chargers(seed):
    site, random = random_building(seed), Random(seed)
    ends = (random.sample(list(site.places), 2) for _ in REQUESTS)
    requests = [
        replace(r, origin=a, destination=b) for r, (a, b) in zip(REQUESTS, ends, strict=True)
    ]
    assert HardDay(site, requests, 6, seed).live() == []


def test_load_of_what_must_be_apart_is_found_out():
    both = [replace(REQUESTS[0], id=name, category=name) for name in ("medicine", "waste")]
    day = HardDay(replace(SITE, categories=dict.fromkeys(CATEGORIES, Category())), both, 0, 1)
    day.site = SITE
    assert [wrong.partition(":")[0] for wrong in day.live()] == ["misloaded"]


def test_hand_over_on_the_wrong_floor_is_found_out():
    day = HardDay(SITE, REQUESTS[:1], 0, 1)
    day.run(day.now + 3600, lambda: any(r.pose.y > 9 for r in day.record.reports.values()))
    for body in day.world.robots.values():
        # As if somebody had carried it there, which nothing on the robot notices.
        body.floor = "2" if body.floor == "1" else body.floor
    assert "misplaced: r0" in day.live()


def test_request_that_a_sound_fleet_leaves_undone_is_found_out():
    day = HardDay(SITE, REQUESTS[:1], 0, 1)
    for robot in SITE.robots:
        day.fleet.set_in_service(robot, False, day.now)
    assert [wrong.split(" is ")[0] for wrong in day.live()] == ["undelivered: r0"]
