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
        reply = world.robots["amr1"].go_to(Pose(0, 40))
        while not reply.is_settled:
            world.advance(world.due)
        seconds.append(world.now)
    assert fmean(seconds) == pytest.approx(40 * pace, abs=1)
    assert stdev(seconds) == pytest.approx(4, rel=0.2)


def test_robot_cannot_pass_closed_doors():
    assert World(SITE, 0).robots["amr1"].go_to(Pose(30, 0)).success is False


def test_localiser_believes_a_wrong_map_and_a_wrong_pose():
    world = World(SITE, 0)
    robot = world.robots["amr1"]
    robot.load_map("2")
    robot.set_pose(Pose(0, 30))
    reply = robot.go_to(Pose(0, 40))
    world.advance(100)
    assert reply.success
    assert (robot.pose, robot.floor, robot.true_pose) == (Pose(0, 40), "G", Pose(0, 10))


def test_body_keeps_another_robot_out_of_a_cabin_and_off_a_pose():
    world = World(SITE, 0)
    one, other = world.robots.values()
    world.send(ElevatorRequest("east", "amr1", "G"))
    world.advance(100)
    one.put("G", Pose(30, 0))
    assert other.go_to(Pose(30.5, 0)).success is False
    one.put("G", Pose(0, 40))
    reply = other.go_to(Pose(0, 40))
    world.advance(500)
    assert (reply.success, other.true_pose.distance_to(one.true_pose)) == (None, pytest.approx(1))


@pytest.mark.parametrize("corridors", [None, [["pharmacy", "east", "far"]]])
def test_way_leads_round_a_shaft(corridors):
    places = {"pharmacy": {"floor": "G", "x": 0, "y": 0}, "far": {"floor": "G", "x": 60, "y": 0}}
    world = World(three_wards(places=places, corridors=corridors), 0)
    robot = world.robots["amr1"]
    reply = robot.go_to(Pose(60, 0))
    while not reply.is_settled:
        world.advance(world.now + 0.1)
        assert not world.elevators["east"].holds("G", robot.true_pose)
    assert robot.true_pose == Pose(60, 0)


def test_elevator_drops_a_request_while_busy_and_obeys_anyone_when_idle():
    world = World(SITE, 0)
    world.send(ElevatorRequest("east", "first", "1"))
    world.send(ElevatorRequest("east", "second", "2"))
    world.advance(200)
    assert (world.state("east").session, world.state("east").floor) == ("first", "1")
    world.send(ElevatorRequest("east", "second", "2"))
    assert world.state("east").session == "second"
