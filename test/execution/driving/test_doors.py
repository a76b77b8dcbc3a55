import pytest
from support.buildings import both_ends, link
from support.days import CheckedDay, carrying, failures

from amr_scheduler.execution.ports import DoorMode, DoorRequest
from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.hospital.passages import Passages
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.simulation import day_faults

DOOR = {"hall": {"between": ["a", "b"], "wait": {"mean": 12, "sd": 0}}}


def with_door(robots=1, **changes):
    steady = {"travel": {"pace": {"mean": 1, "sd": 0}}, "handling": {"load": {"mean": 60}}}
    return link(robots, **{"zones": None, "doors": DOOR} | steady | changes)


def is_left_shut(day):
    day.wait(5)
    door = day.world.doors["hall"]
    return door.mode == DoorMode.CLOSED and not door.sessions


@pytest.mark.parametrize("supervised", [False, True])
def test_a_door_is_opened_passed_and_closed_in_the_time_that_was_estimated(supervised):
    day = CheckedDay(with_door(), supervised=supervised)
    day.order("a", "ward")
    assert day.statuses["a"].eta == pytest.approx(day.now + 60 + 80 + 12)
    day.wait_until(lambda: day.world.robots["amr1"].true_pose.x > 40)
    assert is_left_shut(day)
    day.finish()
    assert day.statuses["a"].eta == pytest.approx(day.start + 60 + 80 + 12, abs=4)
    assert (failures(day), is_left_shut(day)) == ([], True)


def test_robots_from_both_sides_pass_a_door_one_at_a_time():
    day = both_ends(with_door(2))
    day.finish()
    assert (failures(day), "door hall" in day.record.waited) == ([], True)


def test_behind_a_supervisor_a_door_stays_open_for_another_fleet():
    day = CheckedDay(with_door(), supervised=True)
    day.world.request_door(DoorRequest("hall", "another/robot", opens=True))
    day.order("a", "ward")
    day.finish()
    day.wait(10)
    assert day.world.doors["hall"].sessions == {"another/robot"}


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("door_jammed", "did not open within 60 s"), ("door_offline", "is offline")],
)
def test_a_door_that_does_not_open_is_an_alert_and_is_gone_round(fault, cause):
    day = CheckedDay(with_door(ring=True))
    day_faults.cause(day, fault, "hall", 5000)
    day.order("a", "ward")
    day.wait_until(lambda: day.state("a") == State.DELIVERED, 600)
    assert (cause in day.alerts()["door hall"], is_left_shut(day)) == (True, True)


def test_without_a_way_round_it_is_tried_again_and_nothing_fails():
    day = CheckedDay(with_door())
    day_faults.cause(day, "door_jammed", "hall", 2000)
    day.order("a", "ward")
    day.wait_until(lambda: "door hall has failed a robot" in day.statuses["a"].reason)
    day.finish()
    assert (day.state("a"), is_left_shut(day)) == (State.DELIVERED, True)


def test_nothing_is_promised_behind_a_door_that_is_being_tried_again():
    day = CheckedDay(with_door())
    day_faults.cause(day, "door_jammed", "hall", 500)
    day.order("a", "ward", latest=day.now + 9000)
    day.wait_until(lambda: "door hall" in day.alerts())
    jammed = len(day.told)
    day.wait(day.start + 500 - day.now)
    assert len(failures(day)) > 1
    assert {status.on_time for status in day.told[jammed - 1 :]} <= {0, None}
    day.finish()
    day.order("b", "ward")
    assert day.statuses["b"].on_time > 0.9


@pytest.mark.parametrize("supervised", [False, True])
@pytest.mark.parametrize("restarts", [False, True])
def test_a_door_is_closed_again_when_the_robot_is_not_coming_after_all(supervised, restarts):
    day = CheckedDay(with_door(), supervised=supervised)
    carrying(day, destination="ward")
    day.wait_until(lambda: day.world.doors["hall"].sessions)
    day.fleet.cancel("a", day.now)
    if restarts:
        day.restart_executor("amr1")
    day.finish()
    assert (day.state("a"), is_left_shut(day)) == (State.CANCELLED, True)


@pytest.mark.parametrize("metres", [1.0, 1.4])
def test_a_door_in_a_side_wall_stops_no_robot_that_passes_by(metres):
    doors = {"side": {"between": ["east", "laboratory"], "x": 48, "y": -metres}}
    day = CheckedDay(link(1, doors=doors))
    day.order("a", "ward")
    day.wait(300)
    assert not Passages(day.site, "G").at(Pose(48, -0.65))
    assert (day.state("a"), failures(day)) == (State.DELIVERED, [])


@pytest.mark.parametrize("origin", ["pharmacy", "store"])
def test_a_door_just_after_a_sharp_fork_is_passed(origin):
    places = {"pharmacy": (15.5, 9.2), "store": (-2.1, 4.3), "ward": (-20.0, 0.0)}
    junctions = {"bend": (3.5, 1.1), "before": (1.9, 0.0), "after": (-1.5, 0.0)}
    site = link(
        1,
        places={n: {"floor": "G", "x": x, "y": y} for n, (x, y) in places.items()},
        junctions={n: {"floor": "G", "x": x, "y": y} for n, (x, y) in junctions.items()},
        corridors=[["pharmacy", *junctions, "ward"], ["store", "bend"]],
        zones=None,
        doors={"hall": {"between": ["before", "after"], "x": 0, "y": 0}},
    )
    day = CheckedDay(site)
    day.order("a", "ward", origin=origin)
    day.wait(400)
    assert (day.state("a"), failures(day)) == (State.DELIVERED, [])
