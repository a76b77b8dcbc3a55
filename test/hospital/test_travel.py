from itertools import product

import numpy as np
import pytest
from scipy.sparse.csgraph import floyd_warshall
from support.sites import HOSPITAL, three_wards, with_attic

from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.floor_plan import length
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Waypoint
from amr_scheduler.hospital.travel import Travel


def leg(site, origin, target):
    return Travel(site).legs([site.waypoint(origin), site.waypoint(target)])[0, 1].tolist()


def test_leg_between_floors_is_both_drives_the_ride_and_the_wait():
    assert leg(three_wards(), "pharmacy", "ward_1") == pytest.approx([70, 1, 20, 49 + 0.25 + 100])


def test_floor_without_corridors_has_straight_lines():
    assert leg(three_wards(), "pharmacy", "emergency") == pytest.approx([40, 0, 0, 16])


def test_corridors_are_followed_on_their_floor_alone():
    site = three_wards(corridors=[["pharmacy", "east", "emergency"]])
    assert leg(site, "pharmacy", "emergency")[0] == pytest.approx(30 + 50)
    assert leg(site, "pharmacy", "ward_1")[0] == pytest.approx(30 + 40)


def test_way_may_need_two_rides():
    site = three_wards(
        elevators={
            "low": {"x": 30, "y": 0, "floors": ["G", "1"], "wait": {"mean": 20, "sd": 10}},
            "high": {"x": 40, "y": 0, "floors": ["1", "2"], "wait": {"mean": 5, "sd": 2}},
        }
    )
    way = Travel(site).way(site.waypoint("pharmacy"), site.waypoint("ward_2"))
    assert [step.target for step in way] == [
        ("low", "G"),
        ("low", "1"),
        ("high", "1"),
        ("high", "2"),
        ("ward_2", "2"),
    ]
    assert leg(site, "pharmacy", "ward_2") == pytest.approx([60, 2, 25, 36 + 1 + 104])


def test_long_wait_makes_the_further_elevator_the_quicker():
    floors = ["G", "1", "2"]
    site = three_wards(
        elevators={
            "near": {"x": 30, "y": 0, "floors": floors, "wait": {"mean": 200}},
            "far": {"x": 30, "y": -40, "floors": floors, "wait": {"mean": 10}},
        }
    )
    assert (
        Travel(site).way(site.waypoint("pharmacy"), site.waypoint("ward_1"))[0].target.name == "far"
    )


def test_wings_of_one_floor_can_be_joined_through_another():
    site = three_wards(
        corridors=[["pharmacy", "a"], ["emergency", "b"]],
        elevators={
            "a": {"x": 10, "y": 0, "floors": ["G", "1"]},
            "b": {"x": 10, "y": 40, "floors": ["G", "1"]},
        },
    )
    assert leg(site, "pharmacy", "emergency")[:3] == pytest.approx([60, 2, 40])


def test_each_floors_own_cabin_pose_gives_its_distances():
    east = {"x": 30, "y": 0, "floors": ["G", "1"], "landings": {"1": {"cabin": {"x": 30, "y": 35}}}}
    assert leg(three_wards(elevators={"east": east}), "pharmacy", "ward_1")[0] == pytest.approx(35)


def test_floor_without_an_elevator_is_not_reachable():
    travel = Travel(three_wards(**with_attic()))
    assert Waypoint("archive", "attic") not in travel.reachable
    assert Waypoint("ward_2", "2") in travel.reachable
    assert travel.nearest("attic", Pose()) is None


def test_composed_ways_equal_shortest_paths_through_the_whole_building():
    site = load_site(HOSPITAL)
    positions = site.positions()
    nodes = list(positions)
    seconds = np.zeros((len(nodes), len(nodes)))
    for a, b in site.corridors:
        seconds[nodes.index(a), nodes.index(b)] = 1.1 * positions[a].distance_to(positions[b])
    for name, elevator in site.elevators.items():
        for a, b in product(elevator.landings, repeat=2):
            ride = elevator.wait.mean + 2.7 * site.levels_between(a, b)
            seconds[nodes.index((name, a)), nodes.index((name, b))] = ride * (a != b)
    expected = floyd_warshall(seconds, directed=False)

    travel = Travel(site)
    assert travel.legs(nodes) @ [1.1, 2.7, 1, 0] == pytest.approx(expected)
    for (i, a), (j, b) in product(list(enumerate(nodes))[::7], repeat=2):
        assert sum(map(travel.off_peak_seconds, travel.way(a, b))) == pytest.approx(expected[i, j])


def test_path_between_any_poses_keeps_to_the_corridors():
    plan = Travel(load_site(HOSPITAL)).floor_plans["G"]
    assert length(plan.path(Pose(0, 10), Pose(120, -5))) == pytest.approx(10 + 120 + 5)
    assert length(plan.path(Pose(5, 0), Pose(8, 0))) == pytest.approx(3)


@pytest.mark.parametrize(("target", "drives"), [("pharmacy", 0), ("emergency", 1), ("ward_1", 2)])
def test_each_drive_of_a_leg_adds_a_manoeuvre(target, drives):
    plain, slow = three_wards(travel={}), three_wards(travel={"manoeuvre": {"mean": 5, "sd": 2}})
    added = np.subtract(leg(slow, "pharmacy", target), leg(plain, "pharmacy", target))
    assert added == pytest.approx([0, 0, 5 * drives, 4 * drives])
