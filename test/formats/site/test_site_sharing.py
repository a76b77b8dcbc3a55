"""Zones, doors, chargers, refuges and spots in site files."""

import math
from itertools import combinations

import pytest
from support.sites import HOSPITAL, three_wards
from support.wings import LINK, at, load_wings, walls

from amr_scheduler.errors import InputError
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.formats.site.spots import spots_of
from amr_scheduler.hospital.passages import Passages
from amr_scheduler.hospital.pose import Pose

DOOR = {"between": ["b", "ward"]}


def points(poses):
    return [(round(pose.x, 2), round(pose.y, 2)) for pose in poses]


def test_keys_are_read_with_their_defaults(tmp_path):
    site = load_wings(
        tmp_path,
        zones={"link": {"corridors": [["b", "a"]], "follow": True, "spots": [{"x": 8, "y": 2}]}},
        doors={"one": DOOR, "two": {"between": ["ward", "b"], "x": 35, "y": 0.3, "width": 2}},
        chargers={"plug": {"place": "store", "yaw": 1}},
        refuges=["a"],
    )
    zone, one, two = site.zones["link"], *site.doors.values()
    assert (zone.follow, [(s.floor, s.pose) for s in zone.spots]) == (True, [("G", Pose(8, 2))])
    assert (one.pose, one.wait.mean, one.width) == (Pose(30, 0), 8, 1.6)
    assert (two.pose.x, two.pose.y, abs(two.pose.yaw)) == pytest.approx((35, 0, math.pi))
    assert site.chargers["plug"].pose == Pose(0, 0, 1)
    assert len(site.junctions["a"].spots) == 3


def test_further_docks_at_one_place_get_poses_beside_it(tmp_path):
    docks = {name: {"place": "store", "dock": name} for name in "abc"}
    site = load_wings(tmp_path, chargers=docks)
    assert points(c.pose for c in site.chargers.values()) == [(0, 0), (0, 1.5), (0, -1.5)]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"zones": {"z": {"corridors": [["store", "b"]]}}}, "no corridor joins 'store' and 'b'"),
        ({"doors": {"d": {"between": ["b", "wart"]}}}, "did you mean 'ward'"),
        ({"zones": LINK | {"z": {"corridors": [["b", "a"]]}}}, "is also in zone link"),
        ({"zones": {"z": LINK["link"] | {"follow": "often"}}}, "must be true or false"),
        ({"zones": {"z": LINK["link"] | {"spots": [at(1, floor="1")]}}}, "a floor of the zone: G"),
        ({"doors": {"ward": DOOR}}, "doors.ward: is also in places"),
        ({"zones": LINK, "doors": {"link": DOOR}}, "doors.link: is also in zones"),
        ({"doors": {"d": DOOR | {"x": 30}}}, "give both x and y"),
        ({"doors": {"d": DOOR | {"x": 30, "y": 4}}}, "is 4.0 m from the corridor from b to ward"),
        ({"chargers": {"c": {"place": "a"}}}, "chargers.c.place: unknown place 'a'"),
        ({"chargers": {n: {"place": "ward"} for n in "cd"}}, "where c is; give it x and y"),
        ({"refuges": ["roof"]}, "unknown place or junction 'roof'"),
        (
            {"doors": {"d": {"between": ["store", "a"], "x": 0.5, "y": 0}}},
            "depot, but lies in door",
        ),
        (
            {"zones": LINK, "robots": {"r": {"capacity": 1, "bay": {"x": 15, "y": 0}}}},
            "robots.r.bay: lies in zone link",
        ),
        (
            {"zones": {"z": {"corridors": [["b", "ward"]]}}, "chargers": {"c": {"place": "ward"}}},
            "chargers.c: at ward, it lies in zone z.*end the zone before it",
        ),
        ({"doors": {"d": DOOR | {"spots": [{"x": 30, "y": 0}]}}}, "d.spots.0: lies in door d"),
    ],
)
def test_fault_is_refused_with_its_key_and_cause(tmp_path, changes, words):
    with pytest.raises(InputError, match=words):
        load_wings(tmp_path, **changes)


@pytest.mark.parametrize(
    ("changes", "y"),
    [
        ({}, -0.65),
        ({"keep_to": "left"}, 0.65),
        ({"walls": walls(1.5)}, -0.65),
        ({"walls": walls(2.0)}, -1.4),
    ],
)
def test_spots_queue_back_from_a_place_and_leave_the_lane_if_there_is_room(tmp_path, changes, y):
    site = load_wings(tmp_path, **changes)
    assert points(site.places["ward"].spots) == [(37.5, y), (36, y), (34.5, y)]
    assert [spot.yaw for spot in site.places["ward"].spots] == [0, 0, 0]
    assert site.places["store"].spots == ()


def test_no_spot_is_near_a_wall_or_in_the_opening_to_a_room(tmp_path):
    assert load_wings(tmp_path, walls=walls(1.0)).places["ward"].spots == ()
    room = [[[0, -1.3], [36.8, -1.3]], [[38.2, -1.3], [43, -1.3]], [[30, -6], [43, -6]]]
    assert points(load_wings(tmp_path, walls={"G": room}).places["ward"].spots)[0] == (37.5, -0.65)


def test_zone_and_door_have_spots_on_each_side_but_none_past_another_passage(tmp_path):
    site = load_wings(tmp_path, zones=LINK, doors={"d": DOOR | {"x": 35, "y": 0}})
    queues = sorted(points(spot.pose for spot in site.zones["link"].spots))
    assert queues == [(x, -0.65) for x in (5.5, 7, 8.5)] + [(x, 0.65) for x in (21.5, 23, 24.5)]
    assert points(site.doors["d"].spots)[:2] == [(31.7, -0.65), (38.3, 0.65)]
    assert all(spot.x > 36.4 for spot in site.places["ward"].spots)


def test_spots_follow_one_way_corridors_and_an_empty_list_means_none(tmp_path):
    places = {"store": at(0), "ward": at(40), "lab": at(20, 20, spots=[])}
    ring = [["store", "a", "b", "ward", "lab", "store"]]
    site = load_wings(tmp_path, places=places, corridors=None, one_way=ring)
    assert [y for _, y in points(site.places["ward"].spots)] == [-0.65] * 3
    assert site.places["lab"].spots == ()


def test_without_corridors_spots_lie_away_from_the_ways_in(tmp_path):
    spots = load_wings(tmp_path, corridors=None).places["ward"].spots
    assert points(spots) == [(42.5, 0), (42.02, 1.47), (42.02, -1.47)]


def test_landing_keeps_no_default_spot_in_a_passage():
    changes = {"corridors": [["pharmacy", "east", "emergency"], ["east", "ward_1"]]}
    changes["zones"] = {"z": {"corridors": [["east", "emergency"]]}}
    changes["elevators"] = {"east": {"x": 30, "y": 0, "yaw": 0.9, "floors": ["G", "1", "2"]}}
    site, plain = three_wards(**changes), three_wards(**changes | {"zones": None})
    near = Passages(site, "G").at
    assert any(near(spot, 0.6) for spot in plain.elevators["east"].landings["G"].spots)
    assert not any(near(spot, 0.6) for spot in site.elevators["east"].landings["G"].spots)


def test_every_ward_of_the_hospital_has_spots_and_no_two_are_near():
    site = load_site(HOSPITAL)
    assert all(place.spots or site.is_roomy(name) for name, place in site.places.items())
    pairs = combinations(spots_of(site), 2)
    assert min(a.pose.distance_to(b.pose) for a, b in pairs if a.floor == b.floor) >= 1
