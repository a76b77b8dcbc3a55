from dataclasses import replace

import pytest
from support.sites import START, three_wards

from amr_scheduler.fleet.deliveries.status import DeliveryState, DeliveryStatus
from amr_scheduler.hospital.request import Request
from amr_scheduler.protocol import RobotStatus, TaskKind
from amr_scheduler.simulation import day_faults
from amr_scheduler.web.dashboard.board import Board
from amr_scheduler.web.drawings.timeline import span

PLANNED = DeliveryStatus(Request("rx", "ward_1"), DeliveryState.PLANNED)
DELIVERED = replace(PLANNED, state=DeliveryState.DELIVERED)


@pytest.mark.parametrize("told", [START, START + 5])
def test_plan_that_was_overtaken_undoes_no_status(told):
    board = Board(three_wards())
    board.hear_delivery(START + 5, DELIVERED)
    board.hear_plan(told, [], [(told, PLANNED)], [])
    assert board.scene(START + 6, True).deliveries == [DELIVERED]


def test_request_is_kept_until_a_later_plan_lacks_it():
    board = Board(three_wards())
    board.hear_delivery(START + 5, PLANNED)
    board.hear_plan(START, [], [], [])
    assert board.scene(START + 6, True).deliveries == [PLANNED]
    board.hear_plan(START + 10, [], [], [])
    assert board.scene(START + 11, True).deliveries == []


def test_simulation_that_begins_anew_is_forgotten():
    board = Board(three_wards())
    board.hear_plan(START + 900, [], [(START + 900, DELIVERED)], [])
    board.hear_plan(START, [], [(START, PLANNED)], [])
    assert board.scene(START, True).deliveries == [PLANNED]


def test_stranger_is_not_shown():
    board = Board(three_wards())
    board.hear_robot(RobotStatus("stranger"))
    assert [robot.name for robot in board.scene(START, True).robots] == ["amr1", "amr2"]


def test_timeline_has_the_true_past_and_lets_it_go(serve):
    served = serve(three_wards().with_robots(1))
    served.day.submit(Request("rx", "ward_1"))
    served.advance(330)
    (robot,) = served.scene().robots
    (delivery,) = (task for task in robot.done if task.kind == TaskKind.DELIVER)
    assert delivery.eta == pytest.approx(served.day.record.statuses["rx"].eta)
    served.advance(1200)
    assert served.scene().robots[0].done == []


def test_long_queue_leaves_no_gap_and_a_lost_robot_no_forecast(serve):
    served = serve(three_wards().with_robots(1))
    served.day.submit(Request("rx", "ward_1"))
    while not served.day.record.reports["amr1"].elevator_phase:
        served.advance(1)
    (robot,), later = served.scene().robots, served.day.now + 300
    ride = next(task for task in robot.timeline(later) if task.kind == TaskKind.ELEVATOR)
    assert span(ride) == pytest.approx((span(robot.done[-1])[1], later))
    day_faults.partition(served.day, "amr1", 9000)
    served.advance(600)
    (robot,) = served.scene().robots
    assert robot.is_troubled
    assert list(robot.timeline(served.day.now)) == robot.done
