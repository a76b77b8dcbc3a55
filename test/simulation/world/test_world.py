from statistics import fmean, stdev

import pytest
from support.sites import START, three_wards

from amr_scheduler.execution.ports import ElevatorRequest
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.simulation.world.world import World

SITE = three_wards()


@pytest.mark.parametrize(("hours_in", "pace"), [(0, 1.1), (1, 1.4)])
def test_drives_take_the_sites_time_at_that_hour(hours_in, pace):
    seconds = []
    for seed in range(200):
        world = World(SITE, seed, origin=START + 3600 * hours_in)
        world.robots["amr1"].go_to(Pose(0, 40))
        seconds.append(world.due)
    assert fmean(seconds) == pytest.approx(40 * pace, abs=1)
    assert stdev(seconds) == pytest.approx(4, rel=0.2)


def test_robot_cannot_pass_closed_doors():
    assert World(SITE, 0).robots["amr1"].go_to(Pose(30, 0)).success is False


def test_robot_cannot_drive_on_a_new_map_until_it_has_a_pose():
    robot = World(SITE, 0).robots["amr1"]
    robot.load_map("G")
    assert robot.go_to(Pose(5, 0)).success is False
    robot.set_pose(Pose(0, 0))
    assert robot.go_to(Pose(5, 0)).success is None


def test_elevator_drops_a_request_while_busy_and_obeys_anyone_when_idle():
    world = World(SITE, 0)
    world.send(ElevatorRequest("east", "first", "1"))
    world.send(ElevatorRequest("east", "second", "2"))
    world.advance(200)
    assert (world.state("east").session, world.state("east").floor) == ("first", "1")
    world.send(ElevatorRequest("east", "second", "2"))
    assert world.state("east").session == "second"
