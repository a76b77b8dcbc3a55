"""The scheduler as a separate process, driven by a client that knows only topics and messages."""

import math
import signal
from itertools import count

import pytest
from amr_scheduler.msg import (
    DeliveryRequest,
    DeliveryStatus,
    FleetPlan,
    RobotStatus,
    Task,
    TaskOutcome,
    TaskSequence,
)
from amr_scheduler.srv import CancelDelivery, SubmitDelivery
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray
from rcl_interfaces.srv import DescribeParameters, ListParameters
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rmf_lift_msgs.msg import LiftState
from rosgraph_msgs.msg import Clock
from std_srvs.srv import Trigger
from support.ros import LATCHED
from support.sites import THREE_WARDS, with_attic, write_site

from amr_scheduler.ros.messages.geometry import from_time
from amr_scheduler.ros.names import CALLS


class Pharmacy:
    def __init__(self, graph, topic="delivery_requests"):
        self.statuses = {}
        node = graph.node
        node.create_subscription(
            DeliveryStatus, "delivery_status", lambda m: self.statuses.update({m.id: m}), 5000
        )
        self.refusals = graph.collect(DeliveryStatus, "refused_requests")
        self.publisher = node.create_publisher(DeliveryRequest, topic, 1000)
        # An answer shows that both sides have found each other.
        probe = node.create_timer(0.2, lambda: (self.send("probe", "nowhere"), self.send("")))
        graph.wait_until(lambda: self.statuses and self.refusals)
        node.destroy_timer(probe)

    def send(self, name, destination="ward_1", **fields):
        self.publisher.publish(DeliveryRequest(id=name, destination=destination, **fields))

    def are(self, state, names):
        return all(name in self.statuses and self.statuses[name].state == state for name in names)


class Robot:
    """Does each task in no time, once it is allowed to."""

    def __init__(self, graph, name, qos=10):
        self.status, self.sequence, self.done = (
            RobotStatus(name=name, floor="G"),
            TaskSequence(),
            [],
        )
        self.may = lambda task: True
        self._node, self._last_done = graph.node, 0.0
        self._publisher = graph.node.create_publisher(RobotStatus, "robot_status", qos)
        graph.node.create_subscription(
            TaskSequence, f"{name}/task_sequence", self._receive, LATCHED
        )
        graph.node.create_timer(0.03, self._work)

    @property
    def tasks(self):
        return [task for trip in self.sequence.trips for task in trip.tasks]

    def _receive(self, sequence):
        # One that crossed the report of a load could have the same item loaded again.
        if from_time(sequence.status_stamp) < self._last_done - 1e-3:
            return
        self.sequence, self.status.revision = sequence, sequence.revision
        listed = {task.id for task in self.tasks}
        self.status.outcomes = [o for o in self.status.outcomes if o.task in listed]

    def _work(self):
        status, done = self.status, {task.id for task in self.done}
        task = next((task for task in self.tasks if task.id not in done), None)
        status.header.stamp = self._node.get_clock().now().to_msg()
        if task and self.may(task):
            self._last_done = from_time(status.header.stamp)
            self.done.append(task)
            status.floor, status.pose = task.floor, task.pose.pose
            status.on_board = sorted(set(status.on_board) ^ set(task.requests))
            status.outcomes.append(TaskOutcome(task=task.id, requests=task.requests, success=True))
        self._publisher.publish(status)


def start(graph, site=THREE_WARDS, **parameters):
    return graph.start("scheduler", site=str(site), planning_period=1, time_limit=0.1, **parameters)


def test_f8_good_requests_are_delivered_and_bad_ones_rejected_with_reasons(graph, tmp_path):
    start(graph, write_site(tmp_path, **with_attic()))
    best_effort = QoSProfile(depth=10, reliability=ReliabilityPolicy.BEST_EFFORT)
    pharmacy, robots = Pharmacy(graph), [Robot(graph, "amr1"), Robot(graph, "amr2", best_effort)]
    good = [f"good-{n}" for n in range(20)]
    bad = {
        "unknown destination": {"destination": "ward_9"},
        "no elevator": {"destination": "archive"},
        "not -1": {"weight": -1.0},
        "not nan": {"weight": math.nan},
        "capacity": {"weight": 101.0},
        "window ends": {"earliest": Time(sec=20), "latest": Time(sec=10)},
    }
    for n, name in enumerate(good):
        pharmacy.send(name, ("ward_1", "ward_2", "emergency")[n % 3], weight=30.0)
        for reason, fields in list(bad.items())[n : n + 1]:
            pharmacy.send(reason, **fields)
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.DELIVERED, good))

    assert pharmacy.are(DeliveryStatus.REJECTED, bad)
    assert all(reason in pharmacy.statuses[reason].reason for reason in bad)
    done = [task for robot in robots for task in robot.done]
    for kind in (Task.LOAD, Task.DELIVER):
        assert sorted(
            name for task in done if task.kind == kind for name in task.requests
        ) == sorted(good)
    rides = [task for task in done if task.kind == Task.ELEVATOR]
    assert {(task.elevator, task.from_cabin.position.x) for task in rides} == {("east", 30.0)}
    assert all(task.from_floor != task.to_floor == task.floor for task in rides)
    assert {task.pose.header.frame_id for task in done} == {"map"}


def test_f9_new_request_leaves_what_is_on_board_where_it_is(graph):
    start(graph)
    pharmacy = Pharmacy(graph)
    for name in "ab":
        pharmacy.send(name, weight=45.0)
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.QUEUED, "ab"))
    carrier = Robot(graph, "amr1")
    carrier.may = lambda task: set(task.requests) == {"a", "b"}
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.ON_BOARD, "ab"))
    pharmacy.send("c", "emergency", weight=45.0, priority=DeliveryRequest.STAT)
    graph.wait_until(lambda: any("c" in task.requests for task in carrier.tasks))

    first = next(task for task in carrier.tasks if task.requests)
    assert first.kind == Task.DELIVER
    assert [task.requests for task in carrier.tasks if task.kind == Task.LOAD] == [["c"]]
    assert max(trip.weight for trip in carrier.sequence.trips) <= 100


def test_f7_burst_without_robots_is_acknowledged_and_a_late_client_sees_it(graph):
    scheduler = start(graph, request_topics=["delivery_requests", "ward/orders"])
    pharmacy, names = Pharmacy(graph, "ward/orders"), [str(n) for n in range(1000)]
    for name in names:
        pharmacy.send(name)
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.QUEUED, names))
    assert graph.call(Trigger, "replan").success
    plans = graph.collect(FleetPlan, "fleet_plan", LATCHED)
    graph.wait_until(lambda: plans and len(plans[-1].deliveries) == 1001)
    assert plans[-1].deliveries[-1].reason == "no robot is available"
    scheduler.process.send_signal(signal.SIGINT)
    assert scheduler.process.wait(30) == 0
    assert "Traceback" not in scheduler.log.read_text()


def test_backlog_of_statuses_is_answered_together(graph):
    graph.start(
        "scheduler",
        site=str(THREE_WARDS),
        planning_period=3600,
        time_limit=0.05,
        robot_timeout=3600,
    )
    pharmacy, names = Pharmacy(graph), [str(n) for n in range(300)]
    sequences = graph.collect(TaskSequence, "amr1/task_sequence", LATCHED)
    publisher = graph.node.create_publisher(RobotStatus, "robot_status", 1000)

    def report(floor):
        revision = sequences[-1].revision if sequences else 0
        publisher.publish(RobotStatus(name="amr1", floor=floor, revision=revision))

    beat = graph.node.create_timer(0.2, lambda: report("G"))
    for name in names:
        pharmacy.send(name)
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.PLANNED, names))
    graph.node.destroy_timer(beat)
    before = sequences[-1].revision
    # Each of these changes its sequence of 300 requests.
    for floor in "G1" * 100:
        report(floor)
    graph.node.create_timer(0.2, lambda: report("2"))
    graph.wait_until(lambda: sequences[-1].trips[0].tasks[0].floor == "2")
    assert sequences[-1].revision - before < 100


def test_services_submit_and_cancel_and_drop_no_call_of_a_burst(graph):
    start(graph)
    pharmacy = Pharmacy(graph)
    answer = graph.call(
        SubmitDelivery, "submit_delivery", request=DeliveryRequest(destination="ward_1")
    )
    assert answer.success
    pharmacy.send(answer.id, "ward_2")
    graph.wait_until(lambda: answer.id in [refusal.id for refusal in pharmacy.refusals])
    assert graph.call(CancelDelivery, "cancel_delivery", id=answer.id).success
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.CANCELLED, [answer.id]))
    assert "no request has the id" in graph.call(CancelDelivery, "cancel_delivery", id="x").reason

    names = [str(n) for n in range(60)]
    for name in names:
        pharmacy.send(name)
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.QUEUED, names))
    client = graph.node.create_client(CancelDelivery, "cancel_delivery", qos_profile=CALLS)

    def cancel(name):
        return client.call_async(CancelDelivery.Request(id=name))

    probes = []
    graph.wait_until(lambda: probes.append(cancel("x")) or any(p.done() for p in probes))
    calls = list(map(cancel, names))
    graph.wait_until(lambda: all(call.done() for call in calls))
    assert all(call.result().success for call in calls)
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.CANCELLED, names))


def test_simulated_clocks_zero_is_the_clock_origin(graph):
    start(graph, use_sim_time=True, clock_origin="2027-03-01T09:00")
    clock = graph.node.create_publisher(Clock, "/clock", 10)
    graph.node.create_timer(0.05, lambda: clock.publish(Clock(clock=Time(sec=100))))
    pharmacy = Pharmacy(graph)
    graph.wait_until(
        lambda: pharmacy.send("probe", "nowhere") or pharmacy.statuses["probe"].header.stamp.sec
    )
    Robot(graph, "amr1").may = lambda task: False
    pharmacy.send("a")
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.PLANNED, "a"))
    eta = pharmacy.statuses["a"].eta
    assert eta.sec + eta.nanosec / 1e9 == pytest.approx(100 + 60 + 70 * 1.4 + 20 + 3.2, abs=1e-3)


def test_status_that_comes_before_the_simulated_clock_is_not_dated_at_its_zero(graph):
    start(graph, use_sim_time=True)
    pharmacy = Pharmacy(graph)
    sequences = graph.collect(TaskSequence, "amr2/task_sequence", LATCHED)
    early = graph.collect(TaskSequence, "amr1/task_sequence", LATCHED)
    publisher = graph.node.create_publisher(RobotStatus, "robot_status", 10)

    def report():
        stamped = RobotStatus(name="amr1", floor="G")
        stamped.header.stamp.sec = 600
        publisher.publish(stamped)
        publisher.publish(RobotStatus(name="amr2", floor="G"))

    graph.node.create_timer(0.1, report)
    pharmacy.send("a")
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.PLANNED, ["a"]) and sequences)
    assert (pharmacy.statuses["a"].robot, early) == ("amr2", [])


def test_every_parameter_is_described(graph):
    start(graph)
    names = set(graph.call(ListParameters, "scheduler/list_parameters").result.names)
    assert names >= {
        "site",
        "planning_period",
        "time_limit",
        "robot_timeout",
        "request_topics",
        "clock_origin",
    }
    ours = sorted(names - {"use_sim_time"})
    described = graph.call(DescribeParameters, "scheduler/describe_parameters", names=ours)
    assert [d.name for d in described.descriptors if d.description] == ours


@pytest.mark.parametrize(
    ("changes", "parameters", "message"),
    [
        ({"depot": "farmacy"}, {}, "site.yaml: depot: unknown place 'farmacy'"),
        (
            {"robots": {"amr-1": {"capacity": 1}}},
            {},
            "robots.amr-1: 'amr-1/task_sequence' is not a ROS",
        ),
        ({}, {"robot_timeout": -1.0}, "parameter 'robot_timeout' must be a number from"),
    ],
)
def test_bad_configuration_stops_the_node_with_the_cause(
    graph, tmp_path, changes, parameters, message
):
    scheduler = start(graph, write_site(tmp_path, **changes), **parameters)
    assert scheduler.process.wait(60) == 2
    assert message in scheduler.log.read_text()
    assert "Traceback" not in scheduler.log.read_text()


def test_f4_long_search_holds_up_neither_requests_nor_a_stat_delivery(graph):
    # Its first real search would run for an hour.
    graph.start(
        "scheduler", site=str(THREE_WARDS), planning_period=3600, time_limit=3600, algorithm="its"
    )
    pharmacy, names = Pharmacy(graph), [str(n) for n in range(200)]
    for name in names[:20]:
        pharmacy.send(name, weight=30.0)
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.QUEUED, names[:20]))
    robot = Robot(graph, "amr1")
    robot.may = lambda task: False
    graph.wait_until(lambda: robot.sequence.revision)
    for name in names[20:]:
        pharmacy.send(name, weight=30.0)
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.QUEUED, names))

    pharmacy.send("stat", "emergency", priority=DeliveryRequest.STAT)
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.PLANNED, [*names, "stat"]) and robot.tasks)
    assert "stat" in robot.tasks[0].requests


def test_stream_of_stat_requests_holds_up_neither_the_others_nor_the_plan(graph):
    # Each of its searches is stopped long before its end.
    graph.start("scheduler", site=str(THREE_WARDS), time_limit=3, algorithm="its")
    pharmacy, robot, numbers = Pharmacy(graph), Robot(graph, "amr1"), count()
    plans, robot.may = graph.collect(FleetPlan, "fleet_plan", LATCHED), lambda task: False
    stat = DeliveryRequest.STAT
    graph.node.create_timer(0.3, lambda: pharmacy.send(f"stat-{next(numbers)}", priority=stat))
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.PLANNED, ["stat-0"]))
    pharmacy.send("routine")
    graph.wait_until(lambda: plans and "routine" in [d.id for d in plans[-1].deliveries if d.robot])


def test_elevator_in_fire_mode_cuts_off_its_floors_and_shows_in_diagnostics(graph):
    start(graph)
    diagnostics = graph.collect(DiagnosticArray, "/diagnostics")
    states = graph.node.create_publisher(LiftState, "lift_states", 10)
    state = LiftState(lift_name="east", current_mode=LiftState.MODE_FIRE)
    graph.node.create_timer(0.1, lambda: states.publish(state))
    graph.wait_until(
        lambda: diagnostics and "is in fire mode" in [s.message for s in diagnostics[-1].status]
    )
    pharmacy = Pharmacy(graph)
    Robot(graph, "amr1")
    pharmacy.send("a")
    reason = "floor 1 is cut off: elevator east is in fire mode"
    graph.wait_until(lambda: reason in [status.reason for status in pharmacy.statuses.values()])
    state.current_mode = LiftState.MODE_AGV
    graph.wait_until(lambda: pharmacy.are(DeliveryStatus.DELIVERED, "a"))


def test_two_schedulers_both_raise_an_alert(graph):
    nodes = [graph.start("scheduler", name, site=str(THREE_WARDS)) for name in ("one", "two")]
    graph.wait_until(lambda: all("is not the only one" in node.log.read_text() for node in nodes))
    nodes[1].process.send_signal(signal.SIGINT)
    graph.wait_until(lambda: "scheduler: is the only one" in nodes[0].log.read_text())
