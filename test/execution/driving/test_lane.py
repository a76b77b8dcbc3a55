import numpy as np
import pytest
from support.sites import three_wards

from amr_scheduler.execution.driving.course import Course
from amr_scheduler.execution.driving.free_space import FreeSpace
from amr_scheduler.execution.driving.lane import Lane
from amr_scheduler.execution.driving.progress import Progress
from amr_scheduler.execution.driving.ways import Ways
from amr_scheduler.hospital.floor_plan import along, length
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.site import Side

START, GOAL = Pose(1, 0), Pose(29, 0)


def corridor(width, *obstacles):
    """Along the x axis, from 0 to 30. An obstacle is its least and greatest x and y."""
    y, x = np.mgrid[-5:5:0.05, 0:30:0.05] + 0.025
    free = np.abs(y) < width / 2
    for left, right, bottom, top in obstacles:
        free &= ~((left < x) & (x < right) & (bottom < y) & (y < top))
    return FreeSpace(free, Pose(0, -5), 0.05)


def vias(space, radius=0.3):
    return [via.pose for via in Lane([START, GOAL], Side.RIGHT, radius).vias(space)]


@pytest.mark.parametrize(
    ("width", "radius", "y"), [(3, 0.3, -0.65), (4, 0.5, -0.85), (1.7, 0.3, -0.3)]
)
def test_lane_is_as_far_out_as_the_robot_needs_and_the_walls_allow(width, radius, y):
    poses = vias(corridor(width), radius)
    assert len(poses) > 15
    assert [pose.y for pose in poses] == pytest.approx([y] * len(poses), abs=0.06)


def test_lane_gives_way_to_what_stands_at_the_wall():
    poses = vias(corridor(3, (10, 14, -1.5, -0.6)))
    assert all(pose.y > -0.11 for pose in poses if 10 < pose.x < 14)
    assert all(pose.y == pytest.approx(-0.65) for pose in poses if not 9 < pose.x < 15)


def test_corridor_that_is_drawn_through_a_wall_is_left_to_nav2():
    assert not vias(corridor(3, (10, 10.1, -1, 1)))


def test_lane_does_not_lie_behind_a_wall():
    assert all(pose.y > 0 - 1e-9 for pose in vias(corridor(9, (0, 30, -0.12, -0.05))))


@pytest.mark.parametrize("stride", [0.05, 1.0, 7.0])
def test_nav2_is_never_left_with_a_via_pose_behind_the_robot(stride):
    path = [START, START, Pose(20, 0), Pose(20, 15), Pose(5, 15), Pose(5, 15)]
    lane = Lane(path, Side.RIGHT, 0.3).vias()
    course, driven = Course(lane, path[-1]), [START, *(via.pose for via in lane), path[-1]]
    assert len(course.poses) < len(lane) / 3
    for metres in np.arange(0, length(driven), stride):
        course.advance(along(driven, metres))
        assert length(driven[: driven.index(course.poses[0]) + 1]) > metres


def test_way_goes_round_a_one_way_loop():
    corners = {"a": (0, 20), "b": (20, 20), "c": (20, 0)}
    site = three_wards(
        junctions={name: {"floor": "G", "x": x, "y": y} for name, (x, y) in corners.items()},
        one_way=[["pharmacy", "a", "b", "c", "pharmacy"]],
    )
    lane = Ways(site, "amr1").lane("G", Pose(0, 15), Pose(0, 0), None)
    assert max(via.pose.x for via in lane.vias()) > 19


def test_way_back_out_of_a_dead_end_is_progress_and_pacing_up_and_down_is_not():
    progress = Progress(Pose(50, 0), lambda _: False, Pose(), 0)
    there_and_back = [*np.arange(0, 10, 0.5), *np.arange(10, 0, -0.5)]
    for now, x in enumerate(there_and_back * 5):
        progress.note(Pose(x), now)
    assert len(there_and_back) - 3 <= progress.since <= len(there_and_back) + 3
