"""Cabins and doors in real Gazebo. The bridge and the navigator are stand-ins."""

import math
from itertools import pairwise

import pytest
from amr_scheduler.msg import DeliveryStatus
from rmf_lift_msgs.msg import LiftRequest, LiftState
from support.gazebo.navigator import Navigator
from support.sites import write_site

from amr_scheduler.hospital.pose import Pose

BRIEF = {"load": {"mean": 1}, "service": {"mean": 1}}


def lobby(folder, floor="G", **changes):
    """A robot stands 1.5 m before the door of a cabin at (0, 0), and faces it."""
    defaults = {
        "places": {"pharmacy": {"floor": floor, "x": 5, "y": 0}},
        "elevators": {"east": lift()},
        "robots": {"amr1": {"capacity": 9, "bay": {"x": 2.5, "y": 0, "yaw": math.pi}}},
        "travel": {"ride": {"mean": 3}},
        "handling": BRIEF,
    }
    return write_site(folder, **defaults | changes)


def lift(**changes):
    return {"x": 0, "y": 0, "yaw": 0, "floors": ["G", "1", "2"], "wait": {"mean": 1}} | changes


def straight_ahead(scan):
    return scan.ranges[round(-scan.angle_min / scan.angle_increment) + 3]


def test_fleet_delivers_by_elevator_to_a_floor_with_another_origin(gazebo, graph, tmp_path):
    upstairs = {"1": {"cabin": {"x": 10, "y": 20, "yaw": 2}}}
    places = {"pharmacy": {"floor": "G", "x": 4, "y": 0}, "ward": {"floor": "1", "x": 8, "y": 24}}
    elevators = {"east": lift(floors=["G", "1"], landings=upstairs)}
    site = lobby(
        tmp_path, floors=["G", "1"], elevations={"1": 10}, places=places, elevators=elevators
    )
    (requests := tmp_path / "requests.csv").write_text("id,destination\nr,ward\n")
    world = gazebo(site)
    Navigator(world, "amr1")
    news = graph.collect(DeliveryStatus, "delivery_status")
    world.start("scheduler", "gazebo_elevators", "executor", "feed", requests=requests)
    world.until(lambda: any(status.state == status.DELIVERED for status in news), 240)

    place, ward = world.places["amr1"], world.site.places["ward"]
    assert place.floor == "1"
    assert place.pose.distance_to(ward.pose) < 0.3
    # It was carried: through all the heights between, and never faster than a cabin goes.
    heights = world.heights["amr1"]
    assert {int(z) for _, z in heights} >= set(range(10))
    assert max(abs(z1 - z0) / (t1 - t0) for (t0, z0), (t1, z1) in pairwise(heights)) < 6
    world.until(lambda: world.lifts["east"].door_state == LiftState.DOOR_CLOSED, 30)


def test_robot_at_full_speed_falls_neither_into_the_shaft_nor_out_of_the_cabin(gazebo, tmp_path):
    # A slanting shaft, whose cabin waits two floors below.
    bay = {"x": 2.5 * math.cos(0.6), "y": 2.5 * math.sin(0.6), "yaw": 0.6 - math.pi}
    robots = {"amr1": {"capacity": 9, "bay": bay}}
    world = gazebo(lobby(tmp_path, "2", elevators={"east": lift(yaw=0.6)}, robots=robots))
    world.start("gazebo_elevators")

    def from_centre():
        return math.hypot(world.places["amr1"].pose.x, world.places["amr1"].pose.y)

    assert straight_ahead(world.scan("amr1")) == pytest.approx(1.4, abs=0.06)
    world.drive("amr1", 1.0)
    world.until(lambda: from_centre() < 1.5, 20)
    world.run(2)
    assert from_centre() > 1.3
    world.drive("amr1", 0)
    world.request("east", "2")
    world.until(lambda: world.is_open_at("east", "2"), 30)
    world.drive_to("amr1", Pose(2 * math.cos(0.6), 2 * math.sin(0.6)))
    world.drive_to("amr1", Pose())
    assert min(z for _, z in world.heights["amr1"]) > 7.98

    world.request("east", "G")
    world.until(lambda: world.lifts["east"].motion_state == LiftState.MOTION_DOWN, 20)
    world.drive("amr1", -1.0)
    world.until(lambda: world.is_open_at("east", "G"), 30)
    world.drive_to("amr1", Pose(2 * math.cos(0.6), 2 * math.sin(0.6)))
    assert world.places["amr1"].floor == "G"
    assert min(z for _, z in world.heights["amr1"]) > -0.03


def test_robot_in_the_doorway_holds_the_doors_and_the_cabin(gazebo, tmp_path):
    world = gazebo(lobby(tmp_path))
    world.start("gazebo_elevators")
    world.request("east", "G")
    world.until(lambda: world.is_open_at("east", "G"), 20)
    assert straight_ahead(world.scan("amr1")) == pytest.approx(3.5, abs=0.06)
    world.drive_to("amr1", Pose(1.0))
    world.request("east", "1")
    world.run(6)
    state = world.lifts["east"]
    assert (state.current_floor, state.destination_floor) == ("G", "1")
    assert (state.door_state, state.motion_state) == (state.DOOR_MOVING, state.MOTION_STOPPED)
    assert max(z for _, z in world.heights["amr1"]) < 0.03
    world.drive_to("amr1", Pose())
    world.until(lambda: world.is_open_at("east", "1"), 30)
    assert world.heights["amr1"][-1][1] == pytest.approx(4, abs=0.01)
    world.request("east", "1", LiftRequest.REQUEST_END_SESSION)
    world.until(lambda: world.lifts["east"].door_state == LiftState.DOOR_CLOSED, 20)


def test_cabin_carries_its_rider_where_the_floors_maps_disagree(gazebo, tmp_path):
    # The first elevator lays the maps above one another. On them, the second one's is askew.
    askew = {"1": {"cabin": {"x": 1, "y": -2, "yaw": 0.5}}}
    elevators = {"west": lift(y=9), "east": lift(floors=["G", "1"], landings=askew)}
    robots = {"amr1": {"capacity": 9, "bay": {"x": 0.3, "y": 0.2, "yaw": 1}}}
    world = gazebo(lobby(tmp_path, elevators=elevators, robots=robots))
    world.start("gazebo_elevators")
    world.request("east", "1")
    world.until(lambda: world.is_open_at("east", "1"), 40)
    landings, place = world.site.elevators["east"].landings, world.places["amr1"]
    expected = world.site.robots["amr1"].bay.moved(landings["G"].cabin, landings["1"].cabin)
    assert place.floor == "1"
    assert place.pose.distance_to(expected) < 0.1
    assert place.pose.yaw == pytest.approx(expected.yaw, abs=0.1)
