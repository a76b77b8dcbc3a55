"""Generated worlds in real Gazebo. The bridge is a stand-in."""

import math
import re
import subprocess

import numpy as np
import pytest
from nav_msgs.msg import Odometry
from scipy import ndimage
from support.commands import json_of
from support.gazebo.simulation import PATIENCE, end_process, start_process
from support.maps import Map
from support.nav2 import CLINIC
from support.sites import HOSPITAL, ROOT, write_site

from amr_scheduler.hospital.pose import Pose
from amr_scheduler.ros.messages.geometry import from_pose

BUILDING = ROOT.parent / "shared" / "data" / "rmf" / "clinic.building.yaml"


def complaints(log):
    return re.findall(r".*(?:\[Err\]|\[Wrn\]|Warning|Error).*", log.read_text())


def ends_of(scan, pose):
    ranges = np.array(scan.ranges)
    bearings = pose.yaw + scan.angle_min + scan.angle_increment * np.arange(len(ranges))
    ends = np.column_stack([pose.x + ranges * np.cos(bearings), pose.y + ranges * np.sin(bearings)])
    # Further away, a ray's width is more than a pixel.
    return ends[ranges < 10]


def off_the_map(world, robot):
    """Return the ends of a scan's rays that meet nothing of the map's, and how many do."""
    scan, place = world.scan(robot), world.places[robot]
    assert f'"{scan.header.frame_id}"' in world.staged.urdfs[f"{world.graph.namespace}/{robot}"]
    grid = Map(world.site.maps[place.floor])
    metres = ndimage.distance_transform_edt(~grid.occupied) * grid.step
    ends = ends_of(scan, place.pose)
    is_off = np.array([metres[grid.cell(*end)] > 0.11 for end in ends])
    return [Pose(*end) for end in ends[is_off]], int((~is_off).sum())


@pytest.mark.parametrize("name", ["clinic", "hospital"])
def test_shipped_world_loads_and_runs(tmp_path, name):
    file, log = ROOT / "worlds" / name / "world.sdf", tmp_path / "gazebo.log"
    assert "Valid." in subprocess.check_output(["gz", "sdf", "-k", file], text=True)
    command = ["gz", "sim", "-s", "-r", "-v", "2", "--iterations", "100", file]
    server = start_process(command, log, str(tmp_path.stat().st_ino))
    try:
        assert server.wait(PATIENCE) == 0
    finally:
        end_process(server)
    assert complaints(log) == []


@pytest.mark.parametrize(
    "site", [CLINIC, HOSPITAL, BUILDING], ids=["clinic", "hospital", "imported"]
)
def test_scan_lies_on_the_map_but_for_doors_and_other_robots(gazebo, tmp_path, site):
    if site == BUILDING:
        if not BUILDING.exists():
            pytest.skip("Open-RMF's clinic is not in ../shared/data/rmf")
        json_of("import-rmf", BUILDING, "--out", site := tmp_path / "site.yaml")
    world = gazebo(site, robots=2)
    world.start()
    first, second = world.site.robots
    off, on = off_the_map(world, first)
    assert on > 300
    floor, other = world.places[first].floor, world.places[second].pose
    landings = [(e, e.landings[floor].cabin) for e in world.site.elevators.values()]
    off = [at for at in off if not any(e.holds(cabin, at, 0.2) for e, cabin in landings)]
    assert off
    # A ray that grazes a corner can end between it and what lies behind.
    assert len([at for at in off if at.distance_to(other) > 0.4]) <= 0.01 * on
    assert complaints(world.log) == []


@pytest.mark.parametrize(
    "size", [{"length": 1.0, "width": 0.55}, {"radius": 0.15}], ids=["rectangular", "small"]
)
def test_robot_has_the_sites_size_and_drives_as_its_wheels_say(gazebo, graph, tmp_path, size):
    robots = {
        "amr1": {"capacity": 1, "size": size, "bay": {"x": 0, "y": 0}},
        "amr2": {"capacity": 1, "bay": {"x": 0, "y": 2}},
    }
    world = gazebo(write_site(tmp_path, robots=robots))
    wheels = graph.collect(Odometry, "amr1/odom")
    world.start()
    assert min(world.scan("amr1").ranges) > 1.5
    seen = [at.x for at in off_the_map(world, "amr2")[0] if at.distance_to(Pose()) < 1]
    assert max(seen) - min(seen) == pytest.approx(size.get("length", 0.3), abs=0.08)
    world.drive_to("amr1", Pose(3, 0))
    world.drive_to("amr1", Pose(3, 2))
    world.run(1)
    reckoned, true = from_pose(wheels[-1].pose.pose), world.places["amr1"].pose
    assert reckoned.distance_to(true) < 0.15
    assert abs(math.remainder(reckoned.yaw - true.yaw, math.tau)) < 0.1


def test_robot_cannot_leave_an_upper_floor_by_a_gap_in_its_wall(gazebo, tmp_path):
    walls = {"2": [[[59, -3], [25, -3], [25, 5], [65, 5], [65, -3], [61, -3]]]}
    robots = {"amr1": {"capacity": 1, "bay": {"x": 60, "y": -1, "yaw": -math.pi / 2}}}
    world = gazebo(write_site(tmp_path, depot="ward_2", walls=walls, robots=robots))
    world.start()
    world.drive("amr1", 1.0)
    world.until(lambda: world.places["amr1"].pose.y < -1.8, 20)
    world.run(5)
    assert world.places["amr1"].pose.y > -3
    assert min(z for _, z in world.heights["amr1"]) > 7.98


def test_lidar_sees_people_walk_by_and_they_leave_the_robot_alone(gazebo, tmp_path):
    places = {name: {"floor": "G", "x": x, "y": 0} for name, x in (("pharmacy", 0), ("ward", 10))}
    robots = {"amr1": {"capacity": 1, "bay": {"x": 5, "y": -0.65}}}
    changes = {"places": places, "robots": robots, "corridors": [["pharmacy", "ward"]]}
    world = gazebo(write_site(tmp_path, floors=["G"], elevators=None, **changes), people=2)
    world.start("gazebo_people")
    bay, seen = world.site.robots["amr1"].bay, []
    while len({round(at.x) for at in seen if abs(at.y) < 1.25}) < 8:
        assert world.now < 120, seen
        seen += off_the_map(world, "amr1")[0]
        world.run(0.5)
    assert min(at.distance_to(bay) for at in seen) > 0.35
    assert world.places["amr1"].pose.distance_to(bay) < 0.02
    assert complaints(world.log) == []
