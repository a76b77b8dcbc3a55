import pytest
from support.buildings import is_in_link, link
from support.days import CheckedDay, alone, carrying, failures

from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.simulation import day_faults


def close(day, name, seconds=None):
    assert day.fleet.set_closed(name, True, seconds and day.now + seconds, day.now) is None
    day.wait(0)


def reopen(day, name):
    assert day.fleet.set_closed(name, False, None, day.now) is None
    day.wait(0)


def entries(day, until):
    """Return for how many seconds the first robot is in the link before that."""
    seconds = 0
    while not until():
        day.wait(1)
        seconds += is_in_link(day, "amr1")
        assert day.now < day.start + 3600
    return seconds


@pytest.mark.parametrize("seconds", [0, 65, 75])
def test_a_closed_zone_is_gone_round_and_the_estimate_knows(seconds):
    day = CheckedDay(link(1, ring=True))
    day.order("a", "ward")
    day.wait(seconds)
    close(day, "Link")
    estimate = day.statuses["a"].eta
    assert entries(day, lambda: day.state("a") == State.DELIVERED) == 0
    assert day.statuses["a"].eta == pytest.approx(estimate, abs=35)
    assert (day.alerts()["closures"], failures(day)) == ("link is closed by an operator", [])


def test_a_robot_in_a_zone_that_is_closed_gets_out_of_it():
    day = CheckedDay(link(1))
    carrying(day, destination="ward")
    entries(day, lambda: is_in_link(day, "amr1"))
    close(day, "link")
    day.wait(200)
    assert not is_in_link(day, "amr1")
    reopen(day, "link")
    day.finish()
    assert day.state("a") == State.DELIVERED


@pytest.mark.parametrize(
    ("name", "reason"), [("east", "elevator east is"), ("ward_1", "ward_1 is")]
)
def test_requests_wait_with_the_reason_across_a_restart_until_the_time_is_up(name, reason):
    day = alone()
    close(day, name, 1200)
    day.restart_scheduler()
    day.order("a", "ward_1")
    day.order("b", "emergency")
    day.wait(1100)
    assert f"{reason} closed by an operator until 2027-03-01 07:50" in day.statuses["a"].reason
    assert (day.state("a"), day.state("b")) == (State.QUEUED, State.DELIVERED)
    day.finish()
    day.restart_scheduler()
    day.wait(60)
    assert (day.state("a"), "closures" in day.alerts()) == (State.DELIVERED, False)


def test_an_item_for_a_place_that_closes_stays_on_board_until_it_opens():
    day = alone()
    carrying(day, destination="emergency")
    close(day, "emergency")
    day.wait(900)
    assert day.statuses["a"].reason == "emergency is closed by an operator"
    reopen(day, "emergency")
    day.finish()
    assert day.state("a") == State.DELIVERED


@pytest.mark.parametrize(
    ("name", "seconds", "refusal"),
    [
        ("lnik", None, "did you mean 'link'"),
        ("a", None, "no zone, door"),
        ("link", -5, "after now"),
    ],
)
def test_a_bad_order_is_refused(name, seconds, refusal):
    day = CheckedDay(link())
    assert refusal in day.fleet.set_closed(name, True, seconds and day.now + seconds, day.now)


def test_nav2s_own_way_does_not_take_a_robot_through_a_closed_zone():
    day = CheckedDay(link(1, ring=True))
    close(day, "link")
    day_faults.cause(day, "strays", "amr1", 400)
    day.order("a", "ward")
    assert entries(day, lambda: day.now > day.start + 390) == 0
    assert "Nav2 heads for zone link" in failures(day)[0]
    day.finish()


def test_nor_against_a_one_way_corridor():
    corridors = [
        ["pharmacy", "west", "a"],
        ["b", "east", "ward"],
        ["west", "nw", "ne", "east"],
        ["store", "west"],
        ["east", "laboratory"],
    ]
    truth = link(1, ring=True, zones=None)
    day = CheckedDay(
        link(1, ring=True, zones=None, corridors=corridors, one_way=[["b", "a"]]), truth=truth
    )
    day.world.floor_plans = None
    day.restart_executor("amr1")
    day_faults.cause(day, "strays", "amr1", 3000)
    day.order("a", "ward")
    poses = [day.wait(1) or day.world.robots["amr1"].true_pose for _ in range(100)]
    assert 14 < max(pose.x for pose in poses) < 26
