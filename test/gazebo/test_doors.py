"""A corridor's door in real Gazebo. The bridge is a stand-in."""

import pytest
from rmf_door_msgs.msg import DoorMode
from support.sites import write_site

from amr_scheduler.hospital.pose import Pose


def test_door_is_seen_stops_a_robot_and_opens_in_the_sites_time(gazebo, tmp_path):
    site = write_site(
        tmp_path,
        floors=["G"],
        places={"pharmacy": {"floor": "G", "x": 0, "y": 0}, "icu": {"floor": "G", "x": 14, "y": 0}},
        corridors=[["pharmacy", "icu"]],
        doors={"ICU door": {"between": ["pharmacy", "icu"], "wait": {"mean": 5}}},
        elevators=None,
        robots={"amr1": {"capacity": 9, "bay": {"x": 5, "y": 0.2}}},
    )
    world = gazebo(site)
    world.start("gazebo_doors")

    def ahead():
        scan = world.scan("amr1")
        return scan.ranges[round(-scan.angle_min / scan.angle_increment)]

    assert world.doors == {"ICU door": DoorMode.MODE_CLOSED}
    assert ahead() == pytest.approx(2, abs=0.06)
    world.drive("amr1", 0.7)
    world.run(5)
    world.drive("amr1", 0)
    assert 6.5 < world.places["amr1"].pose.x < 6.75

    world.request_door("ICU door", DoorMode.MODE_OPEN)
    world.until(lambda: world.doors["ICU door"] == DoorMode.MODE_MOVING, 10)
    asked = world.now
    world.until(lambda: world.doors["ICU door"] == DoorMode.MODE_OPEN, 10)
    assert world.now - asked == pytest.approx(5, abs=1.5)
    assert ahead() > 5
    world.drive_to("amr1", Pose(8.5))
    world.request_door("ICU door", DoorMode.MODE_CLOSED)
    world.until(lambda: world.doors["ICU door"] == DoorMode.MODE_CLOSED, 10)
