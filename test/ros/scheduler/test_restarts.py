"""Real processes, killed at work."""

import sqlite3
from collections import Counter

import pytest
from amr_scheduler.msg import DeliveryRequest, DeliveryStatus, FleetPlan, RobotStatus
from amr_scheduler.srv import SubmitDelivery
from rmf_lift_msgs.msg import LiftState
from support.ros import LATCHED
from support.sites import THREE_WARDS

from amr_scheduler.ros.bringup.nodes import simulated_hospital


@pytest.mark.kills_nodes
def test_f1_scheduler_and_executor_killed_with_a_robot_in_the_elevator(graph, tmp_path):
    specs = {spec.name: spec for spec in simulated_hospital(THREE_WARDS, speed=60)}
    statuses = graph.collect(DeliveryStatus, "delivery_status")
    reports = graph.collect(RobotStatus, "robot_status")
    plans = graph.collect(FleetPlan, "fleet_plan", LATCHED)
    elevator = graph.collect(LiftState, "lift_states")

    def start(name):
        journal = {} if name == "simulator" else {"journal": str(tmp_path / f"{name}.db")}
        return graph.start(specs[name].executable, name, **specs[name].parameters, **journal)

    def submit():
        request = DeliveryRequest(destination="ward_2", weight=60.0)
        return graph.call(SubmitDelivery, "submit_delivery", request=request).id

    def states():
        # A scheduler that has just started can publish a status before it has found this client.
        ended = (s for plan in plans for s in plan.deliveries if s.state >= s.DELIVERED)
        return {status.id: status.state for status in (*statuses, *ended)}

    def rider():
        latest = {report.name: report for report in reports}.values()
        return next((r.name for r in latest if r.elevator_phase == r.INSIDE and r.on_board), None)

    nodes = {name: start(name) for name in specs}
    # A robot can find the scheduler, and load, before it has found this client.
    graph.wait_until(lambda: len({report.name for report in reports}) == 2)
    names = [submit() for _ in range(5)]
    mixed = {DeliveryStatus.PLANNED, DeliveryStatus.ON_BOARD, DeliveryStatus.DELIVERED}
    victim = graph.wait_until(lambda: mixed <= set(states().values()) and rider())
    for name in ("scheduler", f"executor_{victim}"):
        nodes[name].process.kill()
        nodes[name].process.wait()
    # The executor first: it repeats its outcomes until the scheduler is back, so none is missed.
    graph.wait_until(lambda: victim not in {report.name for report in reports[-3:]})
    heard = len(reports)
    start(f"executor_{victim}")
    graph.wait_until(lambda: victim in {report.name for report in reports[heard:]})
    start("scheduler")
    graph.wait_until(lambda: nodes["scheduler"].log.read_text().count("scheduling 2 robots") == 2)
    names.append(submit())
    assert len(set(names)) == 6
    graph.wait_until(lambda: states().keys() >= set(names))
    graph.wait_until(lambda: set(states().values()) == {DeliveryStatus.DELIVERED}, 180)

    names = list(states())  # One more, if a call was repeated because its answer was lost.

    def handlings():
        done = {
            (r.name, o.task, o.started.sec): o for r in reports for o in r.outcomes if o.success
        }
        return Counter(name for outcome in done.values() for name in outcome.requests)

    # Once loaded, and once delivered. The last status can be behind the scheduler's answer to it.
    graph.wait_until(lambda: handlings().total() >= 2 * len(names))
    assert handlings() == dict.fromkeys(names, 2)
    trail = sqlite3.connect(tmp_path / "scheduler.db").execute("SELECT request, state FROM events")
    steps = [(name, state) for name in names for state in ("QUEUED", "ON_BOARD", "DELIVERED")]
    assert sorted(trail) == sorted(steps)
    graph.wait_until(lambda: not elevator[-1].session_id)


def test_second_scheduler_on_a_journal_stops_with_the_reason(graph, tmp_path):
    given = {"site": str(THREE_WARDS), "journal": str(tmp_path / "journal.db")}
    first = graph.start("scheduler", **given)
    graph.wait_until(lambda: "scheduling" in first.log.read_text())
    second = graph.start("scheduler", "second", **given)
    assert second.process.wait(60) == 2
    assert "journal.db is in use by another process" in second.log.read_text()
    assert first.process.poll() is None
