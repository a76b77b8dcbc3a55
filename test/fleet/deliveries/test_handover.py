"""The scheduler's side of the protocol, against robots that say exactly what a test makes them."""

from dataclasses import replace

import pytest
from support.days import loads, quick_plan
from support.sites import START, three_wards

from amr_scheduler.fleet.alerts import Level
from amr_scheduler.fleet.deliveries.status import DeliveryState as State
from amr_scheduler.fleet.fleet import Fleet
from amr_scheduler.fleet.journal.journal import Journal
from amr_scheduler.fleet.plans.cycle import Proposal
from amr_scheduler.fleet.settings import FleetSettings
from amr_scheduler.hospital.pose import Pose
from amr_scheduler.hospital.request import Request
from amr_scheduler.protocol import RobotState, RobotStatus, TaskKind, TaskOutcome


class Bench:
    def __init__(self):
        self.journal, self.now = Journal(), START
        self.restart()
        self.sequences, self.statuses = {}, {}
        self.report("amr1")
        self.report("amr2")

    def restart(self):
        self.fleet = Fleet(three_wards(), FleetSettings(robot_timeout=30), self.now, self.journal)

    def update(self, seconds=0.0):
        self.now += seconds
        sequences, statuses = self.fleet.update(self.now)
        self.sequences |= {sequence.robot: sequence for sequence in sequences}
        self.statuses |= {status.request.id: status for status in statuses}

    def report(self, robot, **fields):
        self.now += 0.01
        known = self.sequences[robot].revision if robot in self.sequences else 0
        status = replace(RobotStatus(robot, self.now, "G", revision=known), **fields)
        self.fleet.report(status, self.now)
        self.update()
        return status

    def give(self, weight=1.0, **trips):
        """Adopt a plan such as amr1=["ab", "c"], whose letters are requests."""
        for name in "".join(trip for own in trips.values() for trip in own):
            self.fleet.submit(Request(name, "ward_1", weight), self.now)
        assignment = {
            robot: [list(trip) for trip in trips.get(robot, [])] for robot in self.sequences
        }
        self.fleet.adopt(Proposal(assignment, None))
        self.update()

    def replan(self):
        self.fleet.adopt(quick_plan(self.fleet.snapshot(self.now)))
        self.update()

    def loads(self, robot):
        return loads(self.sequences[robot])

    def first(self, robot):
        return self.sequences[robot].tasks[0]


@pytest.fixture
def bench():
    return Bench()


def success(task):
    return (TaskOutcome(task.id, task.requests, True),)


def test_request_moves_only_after_the_first_robot_confirms_a_revision_without_it(bench):
    bench.give(amr1=["a"])
    offer = bench.sequences["amr1"].revision
    bench.give(amr2=["a"])
    bench.report("amr1", revision=offer)
    assert bench.loads("amr1") == bench.loads("amr2") == []
    bench.report("amr1")
    assert bench.loads("amr2") == [{"a"}]


def test_request_stays_with_a_robot_that_began_loading_as_it_was_withdrawn(bench):
    bench.give(amr1=["a"])
    load = bench.first("amr1")
    bench.give(amr2=["a"])
    bench.report("amr1", task=load.id)
    assert (bench.first("amr1").id, bench.loads("amr2")) == (load.id, [])
    assert bench.statuses["a"].robot == "amr1"


def test_robot_that_confirms_nothing_keeps_what_it_was_offered(bench):
    bench.give(amr1=["a"])
    assert [item.robot for item in bench.fleet.snapshot(bench.now).requests] == ["amr1"]
    bench.report("amr1")
    assert [item.robot for item in bench.fleet.snapshot(bench.now).requests] == [None]


def test_plan_from_before_a_load_neither_moves_the_item_nor_overloads_the_robot(bench):
    bench.give(60.0, amr1=["a"])
    bench.report("amr1", on_board=("a",), outcomes=success(bench.first("amr1")))
    bench.give(60.0, amr1=["b"], amr2=["a"])
    handling = [(t.kind, *t.requests) for t in bench.sequences["amr1"].tasks if t.requests]
    assert handling == [(TaskKind.DELIVER, "a"), (TaskKind.LOAD, "b"), (TaskKind.DELIVER, "b")]
    assert bench.sequences["amr2"].tasks == []


def test_request_that_arrives_during_a_cycle_is_in_the_next(bench):
    snapshot = bench.fleet.snapshot(bench.now)
    bench.fleet.submit(Request("a", "ward_1"), bench.now)
    bench.fleet.adopt(quick_plan(snapshot))
    assert bench.fleet.needs_plan
    bench.replan()
    assert bench.statuses["a"].state == State.PLANNED


def test_task_under_way_keeps_its_id_and_the_new_plan_starts_where_it_ends(bench):
    bench.give(amr1=["a"])
    load, drive, ride = bench.sequences["amr1"].tasks[:3]
    bench.report("amr1", task=ride.id, on_board=("a",), outcomes=success(load) + success(drive))
    bench.give(amr1=["ba"])
    first, aside, second = bench.sequences["amr1"].tasks[:3]
    assert (first.id, first.floor) == (ride.id, "1")
    assert (aside.kind, aside.place, aside.floor) == (TaskKind.NAVIGATE, "east", "1")
    assert aside.pose != first.pose
    assert (second.kind, second.from_floor, second.floor) == (TaskKind.ELEVATOR, "1", "G")


def test_revision_grows_only_when_the_tasks_change(bench):
    bench.give(amr1=["a"])
    before = bench.sequences["amr1"]
    bench.update(10)
    bench.report("amr1")
    bench.give(amr1=["a"])
    assert bench.sequences["amr1"].revision == before.revision
    assert bench.sequences["amr1"].load_until > before.load_until
    bench.give(amr1=["a", "b"])
    assert bench.sequences["amr1"].revision > before.revision


def test_revision_passes_one_from_before_a_restart(bench):
    bench.report("amr1", revision=500)
    assert bench.sequences["amr1"].revision == 501


def test_repeated_status_renews_no_lease_and_the_lease_ends_before_the_robot_is_lost(bench):
    bench.give(amr1=["a"])
    status = bench.report("amr1")
    for _ in range(29):
        bench.update(1)
        bench.fleet.report(status, bench.now)
    assert bench.sequences["amr1"].load_until < bench.now
    assert bench.statuses["a"].state == State.PLANNED
    bench.update(1.1)
    assert ("robot amr1", Level.ERROR, "is lost") in bench.fleet.checks(bench.now)


def test_late_status_is_ignored(bench):
    bench.give(amr1=["a"])
    old = bench.report("amr1")
    bench.report("amr1", on_board=("a",), outcomes=success(bench.first("amr1")))
    sequence = bench.sequences["amr1"]
    bench.fleet.report(replace(old, floor="2"), bench.now)
    bench.update()
    assert bench.sequences["amr1"] == sequence


def test_what_a_lost_robot_may_have_loaded_is_stranded_and_its_later_trip_moves(bench):
    bench.give(amr1=["a", "b"])
    bench.update(31)
    bench.report("amr2")
    bench.replan()
    assert bench.statuses["a"].state == State.STRANDED
    assert (bench.loads("amr1"), bench.loads("amr2")) == ([{"a"}], [{"b"}])
    bench.report("amr1")
    assert bench.statuses["a"].state == State.PLANNED


@pytest.mark.parametrize("state", [RobotState.NOT_READY, RobotState.FAULT])
def test_work_leaves_a_robot_that_is_not_fit_for_it(bench, state):
    bench.give(amr1=["a"])
    for _ in range(2):
        bench.report("amr1", state=state)
    bench.replan()
    assert (bench.loads("amr1"), bench.loads("amr2")) == ([], [{"a"}])


def test_robot_found_elsewhere_is_sent_home(bench):
    bench.report("amr1", floor="2", pose=Pose(50, 5))
    tasks = bench.sequences["amr1"].tasks
    assert [(t.place, t.floor) for t in tasks] == [("east", "2"), ("east", "G"), ("pharmacy", "G")]


@pytest.mark.parametrize("fields", [{"floor": "roof"}, {"on_board": ("unheard-of",)}])
def test_robot_that_makes_no_sense_gets_no_work(bench, fields):
    bench.report("amr1", **fields)
    assert [robot.name for robot in bench.fleet.snapshot(bench.now).robots] == ["amr2"]


def test_elevator_is_granted_to_one_robot_at_a_time_in_order(bench):
    bench.give(amr1=["a"], amr2=["b"])
    rides = {}
    for robot, item in (("amr2", "b"), ("amr1", "a")):
        load, drive, rides[robot] = bench.sequences[robot].tasks[:3]
        bench.report(
            robot, task=rides[robot].id, on_board=(item,), outcomes=success(load) + success(drive)
        )
    assert [s.elevator_grant for s in bench.sequences.values()] == ["", "east"]
    bench.report("amr2", floor="1", on_board=("b",), outcomes=success(rides["amr2"]))
    assert [s.elevator_grant for s in bench.sequences.values()] == ["east", ""]


def test_revision_stays_within_its_message(bench):
    bench.report("amr1", revision=2**64 - 1)
    assert bench.sequences["amr1"].revision < 2**64


def test_restart_remembers_that_a_robot_has_given_a_request_up(bench):
    bench.give(amr1=["a"])
    bench.give(amr2=["a"])
    bench.report("amr1")
    bench.restart()
    for _ in range(4):
        bench.update(10)
        bench.report("amr2")
    assert (bench.statuses["a"].state, bench.loads("amr2")) == (State.PLANNED, [{"a"}])
