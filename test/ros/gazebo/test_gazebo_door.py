from random import Random

from support.sites import ROOT

from amr_scheduler.execution.ports import DoorMode
from amr_scheduler.formats.site.site_file import load_site
from amr_scheduler.ros.gazebo.doors.door import GazeboDoor
from amr_scheduler.simulation.world.delays import Delays


def test_closed_door_takes_its_wait_and_a_closing_one_turns_back_at_once():
    site = load_site(ROOT / "config" / "link.yaml")
    door = GazeboDoor(site.doors["ward_door"], Delays(site, 0.0, Random(1), False))
    door.request(0.0, opens=True)
    assert (door.step(0.1, 0.0), door.mode) == (0.0, DoorMode.MOVING)
    door.request(9.9, opens=True)
    stroke = door.step(10.0, 0.0)
    assert stroke > 0
    assert (door.step(12.0, stroke), door.mode) == (stroke, DoorMode.OPEN)
    door.request(13.0, opens=False)
    assert (door.step(14.0, stroke / 2), door.mode) == (0.0, DoorMode.MOVING)
    door.request(14.0, opens=True)
    assert door.step(14.0, stroke / 2) == stroke
