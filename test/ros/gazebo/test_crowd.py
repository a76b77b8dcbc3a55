import math
from itertools import pairwise

import pytest
from support.maps import Map
from support.nav2 import CLINIC
from support.sites import three_wards

from amr_scheduler.errors import InputError
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Place
from amr_scheduler.ros.gazebo.people.crowd import Crowd

STEP, TOUCH = 0.2, 0.55


def corridor(width):
    places = {name: {"floor": "G", "x": x, "y": 0} for name, x in (("pharmacy", 0), ("ward", 20))}
    corners = (-1, -1), (21, -1), (21, 1), (-1, 1), (-1, -1)
    walls = {"G": [[[x, side * (width / 2 + 0.05)] for x, side in corners]]}
    changes = {"places": places, "corridors": [["pharmacy", "ward"]], "walls": walls}
    return three_wards(floors=["G"], elevators=None, **changes)


def tracks(site, count, seed, seconds):
    crowd, poses = Crowd(site, count, seed), []
    for _ in range(round(seconds / STEP)):
        crowd.step(STEP, {})
        poses.append([(person.floor, person.pose) for person in crowd.people])
    return list(zip(*poses, strict=True))


def test_people_walk_and_stand_in_both_lanes_and_keep_off_walls_and_furniture():
    site = load_site(CLINIC)
    walked = tracks(site, 4, 1, 300)
    assert [track[0][0] for track in walked] == ["G", "1", "G", "1"]
    for track in walked:
        grid, poses = Map(site.maps[track[0][0]]), [pose for _, pose in track]
        clearance = grid.clearance()
        assert min(clearance[grid.cell(at.x, at.y)] for at in poses) > 0.2
        strides = [a.distance_to(b) for a, b in pairwise(poses)]
        assert sum(strides) > 60
        assert max(strides) <= 1.3 * STEP
        assert strides.count(0) * STEP > 10
    in_corridor = [at.y for track in walked for _, at in track if 2 < at.x < 18]
    assert min(in_corridor) < -0.5 < 0.5 < max(in_corridor)


def test_nobody_walks_on_a_floor_without_places():
    crowd = Crowd(three_wards(floors=["G", "1", "2", "roof"]), 6, 0)
    assert [person.floor for person in crowd.people] == ["G", "1", "2"] * 2


def test_seed_decides_the_walks():
    site = corridor(3)
    assert tracks(site, 2, 5, 20) == tracks(site, 2, 5, 20) != tracks(site, 2, 6, 20)


@pytest.mark.parametrize(("width", "lane"), [(3, -0.65), (2.2, 0)])
def test_robot_that_only_waits_is_held_up_but_gets_through_untouched(width, lane):
    site, waited = corridor(width), 0
    for seed in range(8):
        crowd, robot = Crowd(site, 3, seed), Pose(-0.6, lane)
        for _ in range(round(600 / STEP)):
            before = [person.pose for person in crowd.people]
            crowd.step(STEP, {"amr1": Place("G", robot)})
            for old, person in zip(before, crowd.people, strict=True):
                assert person.pose.distance_to(robot) >= min(
                    TOUCH + 0.1, old.distance_to(robot) - 1e-5
                )
            ahead = [person.pose.moved(robot, Pose()) for person in crowd.people]
            if any(0 < at.x < 1 and abs(at.y) < TOUCH + 0.02 for at in ahead):
                waited += 1
            elif math.isclose((robot := Pose(robot.x + STEP, lane)).x, 20):
                break
        else:
            pytest.fail(f"seed {seed}: still at {robot}")
    assert waited


@pytest.mark.parametrize(
    ("width", "count", "cause"), [(1.5, 1, "room for 0 people, not 1"), (3, 101, "0 to 100 people")]
)
def test_people_who_do_not_fit_are_refused(width, count, cause):
    with pytest.raises(InputError, match=cause):
        Crowd(corridor(width), count, 0)
